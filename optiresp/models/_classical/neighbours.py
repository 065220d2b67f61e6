"""Nearest neighbours, and the presets that Dubey et al. (2020) compare."""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.neighbors import KNeighborsClassifier

from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.rules import (
    COUNT,
    POSITIVE,
    one_of,
)
from optiresp.models.spaces import choice, integers


@dataclass(kw_only=True, eq=False, repr=False)
class Knn(Classifier):
    """k nearest neighbours; all the training rows, when there are fewer than k."""

    _rules: ClassVar = {
        "n_neighbors": [COUNT],
        "weights": [one_of("uniform", "distance", "squared-inverse")],
        "metric": [one_of("minkowski", "euclidean", "manhattan", "chebyshev", "cosine")],
        "p": [POSITIVE],
    }

    n_neighbors: int = 5
    weights: str = "uniform"
    metric: str = "minkowski"
    p: float = 2
    random_state: int | None = None  # nothing here is random; every model takes a seed

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self.rows_, self.labels_ = self._training_rows(X, y)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        rows = self._rows(X)
        # The index is built here, so that the fitted state is two arrays and can be saved.
        index = KNeighborsClassifier(
            n_neighbors=min(self.n_neighbors, len(self.rows_)),
            weights=_squared_inverse if self.weights == "squared-inverse" else self.weights,
            metric=self.metric,
            p=self.p,
        )
        return index.fit(self.rows_, self.labels_).predict_proba(rows)


def _squared_inverse(distances: np.ndarray) -> np.ndarray:
    # The floor lets an exact match outvote the rest without dividing by zero.
    return 1 / np.maximum(distances, 1e-100) ** 2


_NEIGHBOURS = {"n_neighbors": integers(1, 50, log=True)}
_WEIGHTS = {"weights": choice("uniform", "distance")}


def _preset(summary: str, **settings: Any) -> Model:
    return Model(partial(Knn, **settings), summary, _NEIGHBOURS)


MODEL = Model(Knn, "k nearest neighbours.", _NEIGHBOURS | _WEIGHTS | {"p": choice(1, 2)})
GRID = Model(
    Knn,
    "k nearest neighbours, with a grid over k and the weights.",
    {"n_neighbors": choice(3, 5, 11, 21)} | _WEIGHTS,
)
FINE = _preset("The nearest neighbour.", n_neighbors=1)
MEDIUM = _preset("Ten neighbours.", n_neighbors=10)
COSINE = _preset("Ten neighbours by cosine distance.", n_neighbors=10, metric="cosine")
CUBIC = _preset("Ten neighbours by Minkowski distance with p = 3.", n_neighbors=10, p=3)
WEIGHTED = _preset(
    "Ten neighbours, weighted by inverse squared distance.",
    n_neighbors=10,
    weights="squared-inverse",
)
