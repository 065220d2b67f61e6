"""The neighbourhood of the best point in which a model is believed, and the search within it."""

from collections.abc import Callable

import numpy as np

from optiresp.search._auto.cube import Cube

# A radius is the deviation of a step in the unit cube; a step reaches twice as far at most.
WIDEST = 0.2
GROWTH = 1.5
# The region is longer where the model's lengths are, by this factor at most.
STRETCH = 3.0
ROUNDS, CANDIDATES, PARENTS = 3, 48, 5


class TrustRegion:
    """A radius that grows on success and shrinks on failure, as in TuRBO (Eriksson et al. 2019).

    It is also held in a band that closes as the budget is spent: its floor stops an early
    collapse, and its ceiling makes the last evaluations descend even a rugged function.
    """

    def __init__(self, cube: Cube, widest: float = WIDEST, closing: float = 1.0) -> None:
        """The ceiling is `widest` times the share of the budget left to the power `closing`."""
        self.cube, self._widest, self._closing = cube, widest, closing
        self.radius = widest

    def adapt(self, *, improved: bool, remaining: float) -> None:
        """`remaining` is the share of the budget that is left."""
        self.radius *= GROWTH if improved else 2 ** (-1 / max(4, self.cube.dimension))
        self.confine(remaining)

    def confine(self, remaining: float) -> None:
        ceiling = self._widest * max(remaining, 0.01) ** self._closing
        self.radius = min(max(self.radius, 0.8 * ceiling * remaining**1.5), ceiling)

    def widths(self, centre: np.ndarray, lengths: np.ndarray, active: np.ndarray) -> np.ndarray:
        """(D,) the deviation of a step along each variable."""
        shape = np.clip(lengths / np.exp(np.log(lengths[active]).mean()), 1 / STRETCH, STRETCH)
        # However small the radius, an integer can still reach its neighbours.
        return np.maximum(np.minimum(self.radius * shape, 0.4), 0.4 * self.cube.spacing(centre))

    def candidates(
        self,
        centre: np.ndarray,
        lengths: np.ndarray,
        cost: Callable[[np.ndarray], np.ndarray],
        rng: np.random.Generator,
    ) -> np.ndarray:
        """Points near `centre` in order of `cost`, from a few rounds of evolution."""
        cube, box = self.cube, self.cube.box
        active = cube.active(centre[None])[0]
        widths = self.widths(centre, lengths, active)
        # Choices have no neighbours, and a variable that is switched off has no best value yet.
        free = box.choice | ~active
        low, high = centre - 2 * widths, centre + 2 * widths

        parents, points, costs = centre[None], np.empty((0, cube.dimension)), np.empty(0)
        for round_ in range(ROUNDS):
            children = parents[rng.integers(len(parents), size=CANDIDATES)]
            moved = _some_coordinates(active, rng)
            sizes = np.where(box.discrete, 1.5, np.exp(rng.uniform(-1.5, 0.5, (CANDIDATES, 1))))
            steps = moved * rng.standard_normal(moved.shape) * widths * sizes
            if round_:
                # Half add another parent's move to their own, and half take finer steps.
                others = parents[rng.integers(len(parents), size=CANDIDATES)] - centre
                steps[::2] *= 0.3
                steps += (rng.random((CANDIDATES, 1)) < 0.5) * others
            stepped = np.minimum(np.maximum(children + steps, low), high)
            if free.any():
                redrawn = moved | (~active & (round_ == 0))
                drawn = np.where(redrawn, rng.random(moved.shape), children)
                stepped = np.where(free, drawn, stepped)
            children = cube.snap(stepped)
            points, costs = np.vstack([points, children]), np.append(costs, cost(children))
            order = np.argsort(costs, kind="stable")
            parents = points[order[:PARENTS]]
        return points[order]


def _some_coordinates(active: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each candidate, from one coordinate to all, as in DYCORS (Regis and Shoemaker 2013)."""
    indices = np.flatnonzero(active)
    shares = (1 / len(indices)) ** rng.random((CANDIDATES, 1))
    moved = rng.random((CANDIDATES, len(active))) < shares
    moved[np.arange(CANDIDATES), indices[rng.integers(len(indices), size=CANDIDATES)]] = True
    return moved
