"""The continuous box that an algorithm searches."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np


class Condition(NamedTuple):
    """The `coordinates` count only while `parent` counts and has one of `values`."""

    coordinates: slice
    parent: int
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Box:
    """A space as D coordinates, each in its variable's own units.

    A log scale is searched as its natural logarithm, and a choice as its index. A discrete range
    reaches half a step past each end, so that every value gets an equal share.

    Args:
        low, high: (D,) the bounds; low < high everywhere.
        step: (D,) the distance between values; 0 where continuous.
        levels: (D,) the number of values; 0 where continuous.
        choice: (D,) true where the values have no order.
        log: (D,) true where the coordinate is a logarithm.
        first: (D,) the smallest value, before any logarithm.
        evaluations: the search's budget.
        start: (k, D) the user's starting points.
        conditions: which coordinates count only while another has certain values.
        diagnostics: the series that `record` has added to.

    Examples:
        >>> import numpy as np
        >>> from optiresp.search import Int, Space
        >>> box = Space({"units": Int(1, 4)}).box
        >>> box.low, box.high, box.snap(np.array([2.7]))
        (array([0.5]), array([4.5]), array([3.]))
    """

    low: np.ndarray
    high: np.ndarray
    step: np.ndarray
    levels: np.ndarray
    choice: np.ndarray
    log: np.ndarray
    first: np.ndarray
    start: np.ndarray
    evaluations: int = 0
    conditions: tuple[Condition, ...] = ()
    diagnostics: dict[str, list[float]] = field(default_factory=dict)

    @property
    def dimension(self) -> int:
        return len(self.low)

    @cached_property
    def width(self) -> np.ndarray:
        return self.high - self.low

    @cached_property
    def discrete(self) -> np.ndarray:
        """(D,) true for integers, stepped ranges and choices."""
        return self.levels > 0

    @cached_property
    def integer(self) -> np.ndarray:
        """(D,) true for discrete values that have an order: integers and stepped ranges."""
        return self.discrete & ~self.choice

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """(count, D) uniform points."""
        return self.low + self.width * rng.random((count, self.dimension))

    def clip(self, points: np.ndarray) -> np.ndarray:
        return np.minimum(np.maximum(points, self.low), self.high)

    def values(self, points: np.ndarray) -> np.ndarray:
        """What (..., D) points stand for: logarithms undone, discrete coordinates rounded."""
        values = self.clip(points)
        if self.log.any():
            values[..., self.log] = np.exp(values[..., self.log])
        if (discrete := self.discrete).any():
            first, step = self.first[discrete], self.step[discrete]
            index = np.floor((values[..., discrete] - first) / step + 0.5)
            values[..., discrete] = first + step * np.clip(index, 0, self.levels[discrete] - 1)
        return values

    def snap(self, points: np.ndarray) -> np.ndarray:
        """Clip (..., D) points, and move each discrete coordinate onto the value it stands for."""
        values = self.values(points)
        values[..., self.log] = np.log(values[..., self.log])
        return np.where(self.discrete, values, self.clip(points))

    def active(self, points: np.ndarray) -> np.ndarray:
        """(n, D) false where a conditional variable is switched off at that point."""
        active = np.ones(points.shape, dtype=bool)
        values = self.values(points) if self.conditions else points
        for coordinates, parent, allowed in self.conditions:
            met = active[:, parent] & np.isin(values[:, parent], allowed)
            active[:, coordinates] &= met[:, None]
        return active

    def record(self, name: str, value: float) -> None:
        """Add to a series that the search reports in its diagnostics."""
        self.diagnostics.setdefault(name, []).append(value)
