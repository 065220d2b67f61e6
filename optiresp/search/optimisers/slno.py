"""Sea lion optimisation: Masadeh, Mahafzah and Sharieh (2019)."""

import math
from dataclasses import dataclass

import numpy as np

from optiresp.search.optimisers.base import Algorithm, Box, Moves, best_of


def encircle(agents: np.ndarray, target: np.ndarray, c: float, b: np.ndarray) -> np.ndarray:
    return target - c * np.abs(2 * b * target - agents)


def circle(agents: np.ndarray, best: np.ndarray, w: np.ndarray) -> np.ndarray:
    return best + np.cos(2 * math.pi * w) * np.abs(best - agents)


@dataclass(frozen=True, kw_only=True)
class SLnO(Algorithm):
    """Sea lion optimisation (Masadeh et al. 2019)."""

    minimum_population = 2

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        count = self.population
        agents = box.sample(count, rng)
        fitness = yield agents
        best = best_of(1, (agents, fitness))
        for t in range(1, iterations + 1):
            c = 2 - 2 * t / iterations
            # |V1 (1 + V2) / V2| with V1 = sin(2 pi u) and V2 = -V1.
            sound_speed = 1 - math.sin(2 * math.pi * rng.random())
            if sound_speed >= 0.25:
                agents = circle(agents, best[0], rng.uniform(-1, 1, (count, 1)))
            elif c < 1:
                agents = encircle(agents, best[0], c, rng.random(agents.shape))
            else:
                others = (np.arange(count) + rng.integers(1, count, size=count)) % count
                agents = encircle(agents, agents[others], c, rng.random(agents.shape))
            outside = (agents < box.low) | (agents > box.high)
            if outside.any():
                agents = np.where(outside, box.sample(count, rng), agents)
            fitness = yield agents
            best = best_of(1, best, (agents, fitness))
