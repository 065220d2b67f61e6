"""The decision table of Kohavi (1995): a majority look-up over a searched subset of columns."""

import heapq
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from optiresp.models._classical.discretise import find_cuts, to_bins
from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.rules import (
    COUNT,
    POSITIVE,
)
from optiresp.models.spaces import floats, integers


@dataclass(kw_only=True, eq=False, repr=False)
class DecisionTable(Classifier):
    """Columns are discretised, then chosen by best-first search on leave-one-out accuracy.

    The search ends after `patience` expansions without gain. Each cell's counts are joined by
    `smoothing` rows' worth of the class shares, so an unseen cell gives the majority class.
    """

    _rules: ClassVar = {
        "max_columns": [COUNT],
        "patience": [COUNT],
        "smoothing": [POSITIVE],
    }

    max_columns: int = 12
    patience: int = 5
    smoothing: float = 1.0
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        self.cuts_ = find_cuts(rows, labels)
        self.shares_ = np.bincount(labels) / len(labels)
        bins = to_bins(rows, self.cuts_)
        self.columns_ = np.array(self._search(bins, labels), dtype=int)
        cells = _cells(bins[:, self.columns_])
        self.keys_ = bins[np.unique(cells, return_index=True)[1]][:, self.columns_]
        self.counts_ = self._count(cells, labels)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        keys = to_bins(self._rows(X), self.cuts_)[:, self.columns_]
        known, asked = np.split(_cells(np.vstack([self.keys_, keys])), [len(self.keys_)])
        counts = np.zeros((len(known) + len(asked), len(self.classes_)))
        counts[known] = self.counts_
        votes = counts[asked] + self.smoothing * self.shares_
        return votes / votes.sum(axis=1, keepdims=True)

    def _search(self, bins: np.ndarray, labels: np.ndarray) -> tuple[int, ...]:
        useful = [column for column, cuts in enumerate(self.cuts_) if len(cuts)]
        best: tuple[int, ...] = ()
        fewest = self._errors(np.zeros_like(labels), labels)
        queue, seen, stale = [(fewest, best)], {best}, 0
        while queue and stale < self.patience:
            _, subset = heapq.heappop(queue)
            cells = _cells(bins[:, list(subset)])
            stale += 1
            for column in useful:
                larger = tuple(sorted({*subset, column}))
                if larger in seen or len(larger) > self.max_columns:
                    continue
                seen.add(larger)
                finer = cells * (len(self.cuts_[column]) + 1) + bins[:, column]
                errors = self._errors(finer, labels)
                heapq.heappush(queue, (errors, larger))
                if errors < fewest:
                    best, fewest, stale = larger, errors, 0
        return best

    def _errors(self, cells: np.ndarray, labels: np.ndarray) -> int:
        """How many rows the table gets wrong when each is left out of its own cell."""
        others = self._count(cells, labels)[cells]
        others[np.arange(len(labels)), labels] -= 1
        return int(((others + self.smoothing * self.shares_).argmax(axis=1) != labels).sum())

    def _count(self, cells: np.ndarray, labels: np.ndarray) -> np.ndarray:
        classes = len(self.classes_)
        size = (cells.max() + 1) * classes
        return np.bincount(cells * classes + labels, minlength=size).reshape(-1, classes)


def _cells(keys: np.ndarray) -> np.ndarray:
    """A number from 0 up for each distinct row of `keys`."""
    cells = np.zeros(len(keys), dtype=int)
    for column in keys.T:
        cells = np.unique(cells * (column.max() + 1) + column, return_inverse=True)[1]
    return cells


MODEL = Model(
    DecisionTable,
    "Majority look-up over a searched subset of discretised columns.",
    {"max_columns": integers(1, 12), "smoothing": floats(0.1, 30.0, log=True)},
    standardise=False,
)
