"""Compiles a function with XLA, in a form that XLA's cache on disk knows again."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from optiresp.models.networks.runtime import tensorflow
from optiresp.models.networks.xla_options import one_kernel


def compile_function(
    function: Callable[..., Any], signature: Sequence[Any]
) -> Callable[..., list[np.ndarray]]:
    """A function from tensors to a list of tensors, as one from NumPy arrays to NumPy arrays.

    It runs in a session of its own and on the caller's thread. `tf.function` would spend
    milliseconds a call on its arguments.
    """
    tf = tensorflow()
    from tensorflow.core.protobuf import config_pb2

    with tf.Graph().as_default() as traced:
        arguments = [tf.compat.v1.placeholder(spec.dtype, spec.shape) for spec in signature]
        results = tf.function(function, jit_compile=True, autograph=False)(*arguments)
    with tf.Graph().as_default() as graph:
        tf.graph_util.import_graph_def(_with_steady_names(traced.as_graph_def()), name="")
    config = tf.compat.v1.ConfigProto(inter_op_parallelism_threads=-1, device_count={"GPU": 0})
    config.intra_op_parallelism_threads = 1
    config.graph_options.rewrite_options.disable_meta_optimizer = True
    session = tf.compat.v1.Session(graph=graph, config=config)
    # The public `make_callable` goes through `Session.run`, which checks every argument again.
    options = config_pb2.CallableOptions(
        feed=[tensor.name for tensor in arguments], fetch=[tensor.name for tensor in results]
    )
    call = session._make_callable_from_options(options)
    with one_kernel():
        call(*[np.zeros(spec.shape, spec.dtype.as_numpy_dtype) for spec in signature])
    return call


def _with_steady_names(graph: Any) -> Any:
    """Renumber the graph's functions from 0.

    TensorFlow numbers them by all that the process has traced, and the cache's key holds names.
    """
    functions = sorted(
        graph.library.function,
        key=lambda function: int(re.findall(r"\d+", function.signature.name)[-1]),
    )
    names = {function.signature.name: f"part_{place}" for place, function in enumerate(functions)}
    for function in functions:
        function.signature.name = names[function.signature.name]
    for node in [*graph.node, *(node for function in functions for node in function.node_def)]:
        for attribute in node.attr.values():
            if attribute.HasField("func"):
                attribute.func.name = names[attribute.func.name]
    return graph
