"""Differential evolution: Storn and Price (1997)."""

from dataclasses import dataclass

import numpy as np

from optiresp.errors import InputError
from optiresp.search.optimisers.base import Algorithm, Box, Moves


def rebound(box: Box, trials: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """A coordinate that leaves the box lands half-way between its parent and the bound."""
    clipped = box.clip(trials)
    return np.where(clipped == trials, trials, parents + (clipped - parents) / 2)


@dataclass(frozen=True, kw_only=True)
class DifferentialEvolution(Algorithm):
    """Differential evolution, DE/rand/1/bin (Storn and Price 1997)."""

    weight: float = 0.5  # F
    crossover: float = 0.9  # CR

    minimum_population = 4

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.weight <= 2:
            raise InputError(f"weight must be above 0 and at most 2, not {self.weight}.")
        if not 0 <= self.crossover <= 1:
            raise InputError(f"crossover must be from 0 to 1, not {self.crossover}.")

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        agents = box.sample(self.population, rng)
        fitness = yield agents
        rows = np.arange(self.population)
        for _ in range(iterations):
            # Three distinct agents for each, none of them itself.
            offsets = 1 + rng.random((len(rows), len(rows) - 1)).argpartition((0, 1, 2))[:, :3]
            base, first, second = agents[(rows + offsets.T) % len(rows)]
            mutants = base + self.weight * (first - second)  # Eq. 2
            crossed = rng.random(agents.shape) < self.crossover  # Eq. 4
            crossed[rows, rng.integers(box.dimension, size=len(rows))] = True
            trials = rebound(box, np.where(crossed, mutants, agents), agents)
            trial_fitness = yield trials
            # A tie goes to the trial, so that the agents can cross a plateau.
            kept = trial_fitness <= fitness
            agents[kept], fitness[kept] = trials[kept], trial_fitness[kept]
