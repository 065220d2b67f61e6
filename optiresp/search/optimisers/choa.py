"""Chimp optimisation algorithm: Khishe and Mosavi (2020). Their paper and their code differ."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from optiresp.errors import InputError
from optiresp.search.checks import one_of
from optiresp.search.optimisers.base import Algorithm, Box, Moves, best_of
from optiresp.search.optimisers.chaos import MAPS, chaotic_values

LEADERS = 4  # The attacker, barrier, chaser and driver.


def coefficients(schedule: int, t: int, iterations: int) -> list[float]:
    """Each leader's f at t = 1..T, in ChOA1 or ChOA2. ChOA1's may go negative."""
    s = t / iterations
    if schedule == 1:
        return [
            1.95 - 2 * t ** (1 / 4) / iterations ** (1 / 3),
            1.95 - 2 * t ** (1 / 3) / iterations ** (1 / 4),
            1.5 - 3 * s**3,
            1.5 - 2 * s**3,
        ]
    return [
        2.5 + 2 * s**2 - 4 * s,
        0.5 + 2 * math.exp(-((4 * s) ** 2)),
        2.5 - 2 * s**3,
        2.5 - 2 * (math.log(t) / math.log(iterations) if iterations > 1 else 1),
    ]


def paper_move(
    agents: np.ndarray, leaders: np.ndarray, f: list[float], m: float, r: np.ndarray
) -> np.ndarray:
    """New (N, D) positions, from (4, D) leaders and the draws r1 and r2, as (2, 4, N, D)."""
    targets = leaders[:, None]
    a = np.reshape(f, (LEADERS, 1, 1)) * (2 * r[0] - 1)
    return (targets - a * np.abs(2 * r[1] * targets - m * agents)).mean(axis=0)


def released_move(agents: np.ndarray, leaders: np.ndarray, s: float, r: np.ndarray) -> np.ndarray:
    """As `paper_move`, in the released code at s = t/T. Its published results hold its defects."""
    early, late = 2 * s ** (1 / 3), 2 * s**3
    p = np.reshape([1.95 - early, 1.95 - early, 2.5 - late, 2.5 - late], (LEADERS, 1, 1))
    q = 0.5 + np.reshape([early, late, early, late], (LEADERS, 1, 1))
    a = (2 - 2 * s) * (2 * p * r[0] - 1)
    # The chaotic map restarts at every use, so m is always 0.7.
    distance = np.abs(2 * q * r[1] * leaders[:, None] - 0.7 * agents)
    # The driver's term starts from the chaser.
    return (leaders[[0, 1, 2, 2], None] - a * distance).mean(axis=0)


def promote(leaders: np.ndarray, scores: list[float], agent: np.ndarray, fitness: float) -> None:
    """The released code's update, which drops a displaced leader and never sets the driver."""
    for rank, score in enumerate(scores):
        if fitness < score and all(fitness > better for better in scores[:rank]):
            leaders[rank], scores[rank] = agent, fitness


@dataclass(frozen=True, kw_only=True)
class ChOA(Algorithm):
    """Chimp optimisation algorithm (Khishe and Mosavi 2020).

    Attributes:
        variant: as the paper describes it, or as the authors' released code runs.
        schedule: ChOA1's coefficients or ChOA2's.
        chaos: the chaotic map that gives m.
    """

    variant: Literal["paper", "released"] = "paper"
    schedule: Literal[1, 2] = 1
    chaos: str = "logistic"

    minimum_population = LEADERS

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("chaos", self.chaos, MAPS)
        if self.variant == "released" and (self.schedule, self.chaos) != (1, "logistic"):
            raise InputError(
                "the released variant has one schedule and no chaos. "
                "Leave schedule and chaos out, or use the variant 'paper'."
            )

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        variant = self._paper if self.variant == "paper" else self._released
        return variant(box, iterations, rng)

    def _paper(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        agents = box.sample(self.population, rng)
        fitness = yield agents
        leaders = best_of(LEADERS, (agents, fitness))
        for t, m in zip(range(1, iterations + 1), chaotic_values(self.chaos), strict=False):
            f = coefficients(self.schedule, t, iterations)
            r = rng.random((2, LEADERS, *agents.shape))
            agents = box.clip(paper_move(agents, leaders[0], f, m, r))
            fitness = yield agents
            leaders = best_of(LEADERS, leaders, (agents, fitness))

    def _released(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        # The code counts the first agents as an iteration, and never evaluates its last move.
        iterations += 1
        agents = box.sample(self.population, rng)
        leaders, scores = np.zeros((LEADERS, box.dimension)), [math.inf] * (LEADERS - 1)
        for t in range(iterations):
            fitness = yield agents
            for row in np.flatnonzero(fitness < max(scores)):
                promote(leaders, scores, agents[row], fitness[row])
            r = rng.random((2, LEADERS, *agents.shape))
            agents = box.clip(released_move(agents, leaders, t / iterations, r))
