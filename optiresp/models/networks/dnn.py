"""The DNN of Awais et al. (2023): two sigmoid layers of one width."""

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
    with_bias,
)
from optiresp.models.networks.estimator import NEEDS, UNITS, NetworkClassifier

# A bias at which the sigmoid and its slope are zero.
SILENCING_BIAS = -1e4


@dataclass(frozen=True)
class SigmoidLayers(Architecture):
    layers: int

    def shapes(self) -> Shapes:
        shapes: Shapes = {"kernel": (self.columns + 1, self.units)}
        for layer in range(1, self.layers):
            shapes |= {f"kernel_{layer}": (self.units, self.units), f"bias_{layer}": (self.units,)}
        return shapes | self.output_shapes()

    def start(self, inputs: np.ndarray, rng: Generator) -> Weights:
        weights = {"kernel": with_bias(glorot(rng, (self.columns, self.units)))}
        for layer in range(1, self.layers):
            weights[f"kernel_{layer}"] = glorot(rng, (self.units, self.units))
            weights[f"bias_{layer}"] = np.zeros(self.units)
        return weights | self.output_start(rng)

    def silent(self) -> Weights:
        weights = super().silent()
        weights["kernel"][-1] = SILENCING_BIAS
        for layer in range(1, self.layers):
            weights[f"bias_{layer}"][:] = SILENCING_BIAS
        return weights

    def logits(self, ops: Operations, weights: Weights, inputs: Array) -> Array:
        activity = ops.sigmoid(ops.affine(inputs, weights["kernel"]))
        for layer in range(1, self.layers):
            drive = ops.product(activity, weights[f"kernel_{layer}"]) + weights[f"bias_{layer}"]
            activity = ops.sigmoid(drive)
        return ops.read_out(activity, weights)


@dataclass(kw_only=True, eq=False, repr=False)
class DNNClassifier(NetworkClassifier):
    """Two sigmoid hidden layers of `units` each, trained by Adam."""

    units: int = 128
    epochs: int = 50
    learning_rate: float = 0.001
    batch_size: int = 32
    random_state: Any = 0

    def _architecture(self, inputs: np.ndarray, classes: int) -> Architecture:
        return SigmoidLayers(inputs.shape[1], int(self.units), classes, layers=2)


MODEL = Model(
    DNNClassifier, "Two sigmoid hidden layers (Awais et al.)", {"units": UNITS}, needs=NEEDS
)
