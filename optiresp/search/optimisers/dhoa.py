"""Deer hunting optimisation algorithm: Brammya et al. (2019)."""

import math
from dataclasses import dataclass

import numpy as np

from optiresp.search.optimisers.base import Algorithm, Box, Moves, best_of


@dataclass(frozen=True, kw_only=True)
class DHOA(Algorithm):
    """Deer hunting optimisation algorithm (Brammya et al. 2019).

    Attributes:
        signed_angle_move: multiply the move by position angle by b in (-1, 1). Without it, that
            move can only land at or below the leader in every coordinate.
    """

    signed_angle_move: bool = True

    minimum_population = 2

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        agents = box.sample(self.population, rng)
        fitness = yield agents
        leaders = best_of(2, (agents, fitness))
        wind = rng.uniform(0, 2 * math.pi)
        position_angle = wind + math.pi
        for t in range(iterations):
            sight = math.pi / 8 * rng.random((self.population, 1))
            moved = self.move(
                agents,
                leaders[0],
                time=t + 1 / iterations,
                nu=position_angle + wind - sight,
                p=rng.uniform(0, 2, (self.population, 1)),
                b=rng.uniform(-1, 1, agents.shape),
                c=rng.uniform(0, 2, agents.shape),
            )
            agents = box.clip(moved)
            fitness = yield agents
            leaders = best_of(2, leaders, (agents, fitness))

    def move(
        self,
        agents: np.ndarray,
        leaders: np.ndarray,
        *,
        time: float,
        nu: np.ndarray,
        p: np.ndarray,
        b: np.ndarray,
        c: np.ndarray,
    ) -> np.ndarray:
        """New positions, from the (2, D) leader and successor. `time` is t + 1/T."""
        leader, successor = leaders
        target = np.where(c >= 1, leader, successor)
        encircling = target - math.log(time) / 4 * b * p * np.abs(c * target - agents)
        reach = b * p if self.signed_angle_move else p
        by_angle = leader - reach * np.abs(np.cos(nu) * leader - agents)
        return np.where(p < 1, encircling, by_angle)
