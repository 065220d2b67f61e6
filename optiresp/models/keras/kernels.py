"""TensorFlow's fastest CPU kernels, put in place of those that Keras would use."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from optiresp._support.patching import may_patch
from optiresp.models.networks import runtime

_CONVOLUTIONS = {"Conv2D", "Conv2DBackpropFilter", "Conv2DBackpropInput"}
_POOLINGS = {"MaxPool", "MaxPoolGrad"}


def with_onednn(graph: Any) -> Any | None:
    """A copy of the GraphDef that convolves and pools in oneDNN; None if it does neither.

    That halves an image network's time. TensorFlow's own switch would do so for the whole
    process, only on some processors, and for small products too, which it slows.
    """
    if not may_patch("tensorflow") or not any(map(_suits_onednn, graph.node)):
        return None
    copy = type(graph)()
    copy.CopyFrom(graph)
    for node in filter(_suits_onednn, copy.node):
        if node.op in _POOLINGS:
            node.attr["workspace_enabled"].b = True
        if node.op == "MaxPoolGrad":
            node.attr.pop("explicit_paddings", None)
            node.input.append(f"{node.input[1]}:1")  # where the pooling noted its winners
        node.op = f"_MklNative{node.op}"
        node.attr["_kernel"].s = b"MklNameChangeOp"
    return copy


def _suits_onednn(node: Any) -> bool:
    if node.op not in _CONVOLUTIONS | _POOLINGS:
        return False
    # One must be 1 throughout, and the other along items and channels.
    given = dict(node.attr)
    dilations = given["dilations"].list.i if "dilations" in given else []
    window = given["ksize"].list.i[::3] if "ksize" in given else []
    return (
        given["T"].type == runtime.tensorflow().float32.as_datatype_enum
        and given["data_format"].s == b"NHWC"
        and given["padding"].s != b"EXPLICIT"
        and all(size == 1 for size in (*dilations, *window))
    )


@contextmanager
def fused_lstms(network: Any) -> Iterator[None]:
    """In this block, each ordinary LSTM layer is one operation, and not a loop of dozens."""
    every = network._flatten_layers() if may_patch("tensorflow", "keras") else ()
    layers = [x for x in every if _is_ordinary_lstm(x) and "inner_loop" not in vars(x)]
    for layer in layers:
        vars(layer)["inner_loop"] = partial(_lstm_loop, layer)
    try:
        yield
    finally:
        for layer in layers:
            del vars(layer)["inner_loop"]


def _is_ordinary_lstm(layer: Any) -> bool:
    keras = runtime.keras()
    return (
        type(layer) is keras.layers.LSTM
        and layer.cell.activation is keras.activations.tanh
        and layer.cell.recurrent_activation is keras.activations.sigmoid
        and layer.cell.use_bias
        and layer.cell.implementation == 2
        and not layer.cell.recurrent_dropout
        and layer.compute_dtype == "float32"
    )


def _lstm_loop(
    layer: Any, sequences: Any, initial_state: Any, mask: Any, training: bool = False
) -> tuple[Any, Any, list[Any]]:
    """What `LSTM.inner_loop` gives: the last output, every output, and the last state."""
    if mask is not None:
        return type(layer).inner_loop(layer, sequences, initial_state, mask, training)
    tf, cell = runtime.tensorflow(), layer.cell
    steps = tf.transpose(sequences, (1, 0, 2))
    if training and cell.dropout:
        steps *= cell.get_dropout_mask(sequences[:, 0, :])

    def reordered(gates: Any) -> Any:
        # BlockLSTMV2 takes Keras's order, but TensorFlow 2.22 gives it this one's gradient.
        entry, forget, candidate, way_out = tf.split(gates, 4, axis=-1)
        return tf.concat([entry, candidate, forget, way_out], -1)

    no_peephole = np.zeros(cell.units, np.float32)
    _, carried, *_, outputs = tf.raw_ops.BlockLSTM(
        seq_len_max=tf.shape(steps, tf.int64)[0],
        x=steps[::-1] if layer.go_backwards else steps,
        h_prev=initial_state[0],
        cs_prev=initial_state[1],
        w=reordered(tf.concat([cell.kernel.value, cell.recurrent_kernel.value], 0)),
        b=reordered(cell.bias.value),
        forget_bias=0.0,
        cell_clip=-1.0,
        wci=no_peephole,
        wcf=no_peephole,
        wco=no_peephole,
    )
    last = outputs[-1]
    return last, tf.transpose(outputs, (1, 0, 2)), [last, carried[-1]]
