"""The default optimiser: a Gaussian process in a trust region, for small budgets."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from optiresp.search.checks import whole_number
from optiresp.search.cube import Cube
from optiresp.search.gaussian_process import GaussianProcess
from optiresp.search.optimisers.base import Algorithm, Box, Moves
from optiresp.search.trust_region import TrustRegion

# The model sees only this many points, the nearest to the best, so its cost does not grow.
WINDOW = 160
# With this share of the budget left, the search turns to the best point found and stays there.
LAST_STRETCH = 0.25
# A point's promise is the model's mean less this many deviations: near the best point at the
# start (it falls to 0 with the budget), and on a leap.
OPTIMISM, LEAP_OPTIMISM = 1.5, 2.0
# The most that leaps take of a stalled descent, and the share of them that move one variable only.
LEAPS, LEAPS_ALONG_AN_AXIS = 0.3, 0.7
# A gain below this share of all that a descent has gained does not end a stall.
SLIGHT_GAIN = 1e-3


@dataclass(frozen=True, kw_only=True)
class Auto(Algorithm):
    """A Gaussian process in a trust region: the choice for 50 to 500 costly evaluations.

    `population` is not used. After a first sample, `batch` points are proposed at a time: 1 makes
    the most of each evaluation, and more keep several workers busy on one search.
    """

    batch: int = 1

    uses_linear_algebra = True

    def __post_init__(self) -> None:
        super().__post_init__()
        whole_number("batch", self.batch, minimum=1)

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        state = _State(box, rng)
        first = max(min(max(2 * box.dimension + 2, 8), box.evaluations // 3), 2, self.batch)
        units = state.first_sample(first)
        while True:
            points = state.cube.to_box(units)
            fitness = yield points
            state.record(state.cube.from_box(points), fitness)
            units = state.propose(self.batch)


class _State:
    """What one search has seen, and what it would try next."""

    def __init__(self, box: Box, rng: np.random.Generator) -> None:
        self.cube, self.rng = Cube(box), rng
        self.units = np.empty((0, box.dimension))
        self.inputs = np.empty((0, len(self.cube.owners)))
        self.values = np.empty(0)
        self.model = GaussianProcess(self.cube.owners)
        self.region = TrustRegion(self.cube)
        self.seen: set[bytes] = set()
        self.every_point = self.cube.every_point()
        self.fits = 0
        # How well a small budget can cover the box: 1 up to five variables, and 0 from ten.
        self.breadth = min(max(10 / box.dimension - 1, 0), 1)
        # A descent begins at a restart, and is `stalled` for as long as it gains next to nothing.
        self.descent_start = 0
        self.stalled = 0
        self.patience = 20 + 5 * box.dimension

    @property
    def remaining(self) -> float:
        return max(0, 1 - len(self.values) / max(self.cube.box.evaluations, 1))

    def first_sample(self, count: int) -> np.ndarray:
        start = self.cube.from_box(self.cube.box.start)
        self.seen.update(map(self.cube.key, start))
        count = max(count - len(start), 1)
        # Among many variables, a uniform point is extreme in several and tells little of any, so
        # half the sample keeps to the middle. The other half finds what lies only at an edge.
        reach = np.where(self.cube.box.choice, 1, (1 + self.breadth) / 2)
        inner = 0.5 + reach * (self.cube.latin_hypercube(count // 2, self.rng) - 0.5)
        outer = self.cube.latin_hypercube(count - count // 2, self.rng)
        sample = np.vstack([self.cube.snap(inner), outer])
        return np.vstack([start, *(self._first_new(unit[None]) for unit in sample)])

    def record(self, units: np.ndarray, fitness: np.ndarray) -> None:
        earlier = self.values[self.descent_start :]
        self.units = np.vstack([self.units, units])
        self.inputs = np.vstack([self.inputs, self.cube.inputs(units)])
        self.values = np.append(self.values, fitness)
        if not len(finite := earlier[np.isfinite(earlier)]):
            return
        best = finite.min()
        # Halved, because the difference of two finite values can overflow.
        slight = SLIGHT_GAIN * (np.median(finite[: self.patience] / 2) - best / 2)
        for value in fitness:
            self.region.adapt(improved=value < best, remaining=self.remaining)
            self.stalled = 0 if value / 2 < best / 2 - slight else self.stalled + 1

    def propose(self, count: int) -> np.ndarray:
        if self.remaining <= LAST_STRETCH:
            self.descent_start = 0
        elif self.stalled >= self.patience and (
            (self.remaining - LAST_STRETCH) * self.cube.box.evaluations >= self.patience
        ):
            self.descent_start, self.stalled = len(self.values), 0
            self.region = TrustRegion(self.cube)
            sample = self.cube.latin_hypercube(max(count, 4), self.rng)
            return np.array([self._first_new(unit[None]) for unit in sample])

        best = self.descent_start + int(np.argmin(self.values[self.descent_start :]))
        near = self._nearest(best)
        inputs, values = self.inputs[near], _modelled(self.values[near])
        if not values.any():
            return np.array([self._first_new(self._far_points()) for _ in range(count)])
        for _ in range(1 if self.fits else 5):
            self.model.fit(inputs, values, learn=self.fits < 40 or self.fits % 3 == 0 or count > 1)
        self.fits += 1
        if self.remaining > LAST_STRETCH:
            # The model's best, which noise and ruggedness mislead less than they do the values.
            eligible = (near >= self.descent_start) & np.isfinite(self.values[near])
            if eligible.any():
                best = near[eligible][np.argmin(self.model.fitted[eligible])]

        proposed = [self._most_promising(best)]
        while len(proposed) < count:
            # Taking the model's word for a pending point steers the next one away from it.
            pending = self.cube.inputs(proposed[-1][None])
            values = np.append(values, self.model.expected_values(pending))
            inputs = np.vstack([inputs, pending])
            self.model.fit(inputs, values, learn=False)
            proposed.append(self._most_promising(best))
        return np.array(proposed)

    def _nearest(self, index: int) -> np.ndarray:
        if len(self.values) <= WINDOW:
            return np.arange(len(self.values))
        weights = self.model.lengths[self.cube.owners] ** -2.0
        distances = (self.inputs - self.inputs[index]) ** 2 @ weights
        return np.argpartition(distances, WINDOW)[:WINDOW]

    def _most_promising(self, centre: int) -> np.ndarray:
        chance = max(self.breadth / 2, LEAPS * min(1, 2 * self.stalled / self.patience))
        leaping = self.remaining > LAST_STRETCH and self.rng.random() < chance
        optimism = LEAP_OPTIMISM if leaping else OPTIMISM * self.remaining

        def lower_bound(units: np.ndarray) -> np.ndarray:
            mean, deviation = self.model.predict(self.cube.inputs(units))
            return mean - optimism * deviation

        if leaping:
            leaps = self._leaps(self.units[centre])
            return self._first_new(leaps[np.argsort(lower_bound(leaps), kind="stable")])
        return self._first_new(
            self.region.candidates(self.units[centre], self.model.lengths, lower_bound, self.rng)
        )

    def _leaps(self, centre: np.ndarray) -> np.ndarray:
        """Points beyond the trust region: anywhere, or anywhere along one axis from `centre`."""
        anywhere = self.cube.latin_hypercube(128, self.rng)
        if self.rng.random() >= LEAPS_ALONG_AN_AXIS * (1 - self.breadth / 2):
            return anywhere
        active = self.cube.active(centre[None])[0]
        axes = self.rng.choice(np.flatnonzero(active), size=(len(anywhere), 1))
        return np.where((np.arange(len(centre)) == axes) | ~active, anywhere, centre)

    def _far_points(self) -> np.ndarray:
        """Random points, farthest first from those tried: for when the values give no lead."""
        units = self.cube.latin_hypercube(8, self.rng)
        gaps = self.cube.inputs(units)[:, None] - self.inputs[-WINDOW:]
        return units[np.argsort(-(gaps**2).sum(axis=2).min(axis=1), kind="stable")]

    def _first_new(self, preferred: np.ndarray) -> np.ndarray:
        """The first point not yet tried: of these, or else any. A repeat only if none is left."""

        def random_points() -> Iterator[np.ndarray]:
            yield from self.cube.latin_hypercube(32, self.rng)

        for unit in chain(preferred, random_points(), self.every_point):
            if (key := self.cube.key(unit)) not in self.seen:
                self.seen.add(key)
                return unit
        return preferred[0]


def _modelled(values: np.ndarray) -> np.ndarray:
    """Values from 0 to 1, a failure being as bad as the worst; all 0 if they show no difference."""
    worked = np.isfinite(values)
    if not worked.any():
        return np.zeros(len(values))
    gaps = values / 2 - values[worked].min() / 2
    return np.where(worked, gaps / (gaps[worked].max() or 1), 1.0)
