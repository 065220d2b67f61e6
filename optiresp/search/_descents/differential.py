"""Differential evolution that learns its rates from its successes, with a shrinking population.

The memory of crossover rates and the shrinking are those of L-SHADE (Tanabe and Fukunaga 2014).
The two populations, and the step and greed that follow the share of successes, are those of
L-SRTDE (Stanovov and Semenkin 2024).
"""

import numpy as np

from optiresp.search._descents import Descent

FEWEST = 4
MEMORY = 5
MOST_COORDINATES = 2e6  # of a whole population, which bounds the memory
# The agents have met when their values differ by this share of their size.
MET = 1e-13


def suited_size(dimension: int, budget: float) -> int:
    """20 agents a variable at 10,000 evaluations a variable, and so on by the budget's root."""
    usual = min(0.2 * np.sqrt(dimension * budget), MOST_COORDINATES / dimension)
    return int(max(usual, min(30, budget / 30), 6))


def differential_evolution(
    agents: np.ndarray, budget: float, rng: np.random.Generator, fewest: int = FEWEST
) -> Descent:
    """From these first `agents`, on a schedule that leaves the `fewest` at the `budget`."""
    first, dimension = agents.shape
    fewest = min(max(fewest, FEWEST), first)
    # In a few variables, L-SRTDE's short and even steps make the agents meet too soon.
    boldness = 0.15 * min(1, (4 / dimension) ** 2)
    fitness = (yield agents).copy()
    # `agents` holds the newest successes, and `elite` the best ever, best first.
    order = np.argsort(fitness, kind="stable")
    elite, elite_fitness = agents[order], fitness[order]
    rates, success, oldest, slot, spent = np.ones(MEMORY), 0.5, 0, 0, first
    while spent < budget:
        size = len(agents)
        draws = rng.random((5, size))
        parents = (draws[0] * size).astype(int)
        leaders = (draws[1] * max(2, int(0.7 * size * np.exp(-7 * success)))).astype(int)
        # A rank r is drawn with odds of exp(-3 r / size).
        ranks = (np.log1p(draws[2] * np.expm1(-3)) * (-size / 3)).astype(int)
        others = (leaders + 1 + (draws[3] * (size - 1)).astype(int)) % size
        normal = rng.standard_normal((2, size, 1))
        steps = 0.4 + boldness + 0.25 * np.tanh(5 * success) + (0.02 + boldness) * normal[0]
        own = agents[parents]
        moves = elite[leaders] - own + agents[fitness.argsort(kind="stable")[ranks]] - elite[others]
        rate = rates[(draws[4] * MEMORY).astype(int), None] + 0.05 * normal[1]
        crossed = rng.random(own.shape) < rate
        crossed[np.arange(size), rng.integers(dimension, size=size)] = True
        trials = own + steps * moves * crossed
        if (outside := (trials < 0) | (trials > 1)).any():
            trials[outside] = (own[outside] + (trials[outside] > 1)) / 2

        trial_fitness = yield trials
        spent += size
        kept = np.flatnonzero((trial_fitness <= fitness[parents]) & (trial_fitness < np.inf))
        success = len(kept) / size
        if len(kept):
            gains = fitness[parents[kept]] / 2 - trial_fitness[kept] / 2
            rates[slot] = (rates[slot] + _lehmer_mean(crossed[kept].mean(axis=1), gains)) / 2
            slot = (slot + 1) % MEMORY
            places = (oldest + np.arange(len(kept))) % size
            agents[places], fitness[places] = trials[kept], trial_fitness[kept]
            oldest = places[-1] + 1
            elite = np.concatenate([trials[kept], elite])
            elite_fitness = np.concatenate([trial_fitness[kept], elite_fitness])

        wanted = max(fewest, round(first + (fewest - first) * spent / budget))
        order = elite_fitness.argsort(kind="stable")[:wanted]
        elite, elite_fitness = elite[order], elite_fitness[order]
        if wanted < size:
            staying = np.sort(fitness.argsort(kind="stable")[:wanted])
            agents, fitness = agents[staying], fitness[staying]
        if _level(elite_fitness[0], fitness.max()):
            return


def _lehmer_mean(rates: np.ndarray, gains: np.ndarray) -> float:
    """Weighted by the gains. It leans to high rates, since low ones succeed more but gain less."""
    most = gains.max()
    weights = gains / most if 0 < most < np.inf else 1.0 * (gains == most)
    return float(weights @ rates**2 / (weights @ rates))


def _level(best: float, worst: float) -> bool:
    return bool(np.isfinite(worst) and worst / 2 - best / 2 <= MET * abs(best / 2))
