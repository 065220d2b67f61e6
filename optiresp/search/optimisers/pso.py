"""Particle swarm optimisation: Kennedy and Eberhart (1995), with constriction."""

from dataclasses import dataclass

import numpy as np

from optiresp.errors import InputError
from optiresp.search.optimisers.base import Algorithm, Box, Moves, keep_better

# No step is longer than this share of the box's width.
SPEED_LIMIT = 0.2


@dataclass(frozen=True, kw_only=True)
class ParticleSwarm(Algorithm):
    """Global-best particle swarm with constriction (Clerc and Kennedy 2002)."""

    inertia: float = 0.7298
    cognitive: float = 1.49618
    social: float = 1.49618

    minimum_population = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("inertia", "cognitive", "social"):
            if getattr(self, name) < 0:
                raise InputError(f"{name} must be at least 0, not {getattr(self, name)}.")

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        positions = box.sample(self.population, rng)
        best_fitness = yield positions
        bests = positions.copy()
        velocities = (box.sample(self.population, rng) - positions) / 2
        limit = SPEED_LIMIT * box.width
        for _ in range(iterations):
            own, shared = rng.random((2, *positions.shape))
            velocities *= self.inertia
            velocities += self.cognitive * own * (bests - positions)
            velocities += self.social * shared * (bests[np.argmin(best_fitness)] - positions)
            np.clip(velocities, -limit, limit, out=velocities)
            reached = positions + velocities
            positions = box.clip(reached)
            # A particle bounces off a wall; one that stopped there would often stay for good.
            velocities[positions != reached] *= -0.5
            keep_better(bests, best_fitness, positions, (yield positions))
