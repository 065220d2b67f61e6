"""Update rules, with the arithmetic of Keras's optimisers of the same names."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from optiresp.models.networks.architecture import Array


@dataclass(frozen=True)
class Descent(ABC):
    """An update rule. Its numbers reach it at run time, so they never cause a compilation."""

    learning_rate: float
    # How many arrays it keeps beside each array of weights.
    memories: ClassVar[int]
    coefficient_count: ClassVar[int]

    @abstractmethod
    def coefficients(self, steps: np.ndarray) -> np.ndarray:
        """A row of numbers for `update` at each step, counted from 1."""

    @staticmethod
    @abstractmethod
    def update(tf: Any, state: list[Array], gradient: Array, coefficients: Array) -> list[Array]:
        """The weights and their memories after one step."""


@dataclass(frozen=True)
class Adam(Descent):
    """Kingma and Ba (2015), in the form that ends their section 2."""

    memories = 2
    coefficient_count = 1
    MEAN_DECAY = 0.9
    SQUARE_DECAY = 0.999
    EPSILON = 1e-7

    def coefficients(self, steps: np.ndarray) -> np.ndarray:
        correction = np.sqrt(1 - self.SQUARE_DECAY**steps) / (1 - self.MEAN_DECAY**steps)
        return self.learning_rate * correction[:, None]

    @staticmethod
    def update(tf: Any, state: list[Array], gradient: Array, coefficients: Array) -> list[Array]:
        weights, mean, square = state
        mean += (gradient - mean) * (1 - Adam.MEAN_DECAY)
        square += (gradient * gradient - square) * (1 - Adam.SQUARE_DECAY)
        return [weights - coefficients[0] * mean / (tf.sqrt(square) + Adam.EPSILON), mean, square]


@dataclass(frozen=True)
class Momentum(Descent):
    """Stochastic gradient descent with classical momentum."""

    momentum: float
    memories = 1
    coefficient_count = 2

    def coefficients(self, steps: np.ndarray) -> np.ndarray:
        return np.tile([self.learning_rate, self.momentum], (len(steps), 1))

    @staticmethod
    def update(tf: Any, state: list[Array], gradient: Array, coefficients: Array) -> list[Array]:
        weights, velocity = state
        velocity = coefficients[1] * velocity - coefficients[0] * gradient
        return [weights + velocity, velocity]
