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
)
from optiresp.models.networks.estimator import UNITS, NetworkClassifier


@dataclass(frozen=True)
class SigmoidLayers(Architecture):
    layers: int

    def shapes(self) -> Shapes:
        shapes: Shapes = {}
        for layer in range(self.layers):
            shapes[f"kernel_{layer}"] = (self.units if layer else self.columns, self.units)
            shapes[f"bias_{layer}"] = (self.units,)
        return shapes | {"output": (self.units, self.classes), "output_bias": (self.classes,)}

    def start(self, inputs: np.ndarray, rng: Generator) -> Weights:
        return {
            name: glorot(rng, shape) if len(shape) == 2 else np.zeros(shape)
            for name, shape in self.shapes().items()
        }

    def logits(self, ops: Operations, weights: Weights, inputs: Array) -> Array:
        activity = inputs
        for layer in range(self.layers):
            drive = activity @ weights[f"kernel_{layer}"] + weights[f"bias_{layer}"]
            activity = ops.mask(ops.sigmoid(drive))
        return activity @ weights["output"] + weights["output_bias"]


class DNNClassifier(NetworkClassifier):
    """Two sigmoid hidden layers of `units` each, trained by Adam."""

    def __init__(
        self,
        *,
        units: int = 128,
        epochs: int = 50,
        learning_rate: float = 0.001,
        batch_size: int = 32,
        random_state: Any = 0,
    ) -> None:
        self.units = units
        self.epochs = epochs
        self.learning_rate = learning_rate
        self.batch_size = batch_size
        self.random_state = random_state

    def _architecture(self, inputs: np.ndarray, classes: int) -> Architecture:
        return SigmoidLayers(inputs.shape[1], int(self.units), classes, layers=2)


MODEL = Model(DNNClassifier, "Two sigmoid hidden layers (Awais et al.)", {"units": UNITS})
