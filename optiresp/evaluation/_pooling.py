"""One probability for each subject, from those of any number of its recordings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

_FLOOR = 1e-7


@dataclass(frozen=True)
class Cases:
    """What gets a verdict: each row's case, numbered in order of first appearance."""

    owners: np.ndarray
    covariates: Mapping[str, Sequence[str]] = field(default_factory=dict)  # a cell for each row

    @classmethod
    def of(cls, keys: Any, covariates: Mapping[str, Any] | None = None) -> Self:
        """Rows with the same key are one case."""
        first, owners = np.unique(keys, return_index=True, return_inverse=True)[1:]
        return cls(np.argsort(np.argsort(first))[owners], covariates or {})

    @cached_property
    def first(self) -> np.ndarray:
        """Each case's first row."""
        return np.unique(self.owners, return_index=True)[1]

    def means(self, values: np.ndarray) -> np.ndarray:
        sums = np.zeros((len(self.first), values.shape[1]))
        np.add.at(sums, self.owners, values)
        return sums / np.bincount(self.owners)[:, None]

    def pooled(self, probabilities: np.ndarray, rule: str, positive: int | None) -> np.ndarray:
        """With two classes, `max` is the positive one's greatest probability."""
        if len(self.first) == len(self.owners):
            return probabilities
        if rule == "mean":
            return self.means(probabilities)
        if rule == "logit":
            found = np.exp(self.means(np.log(np.maximum(probabilities, _FLOOR))))
            return found / found.sum(axis=1, keepdims=True)
        sizes = np.bincount(self.owners)
        ends = np.cumsum(sizes)
        ranked = np.column_stack([one[np.lexsort((one, self.owners))] for one in probabilities.T])
        if rule == "median":
            found = ranked[ends - 1 - sizes // 2] + ranked[ends - sizes + sizes // 2] + _FLOOR
        else:
            found = ranked[ends - 1]
            if positive is not None:
                found[:, 1 - positive] = 1 - found[:, positive]
        return found / found.sum(axis=1, keepdims=True)
