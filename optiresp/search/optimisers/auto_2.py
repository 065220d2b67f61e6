"""`auto-2`: a Gaussian process finds the way, and a quadratic descends smooth slopes.

Stored studies replay their trials through it, so a change to them needs a new revision.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optiresp.search._auto.additive_process import AdditiveProcess
from optiresp.search._auto.exploration import Exploration, modelled
from optiresp.search._auto.quadratic import Quadratic
from optiresp.search._auto.trust_region import TrustRegion
from optiresp.search.optimisers.auto import LAST_STRETCH, SLIGHT_GAIN, Auto
from optiresp.search.optimisers.base import Box, Moves

# The Gaussian process sees only this many points, the nearest to the best.
WINDOW = 120
# Its trust region begins as most of the box, and closes with the root of the budget that is left.
WIDEST, CLOSING = 0.4, 0.5
# A point's promise is the mean less this many deviations. Except on a leap, it falls to 0.
OPTIMISM = 2.0
# The share of proposals that leap beyond the region: always, and once a descent has stalled.
LEAPS, STALLED_LEAPS = 0.2, 0.3
# Without a starting point, the first trials survey the box: most are leaps, bolder ones, and many
# reach an edge. A tuned model's loss has several basins, and the best often lies against a bound.
SURVEY_LEAPS, SURVEY_OPTIMISM = 0.8, 3.5
# It lasts this many trials less a quarter of the budget: a long search leaps often enough anyway.
LONGEST_SURVEY = 60
# The user's starting point is a prior: a squared distance from it costs this many deviations of
# the values, times a share that falls with the trials a variable. So a variable leaves its
# starting value only on evidence, and a short search fits less of the noise.
PULL = 1.0
# These candidates, by rank, then go downhill for so many steps.
POLISHED, POLISHING_STEPS = [0, 2, 6], 8
# A quadratic in more variables than this is beyond the budgets that `auto` is for.
MOST_QUADRATIC_VARIABLES = 40
# A model's success is a running mean that gives its last step this weight.
FIRST_SUCCESS, RECENCY = 0.3, 0.12


@dataclass(frozen=True, kw_only=True)
class Auto2(Auto):
    """The second revision of `auto`: a Gaussian process and a local quadratic, at any budget.

    `population` is not used. After a first sample, `batch` points are proposed at a time: 1 makes
    the most of each evaluation, and more keep several workers busy on one search.
    """

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        return self._driven(_State(box, rng))

    def _driven(self, state: "_State") -> Moves:
        box = state.cube.box
        batch = min(self.batch, box.evaluations)
        first = max(min(max(box.dimension + 3, 6), box.evaluations // 3), 2, batch)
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
        self.ordered = np.flatnonzero(~box.choice)
        self.model = AdditiveProcess(self.cube.owners, len(self.ordered))
        self.fits = 0
        self.survey = 0 if len(box.start) else LONGEST_SURVEY - box.evaluations // 4
        # The quadratic's short steps would crowd all else out of the Gaussian process's window.
        self.short = np.empty(0, dtype=bool)
        # The quadratic that made the first point of the batch that is out, if one did.
        self.stepping: Quadratic | None = None
        self._begin_descent()

    def _begin_descent(self) -> None:
        self.region = TrustRegion(self.cube, WIDEST, CLOSING)
        self.quadratic: Quadratic | None = None
        self.process_success = self.quadratic_success = FIRST_SUCCESS

    def first_sample(self, count: int) -> np.ndarray:
        """Half lies about the user's first point, or the middle. The rest reaches the edges."""
        cube, choice = self.cube, self.cube.box.choice
        start = cube.from_box(cube.box.start)
        self.seen.update(map(cube.key, start))
        if (count := count - len(start)) <= 0:
            return start
        reach = (1 + self.breadth) / 2
        corner = np.clip((start[0] if len(start) else 0.5) - reach / 2, 0, 1 - reach)
        inner = cube.latin_hypercube(count - count // 2, self.rng)
        inner = np.where(choice, inner, corner + reach * inner)
        outer = cube.latin_hypercube(count // 2, self.rng)
        if not len(start):
            # Near the middle, but not on it: that would solve many test functions by luck.
            inner[0, ~choice] = 0.5 + (inner[0, ~choice] - 0.5) / 5
        if self.survey > 0:
            outer = cube.snap(np.where(choice, outer, (1 - np.cos(np.pi * outer)) / 2))
        return np.vstack([start, *self.each_new([*cube.snap(inner), *outer])])

    def record(self, units: np.ndarray, fitness: np.ndarray) -> None:
        self.short = np.append(self.short, np.zeros(len(units), dtype=bool))
        if self.stepping:
            self.short[len(self.values)] = self.stepping.last_step < 0.3 * self.region.radius
        # Halved, because the difference of two finite values can overflow.
        if not len(halves := self.add(units, fitness) / 2):
            self.region.confine(self.remaining)
            return
        best = halves.min()
        slight = SLIGHT_GAIN * (np.median(halves[: self.patience]) - best)
        # A step is a full success if it gains a tenth of what parts the best few points.
        full = (np.sort(halves)[: self.cube.dimension + 1][-1] - best) / 10
        for place, gain in enumerate(best - fitness / 2):
            success = 0 if gain <= 0 else 1 if gain >= full else gain / full
            progress = gain > slight
            if self.stepping and place == 0:
                self.quadratic_success += RECENCY * (success - self.quadratic_success)
                self.stepping.adapt(float(gain))
                self.region.confine(self.remaining)
                progress |= gain > 0 and self.stepping.radius > 1e-4
            else:
                self.process_success += RECENCY * (success - self.process_success)
                self.region.adapt(improved=gain > 0, remaining=self.remaining)
                if self.quadratic and gain > 0:
                    self.quadratic.radius = max(self.quadratic.radius, self.region.radius / 2)
            self.stalled = 0 if progress else self.stalled + 1

    def propose(self, count: int) -> np.ndarray:
        self.stepping = None
        if self.restarts(LAST_STRETCH):
            self._begin_descent()
            return np.array(self.each_new(self.cube.latin_hypercube(max(count, 4), self.rng)))
        proposed = self._quadratic_step()
        if len(proposed) == count:
            return np.array(proposed)

        near = self._nearest(centre := self.best)
        inputs, values = self.inputs[near], modelled(self.values[near])
        if not values.any():
            far = [self.first_new(self.far_points(WINDOW)) for _ in range(count - len(proposed))]
            return np.array(proposed + far)
        # Few points make a fit cheap, and each new one changes it much.
        lessons = 5 if not self.fits else min(2 * count, 5) if len(near) <= 60 else 1
        for _ in range(lessons):
            self.model.fit(inputs, values, learn=self.fits < 50 or self.fits % 3 == 0 or count > 1)
        self.fits += 1
        if self.remaining > LAST_STRETCH:
            # The model's best, which noise and ruggedness mislead less than they do the values.
            eligible = (near >= self.descent_start) & np.isfinite(self.values[near])
            if eligible.any():
                centre = near[eligible][np.argmin(self.model.fitted[eligible])]

        while len(proposed) < count:
            if proposed:
                # Taking the model's word for a pending point steers the next one away from it.
                pending = self.cube.inputs(proposed[-1][None])
                values = np.append(values, self.model.expected_values(pending))
                inputs = np.vstack([inputs, pending])
                self.model.fit(inputs, values, learn=False)
            proposed.append(self.first_new(self._most_promising(self.units[centre])))
        return np.array(proposed)

    def _quadratic_step(self) -> list[np.ndarray]:
        """One step in the best point's continuous variables, or none if it is not worth a trial."""
        centre, discrete = self.units[self.best], self.cube.box.discrete
        active = self.cube.active(centre[None])[0]
        free, held = np.flatnonzero(active & ~discrete), active & discrete
        alike = np.isfinite(self.values) & (self.units[:, held] == centre[held]).all(axis=1)
        # Points that share every discrete value come only once the search has settled.
        needed = (2 if held.any() else 5) * len(free) + 2
        if not 0 < len(free) <= MOST_QUADRATIC_VARIABLES or alike.sum() < needed:
            return []
        # The model that has lately done better takes most turns, and the other a few.
        own = self.quadratic_success + (0.17 if self.remaining < LAST_STRETCH else 0.02)
        odds = (own / (self.process_success + 0.05)) ** 3
        if self.rng.random() > min(max(odds / (1 + odds), 0.08), 0.97):
            return []
        if self.quadratic is None or not np.array_equal(free, self.quadratic.columns):
            self.quadratic = Quadratic(free, self.region.radius)
        if self.quadratic.radius < 1e-9 or not alike[self.best]:
            return []
        # After a restart, an earlier descent's better points would draw this one back.
        alike &= self.values >= self.values[self.best]
        unit = centre.copy()
        unit[free] = self.quadratic.propose(
            self.units[alike][:, free], self.values[alike], self.rng
        )
        if (key := self.cube.key(unit)) in self.seen:
            self.quadratic_success /= 2
            return []
        self.seen.add(key)
        self.stepping = self.quadratic
        return [unit]

    def _nearest(self, index: int) -> np.ndarray:
        near = np.flatnonzero(~self.short | (np.arange(len(self.values)) == index))
        if len(near) <= WINDOW:
            return near
        weights = self.model.lengths[self.cube.owners] ** -2.0
        distances = (self.inputs[near] - self.inputs[index]) ** 2 @ weights
        return near[np.argpartition(distances, WINDOW)[:WINDOW]]

    def _most_promising(self, centre: np.ndarray) -> np.ndarray:
        """Candidates, the best first."""
        stalling = min(1, 2 * self.stalled / self.patience)
        surveying = len(self.values) < self.survey
        usual = SURVEY_LEAPS if surveying else LEAPS
        chance = max(usual, self.breadth / 2, STALLED_LEAPS * stalling)
        leaping = self.remaining > LAST_STRETCH and self.rng.random() < chance
        optimism = (SURVEY_OPTIMISM if surveying else OPTIMISM) * (1 if leaping else self.remaining)
        scarcity = min((len(centre) / len(self.values)) ** 2, 0.5)
        pull = PULL * scarcity * self.model.fitted.std() if len(self.cube.box.start) else 0

        def lower_bound(units: np.ndarray) -> np.ndarray:
            mean, deviation = self.model.predict(inputs := self.cube.inputs(units))
            return mean - optimism * deviation + pull * ((inputs - self.inputs[0]) ** 2).sum(axis=1)

        def gradient(inputs: np.ndarray) -> np.ndarray:
            return self.model.gradient(inputs, optimism) + 2 * pull * (inputs - self.inputs[0])

        def in_order(units: np.ndarray) -> np.ndarray:
            return units[np.argsort(lower_bound(units), kind="stable")]

        if leaping:
            leaps = self.leaps(centre)
            candidates = in_order(self._towards_edges(leaps, centre) if surveying else leaps)
            centre, widths = candidates[0], np.full(len(centre), 0.2)
        else:
            lengths = self.model.lengths
            candidates = self.region.candidates(centre, lengths, lower_bound, self.rng)
            widths = self.region.widths(centre, lengths, self.cube.active(centre[None])[0])
        polished = self._polished(candidates[POLISHED], centre, widths, gradient)
        return np.vstack([in_order(np.vstack([polished, candidates[:2]])), candidates])

    def _towards_edges(self, units: np.ndarray, centre: np.ndarray) -> np.ndarray:
        """In each point, from none to all of the variables that have moved go on to a bound."""
        chosen = self.rng.random(units.shape) < self.rng.random((len(units), 1))
        chosen &= (units != centre) & ~self.cube.box.choice
        return self.cube.snap(np.where(chosen, units.round(), units))

    def _polished(
        self,
        units: np.ndarray,
        centre: np.ndarray,
        widths: np.ndarray,
        gradient: Callable[[np.ndarray], np.ndarray],
    ) -> np.ndarray:
        """Moved downhill by Rprop, within two widths of `centre`."""
        cube, ordered, levels = self.cube, self.ordered, self.cube.box.levels
        # Between the few values of a short range, the model's slope says little.
        moving = (cube.active(units) & ((levels == 0) | (levels > 4)))[:, ordered]
        low = np.minimum(np.maximum(centre - 2 * widths, 0), units)[:, ordered]
        high = np.maximum(np.minimum(centre + 2 * widths, 1), units)[:, ordered]
        inputs = cube.inputs(units).copy()
        own, steps = inputs[:, : len(ordered)], moving * widths[ordered] / 4
        last = np.zeros_like(own)
        for _ in range(POLISHING_STEPS if moving.any() else 0):
            signs = np.sign(gradient(inputs)[:, : len(ordered)])
            steps, last = steps * np.where(signs * last < 0, 0.4, 1.2), signs
            np.copyto(own, np.minimum(np.maximum(own - signs * steps, low), high), where=moving)
        units[:, ordered] = np.where(moving, own, units[:, ordered])
        return cube.snap(units)
