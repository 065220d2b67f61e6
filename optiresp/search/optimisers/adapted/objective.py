"""The objective that an adapted algorithm calls."""

from math import inf
from typing import Any

import numpy as np

from optiresp.errors import OptirespError
from optiresp.search._spaces.box import Box
from optiresp.search.optimisers.adapted.relay import Ask

# For a failure before any trial has worked. Its square is still finite.
_UNKNOWN_WORST = 1e100
_MOST_NANS_IN_A_ROW = 200


class LostError(ArithmeticError):
    """The algorithm proposes nothing but NaN."""


class Objective:
    """Gives a float for a point, and (n,) values for (n, D) points. They are always finite.

    Published algorithms subtract, divide and sum their fitness, so inf would turn it into NaN. A
    trial that does not complete gets a value worse than any so far instead. So does a point that
    holds NaN, which is no trial.

    Attributes:
        spent: the trials so far.
        calls: the points that the algorithm has had a value for, starting points included.
    """

    def __init__(self, ask: Ask, box: Box) -> None:
        self._ask, self._box = ask, box
        self._best, self._worst = inf, -inf
        self._known_points, self._known_values = box.start[:0], np.empty(0)
        self._nans = 0
        self.spent = self.calls = 0

    def try_first(self, points: np.ndarray) -> None:
        """Evaluate points now, so that the algorithm's own first call for each costs nothing."""
        self._known_points, self._known_values = points, self(points)

    def __call__(self, given: Any) -> Any:
        points = np.array(given, dtype=float, ndmin=2)
        if points.shape[1:] != (self._box.dimension,):
            raise OptirespError(
                f"the objective takes a point of {self._box.dimension} coordinates, or such points "
                f"as rows, not an array of shape {np.shape(given)}."
            )
        known = self._recall(points) if len(self._known_points) else {}
        lost = np.isnan(points).any(axis=1).tolist()
        self.calls += lost.count(False)
        self._nans = self._nans + 1 if all(lost) else 0
        if self._nans > _MOST_NANS_IN_A_ROW:
            self._nans = 0
            raise LostError("it proposes nothing but NaN")
        if new := [row for row, nan in enumerate(lost) if not nan and row not in known]:
            fitness = self._ask(points if len(new) == len(points) else points[new]).tolist()
            self.spent += len(new)
            known.update(zip(new, fitness, strict=True))
            if complete := [value for value in fitness if value < inf]:
                self._best, self._worst = min(self._best, *complete), max(self._worst, *complete)
        told = [known.get(row, inf) for row in range(len(points))]
        values = np.array([value if value < inf else self._penalty() for value in told])
        return values if np.ndim(given) == 2 else values[0]

    def _recall(self, points: np.ndarray) -> dict[int, float]:
        """By row, the values of the starting points among `points`. Each is given once."""
        known = {}
        for row, point in enumerate(points):
            # Not exactly, for an algorithm may scale a point and scale it back.
            same = (np.abs(self._known_points - point) <= 1e-12 * self._box.width).all(axis=1)
            if same.any():
                at = same.argmax()
                known[row] = self._known_values[at]
                self._known_points = np.delete(self._known_points, at, axis=0)
                self._known_values = np.delete(self._known_values, at)
        return known

    def _penalty(self) -> float:
        if self._best == inf:
            return _UNKNOWN_WORST
        gap = self._worst - self._best or abs(self._worst) or 1.0
        return min(self._worst + gap, float(np.finfo(float).max))
