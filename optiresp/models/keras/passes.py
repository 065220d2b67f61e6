"""A network's forward and backward passes as programs. Its weights are their arguments.

So one trace serves every copy of the network, and batches of any size.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optiresp.models.keras.kernels import fused_lstms
from optiresp.models.keras.program import Program, Untraceable
from optiresp.models.networks import runtime


def forward_pass(network: Any, items: np.ndarray) -> Program:
    """From a batch and the values of `network.variables`, to its outputs."""

    def forward(batch: Any, *values: Any) -> list[Any]:
        with runtime.keras().StatelessScope(list(zip(network.variables, values, strict=True))):
            return [_called(network, batch, training=False)]

    return Program(forward, [_any_batch(items), *network.variables])


def backward_pass(network: Any, data: Sequence[np.ndarray]) -> Program:
    """The gradient of a compiled network's loss, and what a step makes of its other variables.

    It takes a batch of `data`, which is the inputs, the targets and each row's weight (a lone input
    may go without); then the trainable variables; then the others, such as seeds and batch
    normalisation's means.
    """
    tf = runtime.tensorflow()
    trainable, others = network.trainable_variables, network.non_trainable_variables

    def backward(*arguments: Any) -> list[Any]:
        given, values = arguments[: len(data)], arguments[len(data) :]
        *inputs, targets, row_weights = given if given[2:] else (*given, None)
        batch = inputs if inputs[1:] else inputs[0]
        state = list(zip([*trainable, *others], values, strict=True))
        with runtime.keras().StatelessScope(state, collect_losses=True) as scope:
            outputs = _called(network, batch, training=True)
            loss = network.compute_loss(batch, targets, outputs, row_weights)
        slopes = tf.gradients(loss, values[: len(trainable)])
        # Keras's optimisers pass over a missing gradient, and have other rules for a sparse one.
        if not all(isinstance(slope, tf.Tensor) for slope in slopes):
            raise Untraceable("some of its weights have no gradient, or a sparse one")
        return [*slopes, *map(scope.get_current_value, others)]

    return Program(backward, [*map(_any_batch, data), *trainable, *others])


def _called(network: Any, batch: Any, *, training: bool) -> Any:
    with fused_lstms(network):
        # As in `fit`, a `call` that has no such argument does not pass it to its layers.
        return (
            network(batch, training=training) if network._call_has_training_arg else network(batch)
        )


def _any_batch(rows: np.ndarray) -> Any:
    return runtime.tensorflow().TensorSpec((None, *rows.shape[1:]), rows.dtype)
