"""What a study keeps of one run, which may make millions of evaluations."""

from collections.abc import Callable
from typing import Any

import numpy as np

from optiresp.search._spaces.box import Box

# The errors between which the convergence curve counts, as in IOHinspector.
LEAST_ERROR, MOST_ERROR = 1e-8, 1e8
_MARKS = 20  # even shares of the budget, at which the diversity and the error are always kept
_LEVELS = 100
_KEPT_WHOLE = 20_000  # a run of no more evaluations keeps every improvement


def log_errors(errors: np.ndarray) -> np.ndarray:
    return np.log10(np.clip(errors, LEAST_ERROR, MOST_ERROR))


def aocc(numbers: np.ndarray, errors: np.ndarray, evaluations: int) -> float:
    """The area over the convergence curve, from 0 to 1. `numbers` are the improving trials'."""
    least, most = np.log10([LEAST_ERROR, MOST_ERROR])
    heights = (most - log_errors(errors)) / (most - least)
    return float(heights @ np.diff(numbers, append=evaluations) / evaluations)


def thinned(numbers: np.ndarray, errors: np.ndarray, evaluations: int) -> np.ndarray:
    """The places of the improvements to keep: in a long run, enough to draw its curve."""
    if evaluations <= _KEPT_WHOLE or len(errors) <= _LEVELS + _MARKS:
        return np.arange(len(errors))
    above = errors - min(errors[-1], 0)
    levels = np.geomspace(above[0], above[above > 0][-1], _LEVELS)
    first_below = np.searchsorted(-above, -levels)
    marks = np.linspace(0, evaluations, _MARKS + 1)[1:]
    return np.unique(
        np.r_[0, first_below, np.searchsorted(numbers, marks) - 1].clip(0, len(errors) - 1)
    )


class Watcher:
    """Stands between an optimiser and a problem, and notes where the optimiser looks.

    Another library's population cannot be seen, so the diversity is that of the latest points:
    the last batch, or as many batches as make a population.
    """

    def __init__(
        self, function: Callable[[np.ndarray], np.ndarray], box: Box, budget: int, population: int
    ) -> None:
        self._function, self._box, self._population = function, box, max(population, 2)
        self._marks = np.linspace(0, budget, _MARKS + 1).round().astype(int).tolist()[::-1]
        self._spent, self._least = 0, np.inf
        self._latest: list[np.ndarray] = []
        self._diversity: list[float] = []
        self._best: np.ndarray | None = None

    def __call__(self, points: np.ndarray) -> np.ndarray:
        errors = self._function(points)
        if errors[at := errors.argmin()] < self._least:
            self._least, self._best = errors[at], points[at]
        self._spent += len(points)
        if self._marks and self._spent > self._marks[-1] - 2 * self._population:
            self._look(points)
        return errors

    def _look(self, points: np.ndarray) -> None:
        self._latest.append(points)
        if self._spent < max(self._marks[-1], min(self._population, self._marks[0])):
            return
        latest = np.concatenate(self._latest)[-max(len(points), self._population) :]
        scaled = (latest - latest.mean(axis=0)) / self._box.width
        distance = float(f"{np.sqrt((scaled**2).mean(axis=1)).mean():.3g}")
        while self._marks and self._marks[-1] <= self._spent:
            self._marks.pop()
            self._diversity.append(distance)
        self._latest = [latest]

    def details(self, *, with_point: bool) -> dict[str, Any]:
        best = {"point": self._best.tolist()} if with_point and self._best is not None else {}
        return {"diversity": self._diversity, **best}
