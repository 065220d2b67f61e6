"""`auto-1`, the first revision of `auto`. Stored studies go on with it, so it never changes."""

from dataclasses import dataclass

import numpy as np

from optiresp.search._auto.exploration import Exploration, modelled
from optiresp.search._auto.gaussian_process import GaussianProcess
from optiresp.search._auto.trust_region import TrustRegion
from optiresp.search.checks import whole_number
from optiresp.search.optimisers.base import Algorithm, Box, Moves

# The model sees only this many points, the nearest to the best, so its cost does not grow.
WINDOW = 160
# With this share of the budget left, the search turns to the best point found and stays there.
LAST_STRETCH = 0.25
# A point's promise is the model's mean less this many deviations: near the best point at the
# start (it falls to 0 with the budget), and on a leap.
OPTIMISM, LEAP_OPTIMISM = 1.5, 2.0
# The most that leaps take of a stalled descent.
LEAPS = 0.3
# A gain below this share of all that a descent has gained does not end a stall.
SLIGHT_GAIN = 1e-3


@dataclass(frozen=True, kw_only=True)
class Auto(Algorithm):
    """The first revision of `auto`, which stored studies go on with: a Gaussian process.

    `population` is not used. After a first sample, `batch` points are proposed at a time: 1 makes
    the most of each evaluation, and more keep several workers busy on one search.
    """

    batch: int = 1

    uses_linear_algebra = True
    remembers_every_trial = True

    def __post_init__(self) -> None:
        super().__post_init__()
        whole_number("batch", self.batch, minimum=1)

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        state = _State(box, rng)
        batch = min(self.batch, box.evaluations)
        first = max(min(max(2 * box.dimension + 2, 8), box.evaluations // 3), 2, batch)
        units = state.first_sample(first)
        while True:
            points = state.cube.to_box(units)
            fitness = yield points
            state.record(state.cube.from_box(points), fitness)
            units = state.propose(batch)


class _State(Exploration):
    """What one search has seen, and what it would try next."""

    def __init__(self, box: Box, rng: np.random.Generator) -> None:
        super().__init__(box, rng)
        self.model = GaussianProcess(self.cube.owners)
        self.region = TrustRegion(self.cube)
        self.fits = 0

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
        return np.vstack([start, *self.each_new(sample)])

    def record(self, units: np.ndarray, fitness: np.ndarray) -> None:
        if not len(finite := self.add(units, fitness)):
            return
        best = finite.min()
        # Halved, because the difference of two finite values can overflow.
        slight = SLIGHT_GAIN * (np.median(finite[: self.patience] / 2) - best / 2)
        for value in fitness:
            self.region.adapt(improved=value < best, remaining=self.remaining)
            self.stalled = 0 if value / 2 < best / 2 - slight else self.stalled + 1

    def propose(self, count: int) -> np.ndarray:
        if self.restarts(LAST_STRETCH):
            self.region = TrustRegion(self.cube)
            sample = self.cube.latin_hypercube(max(count, 4), self.rng)
            return np.array(self.each_new(sample))

        best = self.best
        near = self._nearest(best)
        inputs, values = self.inputs[near], modelled(self.values[near])
        if not values.any():
            return np.array([self.first_new(self.far_points(WINDOW)) for _ in range(count)])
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
            leaps = self.leaps(self.units[centre])
            return self.first_new(leaps[np.argsort(lower_bound(leaps), kind="stable")])
        return self.first_new(
            self.region.candidates(self.units[centre], self.model.lengths, lower_bound, self.rng)
        )
