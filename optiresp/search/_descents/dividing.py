"""Cooperative coevolution (Potter and De Jong 1994) over a function's own groups.

A *group* is a set of variables that act together. Each is searched in turn, with the others held
at the best point, by quasi-Newton descents, differential evolution and CMA-ES.
"""

from itertools import islice

import numpy as np

from optiresp.search._descents import groups
from optiresp.search._descents.covariance import covariance_adaptation, largest_size, usual_size
from optiresp.search._descents.differential import differential_evolution, suited_size
from optiresp.search._descents.gradient import quasi_newton
from optiresp.search._descents.progress import Found, Progress, Steps
from optiresp.search._spaces.box import Box

# Shares of the budget: the first round, with groups and without; and the last polish.
FIRST_ROUND, UNDIVIDED_ROUND, POLISH = 0.75, 0.85, 0.03
# Under this many evaluations a variable, a function without groups gets no second round.
TWO_ROUNDS = 5000
# Shares of a group's budget: descents from random points, and hops from the best. Among more than
# a few variables, a hop seldom lands well, and their share falls.
SCOUTING, HOPPING, FEW = 0.15, 0.3, 4
# Among more than a few, this share is kept for finishing what evolution has found.
FINISHING = 0.15
# A function that is no exact sum may be nearly one about its best point: within these steps, and
# but for this share of the variables' own effects.
NEAR, WEAK = 0.04, 0.02
# Less than this is rounding inside the function.
NONE = 1e-8
# A group is done with when this many runs have ended on its best value.
AGREEING = 3
# Above this many variables, a matrix of them all costs more than an evaluation is likely to.
MOST_WITH_A_MATRIX = 200


