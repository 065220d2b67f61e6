"""Trains a network inside one XLA-compiled loop.

XLA compiles again for every new shape, so units, rows, the last batch and the list of batches
are all padded to a few sizes. Everything else is a run-time value.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.random import Generator

from optiresp.models.networks.architecture import Architecture, Array, Operations, Weights
from optiresp.models.networks.descent import Descent
from optiresp.models.networks.runtime import tensorflow

# Marks the empty places of a short batch.
NO_ROW = -1
# Rows visited by one call of the loop. A longer training makes several calls.
VISITS_PER_CALL = 2**17
# Inputs are padded to at least this many values, so all small data sets share a compilation.
LEAST_VALUES = 2**15


def shuffled_batches(
    rows: int, epochs: int, batch_size: int, rng: Generator
) -> Iterator[np.ndarray]:
    """Blocks of (steps, batch_size) row numbers: each epoch visits every row once."""
    places = -(-rows // batch_size) * batch_size
    epochs_per_block = max(1, VISITS_PER_CALL // places)
    for done in range(0, epochs, epochs_per_block):
        block = np.full((min(epochs_per_block, epochs - done), places), NO_ROW)
        block[:, :rows] = np.arange(rows)
        rng.permuted(block[:, :rows], axis=1, out=block[:, :rows])
        yield block.reshape(-1, batch_size)


def train(
    network: Architecture,
    start: Weights,
    inputs: np.ndarray,
    labels: np.ndarray,
    batches: Iterable[np.ndarray],
    descent: Descent,
) -> Weights:
    """The weights after a step down the mean cross-entropy of each batch in turn."""
    padded = replace(network, units=network.padded_units())
    rows = _power_of_two(max(len(inputs), LEAST_VALUES // inputs[0].size))
    inputs = _pad(inputs, (rows, *inputs.shape[1:]))
    targets = _pad(np.eye(network.classes)[labels], (rows, network.classes))
    mask = _pad(np.ones(network.units), (padded.units,))
    state = [
        [_pad(start[name], shape), *[np.zeros(shape, np.float32)] * descent.memories]
        for name, shape in padded.shapes().items()
    ]
    loop = _compiled_loop(padded, type(descent))
    done = 0
    for block in batches:
        capacity = max(1, VISITS_PER_CALL // block.shape[1])
        for first in range(0, len(block), capacity):
            part = block[first : first + capacity]
            coefficients = descent.coefficients(done + 1 + np.arange(len(part)))
            state = loop(
                state,
                inputs,
                targets,
                mask,
                _pad(part, (capacity, part.shape[1]), np.int32),
                _pad(coefficients, (capacity, coefficients.shape[1])),
                np.array(len(part), np.int32),
            )
            done += len(part)
    return {
        name: np.asarray(arrays[0])[tuple(map(slice, shape))].copy()
        for (name, shape), arrays in zip(network.shapes().items(), state, strict=True)
    }


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def _pad(values: np.ndarray, shape: tuple[int, ...], dtype: type = np.float32) -> np.ndarray:
    padded: np.ndarray = np.zeros(shape, dtype)
    padded[tuple(map(slice, values.shape))] = values
    return padded


class _TensorOperations(Operations):
    def __init__(self, mask: Array) -> None:
        self.tf = tf = tensorflow()
        self.live_units = mask
        self.exp, self.tanh, self.sigmoid = tf.exp, tf.tanh, tf.sigmoid
        self.sum, self.transpose = tf.reduce_sum, tf.transpose

    def mask(self, activity: Array) -> Array:
        return activity * self.live_units

    def recur(self, step: Callable[[Any, Array], Any], state: Any, sequences: Array) -> Any:
        frames = self.tf.transpose(sequences, (1, 0, 2))
        return self.tf.while_loop(
            lambda time, state: time < frames.shape[0],
            lambda time, state: (time + 1, step(state, self.tf.gather(frames, time))),
            (0, state),
            maximum_iterations=frames.shape[0],
        )[1]


@lru_cache(maxsize=256)
def _compiled_loop(network: Architecture, descent: type[Descent]) -> Callable[..., Any]:
    tf = tensorflow()

    def loop(
        state: list[list[Array]],
        inputs: Array,
        targets: Array,
        mask: Array,
        batches: Array,
        coefficients: Array,
        steps: Array,
    ) -> list[list[Array]]:
        def descend(step: Array, state: list[list[Array]]) -> tuple[Array, list[list[Array]]]:
            batch = tf.gather(batches, step)
            present = tf.cast(batch != NO_ROW, tf.float32)[:, None]
            rows = tf.maximum(batch, 0)
            weights = [arrays[0] for arrays in state]
            named = dict(zip(network.shapes(), weights, strict=True))
            logits = network.logits(_TensorOperations(mask), named, tf.gather(inputs, rows))
            errors = tf.nn.softmax(logits) - tf.gather(targets, rows)
            gradients = tf.gradients(logits, weights, errors * present / tf.reduce_sum(present))
            now = tf.gather(coefficients, step)
            return step + 1, [
                descent.update(tf, arrays, gradient, now)
                for arrays, gradient in zip(state, gradients, strict=True)
            ]

        return tf.while_loop(lambda step, state: step < steps, descend, (0, state))[1]

    return tf.function(loop, jit_compile=True, autograph=False)
