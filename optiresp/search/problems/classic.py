"""The 13 scalable functions of Yao, Liu and Lin (1999). Each takes points as rows."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from optiresp._support.seeds import derive_seed
from optiresp.search._spaces.variables import Float, Scalar

# Kudela (2023) moves every coordinate by this share of the box's width.
SHIFT = 0.1
# The depth of Schwefel 2.26 in one coordinate, at 420.9687...
SCHWEFEL_DEPTH = 418.9828872724338


def sphere(x: np.ndarray) -> np.ndarray:
    return (x**2).sum(axis=1)


def schwefel_2_22(x: np.ndarray) -> np.ndarray:
    return np.abs(x).sum(axis=1) + np.abs(x).prod(axis=1)


def schwefel_1_2(x: np.ndarray) -> np.ndarray:
    return (x.cumsum(axis=1) ** 2).sum(axis=1)


def schwefel_2_21(x: np.ndarray) -> np.ndarray:
    return np.abs(x).max(axis=1)


def rosenbrock(x: np.ndarray) -> np.ndarray:
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(axis=1)


def step(x: np.ndarray) -> np.ndarray:
    return (np.floor(x + 0.5) ** 2).sum(axis=1)


def quartic(x: np.ndarray) -> np.ndarray:
    return (np.arange(1, x.shape[1] + 1) * (x**2) ** 2).sum(axis=1)


def schwefel_2_26(x: np.ndarray) -> np.ndarray:
    return (SCHWEFEL_DEPTH - x * np.sin(np.sqrt(np.abs(x)))).sum(axis=1)


def rastrigin(x: np.ndarray) -> np.ndarray:
    return (x**2 - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=1)


def ackley(x: np.ndarray) -> np.ndarray:
    funnel = 20 - 20 * np.exp(-0.2 * np.sqrt((x**2).mean(axis=1)))
    return funnel + (np.e - np.exp(np.cos(2 * np.pi * x).mean(axis=1)))


def griewank(x: np.ndarray) -> np.ndarray:
    ripples = np.cos(x / np.sqrt(np.arange(1, x.shape[1] + 1))).prod(axis=1)
    return sphere(x) / 4000 - ripples + 1


def _penalty(x: np.ndarray, beyond: float) -> np.ndarray:
    return 100 * ((np.maximum(np.abs(x) - beyond, 0) ** 2) ** 2).sum(axis=1)


def penalised_1(x: np.ndarray) -> np.ndarray:
    y = 1 + (x + 1) / 4
    waves = 10 * np.sin(np.pi * y) ** 2
    chain = ((y[:, :-1] - 1) ** 2 * (1 + waves[:, 1:])).sum(axis=1)
    return np.pi / x.shape[1] * (waves[:, 0] + chain + (y[:, -1] - 1) ** 2) + _penalty(x, 10)


def penalised_2(x: np.ndarray) -> np.ndarray:
    waves = np.sin(3 * np.pi * x) ** 2
    chain = ((x[:, :-1] - 1) ** 2 * (1 + waves[:, 1:])).sum(axis=1)
    last = (x[:, -1] - 1) ** 2 * (1 + np.sin(2 * np.pi * x[:, -1]) ** 2)
    return 0.1 * (waves[:, 0] + chain + last) + _penalty(x, 5)


class Function(NamedTuple):
    """A function whose least value is 0, on the box from -bound to bound."""

    formula: Callable[[np.ndarray], np.ndarray]
    bound: float
    noisy: bool = False


FUNCTIONS = {
    "sphere": Function(sphere, 100),
    "schwefel-2.22": Function(schwefel_2_22, 10),
    "schwefel-1.2": Function(schwefel_1_2, 100),
    "schwefel-2.21": Function(schwefel_2_21, 100),
    "rosenbrock": Function(rosenbrock, 30),
    "step": Function(step, 100),
    "noisy-quartic": Function(quartic, 1.28, noisy=True),
    "schwefel-2.26": Function(schwefel_2_26, 500),
    "rastrigin": Function(rastrigin, 5.12),
    "ackley": Function(ackley, 32),
    "griewank": Function(griewank, 600),
    "penalised-1": Function(penalised_1, 50),
    "penalised-2": Function(penalised_2, 50),
}


class ClassicProblem:
    """One problem's variables, and its error above the optimum at points given as rows."""

    def __init__(self, problem: dict[str, Any], seed: int) -> None:
        self._formula, bound, noisy = FUNCTIONS[problem["function"]]
        self._shift = SHIFT * 2 * bound if problem["shifted"] else 0.0
        self._noise = np.random.default_rng(derive_seed(seed, "noise")) if noisy else None
        self.variables: list[Scalar] = [Float(-bound, bound)] * problem["dimension"]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        errors = self._formula(points + self._shift)
        return errors if self._noise is None else errors + self._noise.random(len(points))
