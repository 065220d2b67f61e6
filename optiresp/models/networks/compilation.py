"""Compiles a function with XLA, in a form that XLA's cache on disk knows again."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from optiresp._support.patching import may_patch
from optiresp.models.networks import xla_options
from optiresp.models.networks.runtime import silence, tensorflow


class Compiled:
    """A function from tensors to a list of tensors, called with NumPy arrays.

    It is traced once, and compiled for each set of shapes that fills the signature's gaps. It
    runs in a session of its own, on the caller's thread: `tf.function` would hand it to another.
    """

    def __init__(self, function: Callable[..., Any], signature: Sequence[Any]) -> None:
        tf = tensorflow()
        with tf.Graph().as_default() as traced:
            arguments = [tf.compat.v1.placeholder(spec.dtype, spec.shape) for spec in signature]
            results = tf.function(function, jit_compile=True, autograph=False)(*arguments)
        self._feed = [tensor.name for tensor in arguments]
        self._fetch = [tensor.name for tensor in results]
        with tf.Graph().as_default() as self._graph:
            tf.graph_util.import_graph_def(_with_steady_names(traced.as_graph_def()), name="")
        self._open_session()

    def __call__(self, *arrays: np.ndarray) -> list[np.ndarray]:
        shapes = tuple(array.shape for array in arrays)
        if shapes not in self.compiled_shapes:
            try:
                self._compile(shapes, arrays)
            except tensorflow().errors.OpError:
                # A damaged file would otherwise fail every later launch too.
                xla_options.empty_cache()
                self._open_session()
                self._compile(shapes, arrays)
        return self._run(*arrays)

    def _compile(self, shapes: Any, arrays: Sequence[np.ndarray]) -> None:
        with silence(), xla_options.one_kernel():
            self._run(*map(np.zeros_like, arrays))
        self.compiled_shapes.add(shapes)

    def _open_session(self) -> None:
        v1 = tensorflow().compat.v1
        config = v1.ConfigProto(
            inter_op_parallelism_threads=-1, intra_op_parallelism_threads=1, device_count={"GPU": 0}
        )
        config.graph_options.rewrite_options.disable_meta_optimizer = True
        with silence():
            session = v1.Session(graph=self._graph, config=config)
            self._run = _callable(session, self._feed, self._fetch)
        self.compiled_shapes: set[Any] = set()


def _callable(session: Any, feed: list[str], fetch: list[str]) -> Callable[..., list[np.ndarray]]:
    if may_patch("tensorflow"):
        with suppress(ImportError, AttributeError, TypeError):
            from tensorflow.core.protobuf.config_pb2 import CallableOptions

            return session._make_callable_from_options(CallableOptions(feed=feed, fetch=fetch))
    # The public way spends two milliseconds a call on checking its arguments.
    return session.make_callable(fetch, feed)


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
