"""The radial basis function network of Awais et al. (2023), Eq. 34."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.cluster.vq import vq

from optiresp.models.base import Model
from optiresp.models.networks.architecture import (
    Architecture,
    Array,
    Operations,
    Shapes,
    Weights,
)
from optiresp.models.networks.estimator import EPOCHS, NEEDS, NetworkClassifier

LLOYD_ROUNDS = 10
# No row excites a unit with its centre here, and the squared distance still fits in 32 bits.
FAR_AWAY = 1e15


@dataclass(frozen=True)
class GaussianUnits(Architecture):
    """Unit z gives exp(-|x - centre_z|^2 / (2 width_z^2)). Logarithms keep the widths positive."""

    def shapes(self) -> Shapes:
        return {
            "centres": (self.columns, self.units),
            "log_widths": (self.units,),
        } | self.output_shapes()

    def start(self, inputs: np.ndarray, rng: Generator) -> Weights:
        centres = k_means(inputs, self.units, rng)
        # Half the root-mean-square distance between two rows: units overlap in any dimension.
        width = np.sqrt(inputs.var(axis=0).sum() / 2) or 1.0
        return {
            "centres": centres.T,
            "log_widths": np.full(self.units, np.log(width)),
        } | self.output_start(rng)

    def silent(self) -> Weights:
        weights = super().silent()
        weights["centres"][:] = FAR_AWAY
        return weights

    def logits(self, ops: Operations, weights: Weights, inputs: Array) -> Array:
        centres = weights["centres"]
        squared_distances = (
            ops.sum(inputs * inputs, axis=1, keepdims=True)
            - 2 * ops.product(inputs, centres)
            + ops.sum(centres * centres, axis=0)
        )
        activity = ops.exp(squared_distances * (-0.5 * ops.exp(-2 * weights["log_widths"])))
        return ops.read_out(activity, weights)


def k_means(rows: np.ndarray, count: int, rng: Generator) -> np.ndarray:
    """Lloyd's rounds from random rows. Centres may repeat when the rows are too few."""
    centres = rows[rng.choice(len(rows), count, replace=len(rows) < count)]
    nearest = np.empty(0)
    for _ in range(LLOYD_ROUNDS):
        before, (nearest, _) = nearest, vq(rows, centres, check_finite=False)
        if np.array_equal(before, nearest):
            break
        members = np.zeros((count, len(rows)))
        members[nearest, np.arange(len(rows))] = 1
        sizes = np.bincount(nearest, minlength=count)[:, None]
        centres = np.where(sizes > 0, members @ rows / np.maximum(sizes, 1), centres)
    return centres


@dataclass(kw_only=True, eq=False, repr=False)
class RBFClassifier(NetworkClassifier):
    """Gaussian units started by k-means; Adam trains their centres, widths and output weights."""

    units: int = 32
    epochs: int = 75
    learning_rate: float = 0.001
    batch_size: int = 32
    random_state: Any = 0

    def _architecture(self, inputs: np.ndarray, classes: int) -> Architecture:
        return GaussianUnits(inputs.shape[1], int(self.units), classes)


MODEL = Model(
    RBFClassifier, "A radial basis function network (Awais et al.)", {"epochs": EPOCHS}, needs=NEEDS
)
