"""Cat and mouse based optimiser: Dehghani, Hubalovsky and Trojovsky (2021)."""

from dataclasses import dataclass

import numpy as np

from optiresp.search.optimisers.base import Algorithm, Box, Moves, best_of, keep_better


def step(agents: np.ndarray, partners: np.ndarray, r: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """The step r(p - Ix), which a cat takes, and a mouse takes or reverses."""
    return r * (partners - factor * agents)


@dataclass(frozen=True, kw_only=True)
class CMBO(Algorithm):
    """Cat and mouse based optimiser (Dehghani et al. 2021)."""

    minimum_population = 2

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        agents = box.sample(self.population, rng)
        fitness = yield agents
        half = self.population // 2
        for _ in range(iterations):
            agents, fitness = best_of(self.population, (agents, fitness))
            mice, cats = agents[:half], agents[half:]
            factors = self.factors(box, fitness, rng)

            prey = mice[rng.integers(half, size=len(cats))]
            trials = box.clip(cats + step(cats, prey, rng.random(cats.shape), factors[half:]))
            keep_better(cats, fitness[half:], trials, (yield trials))

            havens = rng.integers(self.population, size=half)
            # The sign of f(x) - f(h), by comparison, because inf - inf is NaN.
            own, other = fitness[:half, None], fitness[havens, None]
            sign = (own > other).astype(float) - (own < other)
            flight = step(mice, agents[havens], rng.random(mice.shape), factors[:half])
            trials = box.clip(mice + sign * flight)
            keep_better(mice, fitness[:half], trials, (yield trials))

    def factors(self, box: Box, fitness: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """(N, 1) the factor I of each agent's trial: 1 or 2."""
        return rng.integers(1, 3, size=(self.population, 1))
