"""MCMBO, repaired so that neither the place of the origin nor the fitness's scale matters.

The published step r(p - Kx) equals r(p - x) - r(K - 1)x: a chase, and a pull towards the origin
whose strength K comes from the raw fitness. Here:

- The pull is towards the best agent, r(p - x) + r(K - 1)(best - x), which is the published step
  with the origin moved to that agent.
- K still follows the fitness, but by rank: from 1 for the best agent to 2 for the worst, which is
  CMBO's own range.
- Each trial is jittered in a few coordinates. Chases only ever draw the agents together; without
  the origin to pull them apart they would meet within a few iterations, wherever they were.
"""

from dataclasses import dataclass

import numpy as np

from optiresp.search.optimisers.base import Algorithm, Box, Moves, best_of, keep_better
from optiresp.search.optimisers.cmbo import step
from optiresp.search.optimisers.de import rebound

# The jitter's deviation at most, as a share of the box's width.
WIDEST_JITTER = 0.3
# The coordinates that a trial's jitter moves on average, but never more than half of them.
JITTERED = 3


@dataclass(frozen=True, kw_only=True)
class MCMBOPlus(Algorithm):
    """MCMBO repaired: its search is the same in a shifted box and with a rescaled fitness."""

    minimum_population = 2

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        agents = box.sample(self.population, rng)
        fitness = yield agents
        half = self.population // 2
        factors = np.linspace(1, 2, self.population)[:, None]
        for t in range(iterations):
            agents, fitness = best_of(self.population, (agents, fitness))
            mice, cats, best = agents[:half], agents[half:], agents[0].copy()
            remaining = 1 - t / iterations

            prey = mice[rng.integers(half, size=len(cats))]
            chase = step(cats - best, prey - best, rng.random(cats.shape), factors[half:])
            trials = rebound(box, cats + chase + _jitter(box, len(cats), remaining, rng), cats)
            keep_better(cats, fitness[half:], trials, (yield trials))

            # A mouse runs to a haven that is better than its own place, and from any other.
            havens = (np.arange(half) + rng.integers(1, self.population, half)) % self.population
            sign = np.where(fitness[havens] < fitness[:half], 1, -1)[:, None]
            r = rng.random(mice.shape)
            flight = r * (sign * (agents[havens] - mice) + (factors[:half] - 1) * (best - mice))
            trials = rebound(box, mice + flight + _jitter(box, half, remaining, rng), mice)
            keep_better(mice, fitness[:half], trials, (yield trials))


def _jitter(box: Box, count: int, remaining: float, rng: np.random.Generator) -> np.ndarray:
    """Normal steps in a few coordinates, whose sizes span one power of ten and later two."""
    sizes = WIDEST_JITTER * box.width * 10 ** (-rng.random((count, 1)) * (2 - remaining))
    moved = rng.random((count, box.dimension)) < min(0.5, JITTERED / box.dimension)
    return moved * np.maximum(sizes, box.step * ~box.log) * rng.standard_normal(moved.shape)
