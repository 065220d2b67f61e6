"""What every revision of `auto` keeps of a search, and its ways to a point not yet tried.

Stored studies replay through this file, so a change to what it computes needs a new revision.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from optiresp.search._auto.cube import Cube
from optiresp.search._spaces.box import Box

# The share of leaps that move one variable only.
LEAPS_ALONG_AN_AXIS = 0.7


class Exploration:
    """The points tried, in the unit cube and as a model's inputs, and their values."""

    def __init__(self, box: Box, rng: np.random.Generator) -> None:
        self.cube, self.rng = Cube(box), rng
        self.units = np.empty((0, box.dimension))
        self.inputs = np.empty((0, len(self.cube.owners)))
        self.values = np.empty(0)
        self.seen: set[bytes] = set()
        self.every_point = self.cube.every_point()
        # How well a small budget can cover the box: 1 up to five variables, and 0 from ten.
        self.breadth = min(max(10 / box.dimension - 1, 0), 1)
        # A descent begins at a restart, and is `stalled` for as long as it gains next to nothing.
        self.descent_start = 0
        self.stalled = 0
        self.patience = 20 + 5 * box.dimension

    @property
    def remaining(self) -> float:
        return max(0, 1 - len(self.values) / max(self.cube.box.evaluations, 1))

    @property
    def best(self) -> int:
        """The place of this descent's least value."""
        return self.descent_start + int(np.argmin(self.values[self.descent_start :]))

    def add(self, units: np.ndarray, fitness: np.ndarray) -> np.ndarray:
        """Returns the finite values that this descent had before."""
        earlier = self.values[self.descent_start :]
        self.units = np.vstack([self.units, units])
        self.inputs = np.vstack([self.inputs, self.cube.inputs(units)])
        self.values = np.append(self.values, fitness)
        return earlier[np.isfinite(earlier)]

    def restarts(self, last_stretch: float) -> bool:
        """Begin a new descent if this one has stalled; in the last stretch, return to the best."""
        if self.remaining <= last_stretch:
            self.descent_start = 0
        elif self.stalled >= self.patience and (
            (self.remaining - last_stretch) * self.cube.box.evaluations >= self.patience
        ):
            self.descent_start, self.stalled = len(self.values), 0
            return True
        return False

    def leaps(self, centre: np.ndarray) -> np.ndarray:
        """Points beyond the trust region: anywhere, or anywhere along one axis from `centre`."""
        anywhere = self.cube.latin_hypercube(128, self.rng)
        if self.rng.random() >= LEAPS_ALONG_AN_AXIS * (1 - self.breadth / 2):
            return anywhere
        active = self.cube.active(centre[None])[0]
        axes = self.rng.choice(np.flatnonzero(active), size=(len(anywhere), 1))
        return np.where((np.arange(len(centre)) == axes) | ~active, anywhere, centre)

    def far_points(self, window: int) -> np.ndarray:
        """Random points, farthest first from the last tried: for when the values give no lead."""
        units = self.cube.latin_hypercube(8, self.rng)
        gaps = self.cube.inputs(units)[:, None] - self.inputs[-window:]
        return units[np.argsort(-(gaps**2).sum(axis=2).min(axis=1), kind="stable")]

    def each_new(self, units: Iterable[np.ndarray]) -> list[np.ndarray]:
        """These points, with another in the place of any that has been tried."""
        return [self.first_new(unit[None]) for unit in units]

    def first_new(self, preferred: np.ndarray) -> np.ndarray:
        """The first point not yet tried: of these, or else any. A repeat only if none is left."""

        def random_points() -> Iterator[np.ndarray]:
            yield from self.cube.latin_hypercube(32, self.rng)

        for unit in chain(preferred, random_points(), self.every_point):
            if (key := self.cube.key(unit)) not in self.seen:
                self.seen.add(key)
                return unit
        return preferred[0]


def modelled(values: np.ndarray) -> np.ndarray:
    """Values from 0 to 1, a failure being as bad as the worst; all 0 if they show no difference."""
    worked = np.isfinite(values)
    if not worked.any():
        return np.zeros(len(values))
    gaps = values / 2 - values[worked].min() / 2
    return np.where(worked, gaps / (gaps[worked].max() or 1), 1.0)
