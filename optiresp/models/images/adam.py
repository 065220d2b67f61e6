"""Adam, with Keras's constants: decay rates of 0.9 and 0.999, and 1e-7 beside the root."""

import numpy as np
from numba import float32, njit


class Adam:
    """Changes `weights` in place."""

    def __init__(self, weights: list[np.ndarray], learning_rate: float) -> None:
        self.state = [
            (array.reshape(-1), *np.zeros((2, array.size), np.float32)) for array in weights
        ]
        self.learning_rate = learning_rate
        self.steps = 0

    def step(self, slopes: list[np.ndarray]) -> None:
        self.steps += 1
        size = self.learning_rate * (1 - 0.999**self.steps) ** 0.5 / (1 - 0.9**self.steps)
        for state, slope in zip(self.state, slopes, strict=True):
            _update(*state, slope.ravel(), np.float32(size))


@njit(cache=True, error_model="numpy")
def _update(
    weights: np.ndarray, mean: np.ndarray, square: np.ndarray, slope: np.ndarray, size: np.float32
) -> None:
    for at in range(len(weights)):
        # The 1e-20 keeps a dead unit's mean from decaying to subnormal numbers, which are slow.
        mean[at] += float32(0.1) * (slope[at] - mean[at] + float32(1e-20))
        square[at] += float32(0.001) * (slope[at] * slope[at] - square[at])
        weights[at] -= size * mean[at] / (np.sqrt(square[at]) + float32(1e-7))
