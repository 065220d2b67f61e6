"""Modified cat and mouse based optimiser, as published by Awais et al. (2023)."""

import math
from dataclasses import dataclass

import numpy as np

from optiresp.search.optimisers.base import Box
from optiresp.search.optimisers.cmbo import CMBO

# Only there to avoid overflow: far smaller factors already send every trial to a bound.
LARGEST_FACTOR = 1e12


def fitness_factor(fitness: np.ndarray) -> int:
    """K = round(Y mu^2) of Eq. 22, with Y the population's size and mu its mid-range fitness."""
    finite = fitness[np.isfinite(fitness)]
    if not len(finite):
        return 1
    mu = float(finite.min()) / 2 + float(finite.max()) / 2
    # Halves round away from zero, as in MATLAB; np.round would go to even.
    return math.floor(min(len(fitness) * mu * mu, LARGEST_FACTOR) + 0.5)


@dataclass(frozen=True, kw_only=True)
class MCMBO(CMBO):
    """Modified cat and mouse based optimiser, as published (Awais et al. 2023)."""

    def factors(self, box: Box, fitness: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        factor = fitness_factor(fitness)
        box.record("K", factor)
        return np.full((self.population, 1), float(factor))
