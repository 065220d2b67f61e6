"""The one step in which `any` both standardised and weighed. Exports of 0.1.0 and 0.2.0 name it."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from optiresp.models.any_family import Sets, _ColumnsOfSets, _set_gains


class WeightedSets(_ColumnsOfSets):
    __module__ = "optiresp.models.any_family"
    input_gains: np.ndarray | None = None
    standardise = True

    def __init__(self, sets: Sets = (), weights: Mapping[str, float] | None = None) -> None:
        self.sets = sets
        self.weights = weights

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        gains = _set_gains(self.sets or [("", np.shape(X)[1:])], self.weights or {})
        self.columns = np.flatnonzero(gains)
        gains *= 1 if self.input_gains is None else self.input_gains
        self.gain_ = gains[self.columns].astype(np.float32)
        return super().fit(X, y)

    def transform(self, X: ArrayLike) -> np.ndarray:
        return super().transform(X) * self.gain_
