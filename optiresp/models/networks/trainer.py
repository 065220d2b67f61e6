"""Feeds a network and its batches to the compiled loop.

XLA compiles again for every new shape, so units, rows, the last batch and the list of batches
are all padded to a few sizes. Everything else is a run-time value.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from optiresp.models.networks.architecture import Architecture, Weights
from optiresp.models.networks.descent import Descent
from optiresp.models.networks.loop import NO_ROW, VISITS_PER_CALL, compiled_loop, steps_per_call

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


class Trainer:
    """A network in training, from the weights `start`."""

    def __init__(
        self,
        network: Architecture,
        start: Weights,
        inputs: np.ndarray,
        labels: np.ndarray,
        descent: Descent,
    ) -> None:
        self._shapes = network.shapes()
        self._padded = replace(network, units=network.padded_units(len(inputs)))
        self._descent = descent
        self._steps_done = 0
        rows = _power_of_two(max(len(inputs), LEAST_VALUES // inputs[0].size))
        self._inputs = _pad(inputs, rows)
        self._labels = _pad(labels, rows, np.int32)
        self._state = []
        for name, weights in self._padded.silent().items():
            weights[_corner(self._shapes[name])] = start[name]
            self._state += [weights, *[np.zeros_like(weights)] * descent.memories]

    def descend(self, batches: np.ndarray) -> None:
        """Step down the mean cross-entropy of each row of (steps, batch_size) row numbers."""
        loop = compiled_loop(
            self._padded, type(self._descent), self._inputs.shape[1:], batches.shape[1]
        )
        capacity = steps_per_call(batches.shape[1])
        for first in range(0, len(batches), capacity):
            part = batches[first : first + capacity]
            coefficients = self._descent.coefficients(self._steps_done + 1 + np.arange(len(part)))
            self._state = loop(
                self._inputs,
                self._labels,
                _pad(part, capacity, np.int32),
                _pad(coefficients, capacity),
                np.array(len(part), np.int32),
                *self._state,
            )
            self._steps_done += len(part)

    def weights(self) -> Weights:
        padded = self._state[:: 1 + self._descent.memories]
        return {
            name: weights[_corner(shape)].copy()
            for (name, shape), weights in zip(self._shapes.items(), padded, strict=True)
        }


def _corner(shape: tuple[int, ...]) -> tuple[slice, ...]:
    return tuple(map(slice, shape))


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def _pad(values: np.ndarray, rows: int, dtype: type = np.float32) -> np.ndarray:
    padded: np.ndarray = np.zeros((rows, *values.shape[1:]), dtype)
    padded[: len(values)] = values
    return padded
