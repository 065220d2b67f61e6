"""Newton steps from a quadratic that is fitted about the best point, for smooth functions.

As in Powell's (2006) NEWUOA, each fit changes the last one's curvature as little as it can. Here
the fit is a Bayesian regression on a Taylor series, whose higher terms take up what a quadratic
cannot explain. So it can use many points, near and far, and knows how unsure its gradient is.
"""

import numpy as np
from scipy.linalg import lapack

WINDOW = 100
# The prior variances of the gradient, and of the terms of degree 3 and 4; the curvature's is 1.
GRADIENT, CUBIC, QUARTIC = 10.0, 0.3, 0.1
# The likeliest pair is used: a factor on those two terms, and the variance of a remainder that is
# each point's own and grows with the cube of its distance. The last is all but a pure quadratic.
ROUGHNESS = ((1.0, 1e-3), (1.0, 0.1), (1e-2, 1e-5), (1e-5, 1e-8))
# The gradient is drawn with this share of its uncertainty, so steps probe where little is known.
DOUBT = 0.4
GROWTH, SHRINKAGE, WIDEST = 1.6, 0.85, 0.4
# How fast the region takes the shape of the curvature, and how fast it forgets that shape.
RESHAPING, FORGETTING = 0.1, 0.02


class Quadratic:
    """A model of the unit cube's `columns`, believed within an ellipsoid about the best point."""

    def __init__(self, columns: np.ndarray, radius: float) -> None:
        self.columns, self.radius = columns, radius
        self.last_step = radius
        # The ellipsoid is centre + radius * axes @ z for |z| <= 1; the axes' determinant is 1.
        self._axes = self._inverse_axes = np.eye(len(columns))
        # Values are counted in the `_unit` of the last fit, so that none overflows.
        self._curvature, self._unit = np.zeros_like(self._axes), 1.0
        self._promised = 0.0

    def propose(
        self, points: np.ndarray, values: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """A step from the least of these finite values; no step if they show no difference."""
        centre, gaps = points[np.argmin(values)], values / 2 - values.min() / 2
        offsets = (points - centre) @ self._inverse_axes.T
        distances = np.linalg.norm(offsets, axis=1)
        near = np.argsort(distances, kind="stable")
        near = near[distances[near] > 0][:WINDOW]
        if not gaps[near].any():
            return centre
        unit = gaps[near].max()
        self._curvature *= self._unit / unit if self._unit / 1e12 < unit else 0
        self._unit = unit

        # The priors hold at the distance within which there are enough points for a gradient.
        scale = distances[near[min(2 * len(centre), len(near) - 1)]]
        axes, inverse = self._axes * scale, self._inverse_axes / scale
        gradient, curvature, spread = _fit(
            offsets[near] / scale, gaps[near] / unit, axes.T @ self._curvature @ axes
        )
        self._curvature = inverse.T @ curvature @ inverse
        drawn = gradient + DOUBT * spread @ rng.standard_normal(len(centre))
        point = _step_in_cube(centre, axes, drawn, curvature, self.radius / scale)
        step = inverse @ (point - centre)
        self._promised = -float(gradient @ step + step @ curvature @ step / 2)
        self.last_step = float(np.linalg.norm(step) * scale)
        self._reshape(curvature)
        return point

    def adapt(self, half_gain: float) -> None:
        """`half_gain` is half of what the last step took off the least value."""
        if half_gain > 0:
            as_promised = half_gain > self._promised / 2 * float(self._unit)
            radius = max(self.last_step * (GROWTH if as_promised else 1), 0.7 * self.radius)
            self.radius = min(radius, WIDEST)
        else:
            self.radius *= SHRINKAGE

    def _reshape(self, curvature: np.ndarray) -> None:
        """Lengthen the ellipsoid where the function curves least."""
        strengths, directions = np.linalg.eigh(curvature)
        strengths = np.abs(strengths)
        logs = np.log(np.maximum(strengths, 0.1 * np.median(strengths) + 1e-300))
        stretches = np.exp(-RESHAPING / 2 * np.clip(logs - logs.mean(), -2, 2))
        left, sizes, right = np.linalg.svd(self._axes @ (directions * stretches) @ directions.T)
        sizes = (sizes / np.exp(np.log(sizes).mean())) ** (1 - FORGETTING)
        self._axes, self._inverse_axes = (left * sizes) @ right, (right.T / sizes) @ left.T


def _fit(
    offsets: np.ndarray, gaps: np.ndarray, expected: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The gradient and the curvature at 0, and a root of the gradient's covariance."""
    count, identity = len(gaps), np.eye(len(expected))
    surprises = gaps - ((offsets @ expected) * offsets).sum(axis=1) / 2
    products = offsets @ offsets.T
    squares, lengths = products**2, products.diagonal()
    # The last term is a bowl: most functions curve upwards in every direction near a minimum.
    quadratic = GRADIENT * products + squares + np.outer(lengths, lengths)
    higher = squares * (CUBIC * products + QUARTIC * squares)

    fits = []
    for share, remainder in ROUGHNESS:
        kernel = quadratic + share * higher
        kernel.flat[:: count + 1] += remainder * lengths**3 + 1e-12 * kernel.diagonal()
        # Scaled to a unit diagonal, since the distances span many powers of ten.
        scales = kernel.diagonal() ** -0.5
        factor, failed = lapack.dpotrf(kernel * scales * scales[:, None], lower=True)
        if not failed:
            weights = lapack.dpotrs(factor, surprises * scales, lower=True)[0] * scales
            variance = max(weights @ surprises / count, 1e-300)
            misfit = count / 2 * np.log(variance) + np.log(factor.diagonal() / scales).sum()
            fits.append((misfit, factor, scales, weights, variance))
    if not fits:
        return np.zeros(len(expected)), expected, identity
    _, factor, scales, weights, variance = min(fits, key=lambda fit: fit[0])

    change = (offsets.T * weights) @ offsets + (weights @ lengths) * identity
    white = lapack.dtrtrs(factor, GRADIENT * offsets * scales[:, None], lower=True)[0]
    unsure, directions = np.linalg.eigh(GRADIENT * identity - white.T @ white)
    spread = directions * np.sqrt(variance * np.maximum(unsure, 0))
    return GRADIENT * offsets.T @ weights, expected + 2 * change, spread


def _step_in_cube(
    centre: np.ndarray, axes: np.ndarray, gradient: np.ndarray, curvature: np.ndarray, radius: float
) -> np.ndarray:
    """Coordinates that would leave the cube stop at its side, and the others are solved again."""
    point = centre + axes @ least_within(gradient, curvature, radius)
    inside = np.clip(point, 0, 1)
    stopped = inside != point
    if stopped.any() and not stopped.all():
        to_side = np.linalg.lstsq(axes[stopped], (inside - centre)[stopped])[0]
        free = np.linalg.svd(axes[stopped])[2][stopped.sum() :].T
        along = least_within(
            free.T @ (gradient + curvature @ to_side),
            free.T @ curvature @ free,
            np.sqrt(max(radius**2 - to_side @ to_side, 1e-4 * radius**2)),
        )
        point = np.where(stopped, inside, centre + axes @ (to_side + free @ along))
    return np.clip(point, 0, 1)


def least_within(gradient: np.ndarray, curvature: np.ndarray, radius: float) -> np.ndarray:
    """The step of at most about `radius` that minimises a quadratic (Moré and Sorensen 1983)."""
    strengths, directions = np.linalg.eigh(curvature)
    slopes = directions.T @ gradient
    if not (size := np.abs(strengths).max() + np.abs(slopes).max() / radius) > 0:
        return np.zeros(len(gradient))
    strengths, slopes = strengths / size, slopes / size
    damping = max(0, -strengths[0]) + 1e-12
    for _ in range(20):
        step = slopes / (strengths + damping)
        if (length := np.linalg.norm(step)) <= 1.01 * radius:
            break
        damping += (length / radius - 1) * length**2 / (step @ (step / (strengths + damping)))
    return -directions @ step
