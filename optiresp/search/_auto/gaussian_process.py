"""A small Gaussian process, cheap enough to refit before every proposal.

scikit-learn's regressor optimises its kernel from scratch and builds an (n, n, d) gradient, which
takes seconds at 200 points. This one keeps its hyperparameters from fit to fit and moves them a
step at a time, at the cost of a few (n, n) products.
"""

import numpy as np
from scipy.linalg import lapack

# Values are modelled as log(value - best + offset * (median - best)), with the likeliest of these
# offsets. The largest is all but linear; the smallest tames values that span many powers of ten.
OFFSETS = np.array([0.03, 0.1, 0.3, 1.0, 3.0, 30.0])
# Normal priors on logarithms: of the lengths about their own mean, of that mean about the points'
# spread, and of the ratio of noise variance to signal variance.
LENGTH_DEVIATION = 0.8
MEAN_LENGTH_DEVIATION = 1.0
NOISE_MEAN, NOISE_DEVIATION = -7.0, 4.0
NOISE_RANGE = (-16.0, 1.0)


class GaussianProcess:
    """A Matérn 5/2 kernel with a length for each variable, noise and warped values.

    `owners[j]` is the variable that input column j belongs to: a choice's one-hot columns share a
    length. Nothing depends on the offset or the positive scale of the values.
    """

    def __init__(self, owners: np.ndarray) -> None:
        self.owners = owners
        self.variables = int(owners.max()) + 1
        self._logs = np.append(np.zeros(self.variables), -5.0)  # lengths, then noise
        self._steps = np.full(self.variables + 1, 0.2)
        self._signs = np.zeros(self.variables + 1)
        self._prior = 1.0  # the kernel's diagonal

    @property
    def lengths(self) -> np.ndarray:
        return np.exp(self._logs[: self.variables])

    def fit(self, inputs: np.ndarray, values: np.ndarray, *, learn: bool) -> None:
        """Condition on finite values that are not all equal; `learn` also takes one step."""
        self._origin = inputs.mean(axis=0)
        self._scale = 1 / self.lengths[self.owners]
        self._known = (inputs - self._origin) * self._scale
        distances = self._distances(self._known)
        decay = np.exp(-distances)
        slope = (1 + distances) * decay
        noise = self._condition(slope + distances**2 * decay / 3, values)
        if learn:
            self._learn(inputs, slope, noise)

    def _condition(self, kernel: np.ndarray, values: np.ndarray) -> float:
        """Returns the noise, raised if the kernel would not factorise without."""
        count = len(values)
        noise = np.exp(self._logs[-1])
        while True:
            kernel.flat[:: count + 1] = self._prior + noise
            factor, failed = lapack.dpotrf(kernel.T, lower=True)
            if not failed or noise > count:
                break
            # Lengths learnt on a tight cluster can make distances among far points inexact.
            noise *= 100
        self._whiten, _ = lapack.dtrtri(factor, lower=True, overwrite_c=True)

        gaps = values - values.min()
        typical = max(np.median(gaps[gaps > 0]), 1e-100 * gaps.max())
        warped = np.log(gaps[:, None] / typical + OFFSETS)
        white, ones = self._whiten @ warped, self._whiten.sum(axis=1)
        levels = ones @ white / (ones @ ones)
        white -= np.outer(ones, levels)
        variances = (white**2).mean(axis=0)
        # The second term is the warp's Jacobian, which makes the likelihoods comparable.
        warp = np.argmin(count / 2 * np.log(variances) + warped.sum(axis=0))
        self._variance = variances[warp]
        self._weights = self._whiten.T @ white[:, warp]
        self.fitted = warped[:, warp] - levels[warp] - noise * self._weights
        # The noise's deviation, as a share of the values'.
        self.unexplained = float(np.sqrt(noise * self._variance) / warped[:, warp].std())
        self._warp = (values.min(), typical, OFFSETS[warp], levels[warp])
        return noise

    def predict(self, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and standard deviation without noise, on the scale of `fitted`."""
        distances = self._distances((inputs - self._origin) * self._scale)
        kernel = (1 + distances * (1 + distances / 3)) * np.exp(-distances)
        white = kernel @ self._whiten.T
        unexplained = np.maximum(1 - np.einsum("ij,ij->i", white, white), 1e-14)
        return kernel @ self._weights, np.sqrt(self._variance * unexplained)

    def expected_values(self, inputs: np.ndarray) -> np.ndarray:
        """The prediction on the values' own scale."""
        return self.hoped_values(inputs, 0)

    def hoped_values(self, inputs: np.ndarray, optimism: float) -> np.ndarray:
        """The prediction less `optimism` deviations, on the values' own scale."""
        least, typical, offset, level = self._warp
        mean, deviation = self.predict(inputs)
        warped = np.minimum(mean - optimism * deviation, self.fitted.max()) + level
        return least + typical * (np.exp(warped) - offset)

    def _distances(self, scaled: np.ndarray) -> np.ndarray:
        """Distances from the known points, times the kernel's root of 5."""
        squares = scaled @ (-10 * self._known.T)
        squares += 5 * (scaled**2).sum(axis=1)[:, None]
        squares += 5 * (self._known**2).sum(axis=1)
        return np.sqrt(np.maximum(squares, 0, out=squares), out=squares)

    def _learn(self, inputs: np.ndarray, slope: np.ndarray, noise: float) -> None:
        """One step of Rprop up the log posterior (Rasmussen and Williams 2006, Eq. 5.9)."""
        residual, by_noise = self._residual(noise)
        residual *= slope
        known = self._known
        by_column = residual.sum(axis=1) @ known**2 - (known * (residual @ known)).sum(axis=0)
        by_length = 5 / 3 * np.bincount(self.owners, by_column)
        self._climb(inputs, by_length, np.array([by_noise]))

    def _residual(self, noise: float) -> tuple[np.ndarray, float]:
        """Twice the log likelihood's gradient by the kernel, and the posterior's by the noise."""
        residual = np.outer(self._weights, self._weights / self._variance)
        residual -= self._whiten.T @ self._whiten
        by_noise = noise * np.trace(residual) / 2
        return residual, by_noise - (self._logs[-1] - NOISE_MEAN) / NOISE_DEVIATION**2

    def _climb(self, inputs: np.ndarray, by_length: np.ndarray, by_others: np.ndarray) -> None:
        """Add the lengths' prior to their gradient, and step."""
        logs = self._logs[: self.variables]
        log_spread = np.log(inputs.var(axis=0).sum() + 1e-24) / 2
        by_length -= (logs - logs.mean()) / LENGTH_DEVIATION**2
        by_length -= (logs.mean() - log_spread - 1) / MEAN_LENGTH_DEVIATION**2 / self.variables

        signs = np.sign(np.append(by_length, by_others))
        growth = np.where(signs * self._signs >= 0, 1.3, 0.5)
        self._steps = np.clip(self._steps * growth, 0.03, 0.5)
        self._signs = signs
        self._logs += signs * self._steps
        logs[:] = np.clip(logs, log_spread - 5, log_spread + 6)
        self._logs[-1] = np.clip(self._logs[-1], *NOISE_RANGE)
