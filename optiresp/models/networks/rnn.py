"""The recurrent network that Mukherjee et al. (2021) compare with: Elman's, as they name none."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from optiresp.models.base import Model
from optiresp.models.networks.architecture import (
    Architecture,
    Array,
    Operations,
    Shapes,
    Weights,
    glorot,
    orthogonal,
    with_bias,
)
from optiresp.models.networks.estimator import NEEDS, NetworkClassifier, check_counts


@dataclass(frozen=True)
class Elman(Architecture):
    def shapes(self) -> Shapes:
        return {
            "kernel": (self.columns + 1, self.units),
            "recurrent": (self.units, self.units),
        } | self.output_shapes()

    def start(self, inputs: np.ndarray, rng: Generator) -> Weights:
        return {
            "kernel": with_bias(glorot(rng, (self.columns, self.units))),
            "recurrent": orthogonal(rng, self.units, self.units),
        } | self.output_start(rng)

    def logits(self, ops: Operations, weights: Weights, inputs: Array) -> Array:
        def drive(frame: Array) -> Array:
            return ops.affine(frame, weights["kernel"])

        def step(hidden: Array, frame: Array) -> Array:
            return ops.tanh(drive(frame) + ops.product(hidden, weights["recurrent"]))

        hidden = ops.recur(step, ops.tanh(drive(inputs[:, 0])), inputs[:, 1:])
        return ops.read_out(hidden, weights)


@dataclass(kw_only=True, eq=False, repr=False)
class RNNClassifier(NetworkClassifier):
    """One recurrent tanh layer, trained by Adam, on (items, time, columns) or on rows.

    A row is read in `steps` equal pieces, from left to right, with zeros in front to fill them.
    """

    takes_sequences = True

    units: int = 32
    epochs: int = 50
    steps: int = 4
    learning_rate: float = 0.001
    batch_size: int = 32
    random_state: Any = 0

    def check_settings(self) -> None:
        super().check_settings()
        check_counts(steps=self.steps)

    def _arrange(self, inputs: np.ndarray) -> np.ndarray:
        if inputs.ndim == 3:
            return inputs
        steps = min(self.steps, inputs.shape[1])
        filled = np.pad(inputs, ((0, 0), (-inputs.shape[1] % steps, 0)))
        return filled.reshape(len(inputs), steps, -1)

    def _architecture(self, inputs: np.ndarray, classes: int) -> Architecture:
        return Elman(inputs.shape[2], int(self.units), classes)


MODEL = Model(
    RNNClassifier,
    "A simple recurrent network over frames, or over pieces of the columns",
    {
        "units": {"type": "int", "low": 8, "high": 64},
        "epochs": {"type": "int", "low": 10, "high": 100},
        "learning_rate": {"type": "float", "low": 1e-4, "high": 1e-2, "log": True},
    },
    dimensions=(1, 2),
    needs=NEEDS,
)