class Dividing(Progress):
    def __init__(self, box: Box, rng: np.random.Generator, batch: int) -> None:
        super().__init__(box)
        self.box, self.rng, self.batch = box, rng, batch
        self.exact = True  # a point gives the same value every time

    def search(self) -> Steps[None]:
        yield from self.begin()
        yield from self._try_every_point()
        budget, rng, dimension = self.left, self.rng, self.box.dimension
        point = self._anywhere(dimension)
        once, again = yield from self.evaluate(np.array([point, point]))
        self.exact &= once == again

        shifts = np.where(self.box.discrete, 0.5, rng.uniform(0.25, 0.75, dimension))
        parts = yield from self._groups(point, (point + shifts) % 1, NONE, budget)
        divided = len(parts) > 1
        for columns in parts if divided else ():
            # One group's large values would round away another's small differences.
            yield from self._descend(self.best, columns, 0.1, 40 * len(columns), 1e-4)
        kept = (1 - (FIRST_ROUND if divided else UNDIVIDED_ROUND)) * budget
        if not divided and budget < TWO_ROUNDS * dimension:
            kept = 4 / 3 * POLISH * budget
        yield from self._round(parts, self.left - kept, first=True)

        while True:
            reach = np.maximum(0.1 if divided else NEAR, 2 * self.spacing)
            steps = reach * rng.uniform(0.5, 1, dimension) * rng.choice([-1, 1], dimension)
            here = self.best.unit
            other = np.where(abs(here + steps - 0.5) <= 0.5, here + steps, here - steps).clip(0, 1)
            near = yield from self._groups(here, other, NONE if divided else WEAK, budget)
            if max(map(len, near)) > 0.8 * dimension:
                near = [self.every_column]
            if self.left > 2 * POLISH * budget:
                near = groups.joined(parts, near) if divided else near
                yield from self._round(near, self.left - POLISH * budget, first=False)
            yield from self._descend(self.best, self.every_column, 1e-4, self.left / 2)
            size = usual_size(dimension)
            yield from self._adapt(self.best.unit, 1e-4, size, self.every_column, self.left, 0)

    def _try_every_point(self) -> Steps[None]:
        if self.box.discrete.all() and np.log(self.box.levels).sum() <= np.log(self.left):
            points = self.cube.every_point()
            while batch := list(islice(points, max(self.batch, 256))):
                yield from self.evaluate(np.array(batch))

    def _groups(
        self, point: np.ndarray, other: np.ndarray, weak: float, budget: int
    ) -> Steps[list[np.ndarray]]:
        # A variable that is switched off would seem to act with no other.
        affordable = groups.cost(len(point)) <= min(budget / 20, self.left / 4)
        if not (affordable and self.exact and len(point) > 1) or self.box.conditions:
            return [self.every_column]
        values = yield from self.evaluate(groups.probes(point, other))
        return groups.shown_by(values, len(point), weak)

    def _round(self, parts: list[np.ndarray], budget: float, *, first: bool) -> Steps[None]:
        """The smallest come first, so that what they leave goes to the hardest."""
        end, parts = self.spent + budget, sorted(parts, key=len)
        claims = [len(columns) ** 1.5 for columns in parts]
        for place, columns in enumerate(parts):
            if (share := (end - self.spent) * claims[place] / sum(claims[place:])) > 0:
                yield from self._search_group(columns, share, first=first)

    def _search_group(self, columns: np.ndarray, budget: float, *, first: bool) -> Steps[None]:
        count, end = len(columns), self.spent + budget
        if first and self.exact and not self.box.discrete[columns].all():
            yield from self._scout(columns, self.spent + SCOUTING * budget)
            yield from self._descend(self.best, columns, 1e-3, min(100 * count, budget / 10))
        hopping = HOPPING * min(1, FEW / count) ** 2 * budget * self.exact
        finishing = min(FINISHING * budget, 600 * count) * (first and count > FEW)
        size = max(100 * count * max(count, 5), budget / 8)
        turn, ends = 0 if first else 1, list[float]()
        while (left := end - hopping - finishing - self.spent) > min(size, budget) / 3:
            run = left if left < 3 * size else size
            if turn % 2:
                # With too little left for a run from anywhere, it looks about the best point.
                wide = run >= min(size, 1000 * count)
                centre = self._anywhere(self.box.dimension) if wide else self.best.unit
                sigma, points = 0.25 if wide else 0.01, largest_size(count, run)
                found = yield from self._adapt(centre, sigma, points, columns, run, 1e-9)
            else:
                found = yield from self._evolve(columns, run)
            size, turn = size * (1 + turn % 2), turn + 1
            ends.append(found.value)
            best = self.best.value
            if sum(value / 2 - best / 2 <= 1e-11 * abs(best) for value in ends) >= AGREEING:
                end = min(end, self.spent + hopping / 4)
                break
        if finishing:
            # CMA-ES goes on down a valley that is too rough for gradients, or soon gives up.
            left, points = end - self.spent, usual_size(count)
            yield from self._adapt(self.best.unit, 3e-4, points, columns, left, 1e-4)
        if self.exact:
            yield from self._hop(columns, end - 10 * count)
            yield from self._descend(self.best, columns, 1e-4, 30 * count)

    def _scout(self, columns: np.ndarray, end: float) -> Steps[None]:
        """Descents from random points find narrow basins, which a population passes over."""
        while (left := end - self.spent) > 0:
            starts = np.repeat(self.best.unit[None], max(self.batch, 2), axis=0)
            starts[:, columns] = self._anywhere(len(starts), len(columns))
            start = yield from self._best_of(starts)
            limit = min(200 * len(columns), 2 * left + 20 * len(columns))
            yield from self._descend(start, columns, 0.1, limit, 1e-5)

    def _hop(self, columns: np.ndarray, end: float) -> Steps[None]:
        """Basin hopping (Wales and Doye 1997): jumps from the best, and a descent after them."""
        rng, shape = self.rng, (max(min(2 * len(columns), 100), self.batch), len(columns))
        while (left := end - self.spent) > 0:
            reach = 0.01 * 50 ** rng.random()
            share = np.sqrt(rng.random()) if self.spacing[columns].min() == 0 else 1 / shape[1]
            moved = rng.random(shape) < share
            moved[np.arange(shape[0]), rng.integers(shape[1], size=shape[0])] = True
            widths = np.where(self.box.choice, 1, np.maximum(reach, self.spacing))[columns]
            jumps = np.repeat(self.best.unit[None], shape[0], axis=0)
            jumps[:, columns] += moved * widths * rng.standard_normal(shape)
            start = yield from self._best_of(1 - abs(jumps % 2 - 1))
            limit = min(40 * len(columns), 2 * left + 20 * len(columns))
            yield from self._descend(start, columns, 0.3 * reach, limit, 1e-4)

    def _evolve(self, columns: np.ndarray, budget: float) -> Steps[Found]:
        size = max(suited_size(len(columns), budget), self.batch)
        agents = self.rng.random((size, len(columns)))
        evolution = differential_evolution(agents, 0.95 * budget, self.rng, self.batch)
        found = yield from self.follow(evolution, budget, columns)
        return (yield from self._descend(found, columns, 1e-4, 30 * len(columns)))

    def _adapt(
        self,
        centre: np.ndarray,
        sigma: float,
        size: int,
        columns: np.ndarray,
        budget: float,
        level: float,
    ) -> Steps[Found]:
        if len(columns) > MOST_WITH_A_MATRIX:
            return (yield from self._evolve(columns, budget))
        size, spacing = max(size, self.batch), self.spacing[columns]
        run = covariance_adaptation(centre[columns], sigma, size, self.rng, spacing, level=level)
        return (yield from self.follow(run, budget, columns))

    def _descend(
        self, start: Found, columns: np.ndarray, reach: float, budget: float, level: float = 1e-14
    ) -> Steps[Found]:
        """Quasi-Newton steps in those of the `columns` that are continuous and switched on."""
        smooth = self.cube.active(start.unit[None])[0] & ~self.box.discrete
        columns = columns[smooth[columns]]
        if not (0 < len(columns) <= MOST_WITH_A_MATRIX and self.exact and start.value < np.inf):
            return start
        descent = quasi_newton(start.unit[columns], start.value, reach, level, self.batch)
        found = yield from self.follow(descent, budget, columns, start.unit)
        return found if found.value < start.value else start

    def _best_of(self, units: np.ndarray) -> Steps[Found]:
        fitness = yield from self.evaluate(units)
        return Found(fitness.min(), units[fitness.argmin()])

    def _anywhere(self, *shape: int) -> np.ndarray:
        """Clear of the bounds, but for a discrete variable's, where a value lies."""
        margin = 0.0 if self.box.discrete.any() else 0.1
        return self.rng.uniform(margin, 1 - margin, shape)
