"""A Gaussian process that expects of a loss what tuned models usually show.

Much of such a loss is a sum of each variable's own effect, and a variable often matters more at
one end of its range than at the other.
"""

import numpy as np

from optiresp.search._auto.gaussian_process import GaussianProcess

# A variable's own effect is a sum of waves of these frequencies, in radians a length. Waves make
# the additive kernel a matrix product, where a kernel for each variable needs an (n, n, d) array.
FREQUENCIES = np.array([1.0, 2.5])
AMPLITUDES = np.sqrt([0.8, 0.2])
# Normal priors: on the logarithm of the additive part's variance, and on each bend, about 0.
ADDITIVE_MEAN, ADDITIVE_DEVIATION = -1.0, 1.5
ADDITIVE_RANGE = (-8.0, 4.0)
BEND_DEVIATION = 1.5


class AdditiveProcess(GaussianProcess):
    """Adds a term for each variable alone, and warps the first `ordered` columns.

    A column u, from 0 to 1, becomes (exp(bend u) - 1) / (exp(bend) - 1), with a learnt bend.
    """

    def __init__(self, owners: np.ndarray, ordered: int) -> None:
        super().__init__(owners)
        self._ordered = ordered
        # Lengths, bends, the additive part's variance, and noise.
        self._logs = np.append(np.zeros(self.variables + ordered), [ADDITIVE_MEAN, -5.0])
        self._steps = np.full(len(self._logs), 0.2)
        self._signs = np.zeros(len(self._logs))

    def fit(self, inputs: np.ndarray, values: np.ndarray, *, learn: bool) -> None:
        bends = np.zeros(len(self.owners))
        bends[: self._ordered] = self._logs[self.variables : -2]
        self._bends = np.where(np.abs(bends) < 1e-3, 1e-3, bends)
        self._amplitudes = np.exp(self._logs[-2] / 2) * AMPLITUDES[:, None]
        self._prior = 1 + np.exp(self._logs[-2]) * len(self.owners)
        bent = self._bent(inputs)
        self._origin, self._scale = bent.mean(axis=0), 1 / self.lengths[self.owners]
        self._known = (bent - self._origin) * self._scale
        self._known_waves = self._waves(self._known)
        kernel, slope = self._kernel(self._known, self._known_waves)
        noise = self._condition(kernel, values)
        if learn:
            self._learn(inputs, slope, noise)

    def predict(self, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        scaled = (self._bent(inputs) - self._origin) * self._scale
        kernel, _ = self._kernel(scaled, self._waves(scaled))
        return kernel @ self._weights, self._deviation(kernel @ self._whiten.T)

    def gradient(self, inputs: np.ndarray, optimism: float) -> np.ndarray:
        """Of the mean less `optimism` deviations, by the inputs."""
        scaled = (self._bent(inputs) - self._origin) * self._scale
        waves = self._waves(scaled)
        kernel, slope = self._kernel(scaled, waves)
        white = kernel @ self._whiten.T
        by_white = (optimism * self._variance / self._deviation(white))[:, None] * white
        by_kernel = self._weights + by_white @ self._whiten
        stretch = self._scale * self._bends * np.exp(self._bends * inputs) / np.expm1(self._bends)
        return self._by_point(by_kernel, scaled, waves, slope) * stretch

    def _bent(self, inputs: np.ndarray) -> np.ndarray:
        return np.expm1(self._bends * inputs) / np.expm1(self._bends)

    def _waves(self, scaled: np.ndarray) -> np.ndarray:
        """(n, 2, frequencies, columns) cosines and sines, with all but the first axis flattened."""
        angles = scaled[:, None] * FREQUENCIES[:, None]
        waves = np.empty((len(scaled), 2, *angles.shape[1:]))
        waves[:, 0], waves[:, 1] = np.cos(angles), np.sin(angles)
        return (waves * self._amplitudes).reshape(len(scaled), -1)

    def _kernel(self, scaled: np.ndarray, waves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With the known points; and the factor of the Matérn part's gradient."""
        distances = self._distances(scaled)
        decay = np.exp(-distances)
        slope = (1 + distances) * decay
        return slope + distances**2 * decay / 3 + waves @ self._known_waves.T, slope

    def _deviation(self, white: np.ndarray) -> np.ndarray:
        unexplained = np.maximum(self._prior - np.einsum("ij,ij->i", white, white), 1e-14)
        return np.sqrt(self._variance * unexplained)

    def _by_point(
        self, by_kernel: np.ndarray, scaled: np.ndarray, waves: np.ndarray, slope: np.ndarray
    ) -> np.ndarray:
        """The chain rule, from a gradient by the kernel to one by the `scaled` points."""
        shape = (len(scaled), 2, len(FREQUENCIES), -1)
        own, by_wave = waves.reshape(shape), (by_kernel @ self._known_waves).reshape(shape)
        additive = FREQUENCIES @ (by_wave[:, 1] * own[:, 0] - by_wave[:, 0] * own[:, 1])
        pulls = by_kernel * slope
        return additive - 5 / 3 * (pulls.sum(axis=1)[:, None] * scaled - pulls @ self._known)

    def _learn(self, inputs: np.ndarray, slope: np.ndarray, noise: float) -> None:
        residual, by_noise = self._residual(noise)
        waves, bends = self._known_waves, self._bends
        by_additive = (waves * (residual @ waves)).sum() / 2
        by_additive -= (self._logs[-2] - ADDITIVE_MEAN) / ADDITIVE_DEVIATION**2
        by_point = self._by_point(residual, self._known, waves, slope)
        by_length = -np.bincount(self.owners, (by_point * self._known).sum(axis=0))
        bent = self._bent(inputs)
        bending = (inputs * np.exp(bends * inputs) - bent * np.exp(bends)) / np.expm1(bends)
        by_bend = (by_point * bending).sum(axis=0) * self._scale - bends / BEND_DEVIATION**2
        self._climb(bent, by_length, np.append(by_bend[: self._ordered], [by_additive, by_noise]))
        self._logs[-2] = np.clip(self._logs[-2], *ADDITIVE_RANGE)
        # Further, the warp would overflow or merge distinct points.
        self._logs[self.variables : -2] = np.clip(self._logs[self.variables : -2], -10, 10)
