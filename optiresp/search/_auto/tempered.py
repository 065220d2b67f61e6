"""Points drawn from the region that a model finds good, for a loss that is noisy.

The least of a noisy loss is largely luck, and a search that closes in on it fits that luck. These
points are drawn with odds of exp(-loss / temperature) instead. Those that the model cannot tell
apart are then equally likely, and a variable that it sees no effect of is left free.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from optiresp.search._auto.cube import Cube

CHAINS, STEPS_A_DRAW, DRAWN = 32, 8, 4
STEPS = np.array([0.05, 0.15, 0.4])
# Of `smoothed`: the kernel's length for one variable, and the noise's share of the variance.
LENGTH, NUGGET = 0.35, 0.2


class Chains:
    """Metropolis chains in the unit cube. They are kept from one model to the next."""

    def __init__(self, cube: Cube, first: np.ndarray, rng: np.random.Generator) -> None:
        self._cube, self._rng = cube, rng
        self._units = first[rng.integers(len(first), size=CHAINS)]

    def draw(self, energy: Callable[[np.ndarray], np.ndarray], best: np.ndarray) -> np.ndarray:
        """A few points. `energy` is the loss over the temperature; one chain moves to `best`."""
        rng, shape, cube = self._rng, self._units.shape, self._cube
        self._units[rng.integers(CHAINS)] = best
        energies = energy(cube.snap(self._units))
        for _ in range(STEPS_A_DRAW):
            moved = rng.random(shape) < 1.5 / shape[1]
            stepped = self._units + rng.standard_normal(shape) * rng.choice(STEPS, (CHAINS, 1))
            stepped = np.where(cube.box.choice, rng.random(shape), 1 - abs(stepped % 2 - 1))
            tried = np.where(moved, stepped, self._units)
            found = energy(cube.snap(tried))
            taken = found - energies < rng.exponential(size=CHAINS)
            self._units = np.where(taken[:, None], tried, self._units)
            energies = np.where(taken, found, energies)
        return cube.snap(rng.permutation(self._units)[:DRAWN])


def smoothed(inputs: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each value as its neighbours bear it out, up to a constant. A lone point is presumed poor.

    Nothing is learnt here: a model that learns its noise from few points follows the luckiest.
    """
    # How bad the worst are says nothing of the best.
    cap = np.percentile(values, 75)
    gaps = np.minimum(values - (cap if cap > values.min() else values.max()), 0)
    distances = 5**0.5 * cdist(inputs, inputs) / (LENGTH * inputs.shape[1] ** 0.5)
    kernel = (1 + distances + distances**2 / 3) * np.exp(-distances)
    return kernel @ np.linalg.solve(kernel + NUGGET * np.eye(len(gaps)), gaps)
