"""Quasi-Newton descent (BFGS), with gradients by finite differences.

SciPy's calls the objective one point at a time. Here a gradient is one batch and a line search
another, so that workers can share them.
"""

from collections.abc import Generator

import numpy as np

from optiresp.search._descents import Descent

ONE_SIDED, CENTRAL = 1e-8, 3e-7


def quasi_newton(
    point: np.ndarray, value: float, reach: float, level: float, batch: int = 1
) -> Descent:
    """From a `point` of known `value`, until steps gain under `level` of the value.

    `reach` is the length of the first step. A line search tries `batch` lengths, or at least three.
    """
    lengths = 3.0 ** np.linspace(1, -1, max(3, min(batch, len(point))))[:, None]
    inverse, before, central, slow, at_reset = None, None, False, 0, value
    while True:
        gradient = yield from _gradient(point, value, central=central)
        with np.errstate(all="ignore"):
            if before is not None:
                inverse = _updated(inverse, point - before[0], gradient - before[1])
            steepest = -reach * gradient / np.sqrt(gradient @ gradient)
            direction = steepest if inverse is None else -inverse @ gradient
        if not np.isfinite(direction).all():
            return

        before, earlier = (point, gradient), value
        for shrinking in (1, 1 / 30, 1e-3, 1e-3 / 30):
            points = np.minimum(np.maximum(point + shrinking * lengths * direction, 0), 1)
            values = yield points
            if values[at := values.argmin()] < value:
                point, value = points[at], values[at]
                break
        slight = level * abs(value / 2)
        slow = slow + 1 if earlier / 2 - value / 2 <= slight else 0
        if value == earlier or slow == 3:
            if at_reset / 2 - value / 2 > 10 * slight:
                # The curvature that was learnt far away may be to blame.
                inverse, reach = None, reach / 3
            elif central or level > 1e-9:
                return
            else:
                central = True
            before, slow, at_reset = None, 0, value


def _gradient(
    point: np.ndarray, value: float, *, central: bool
) -> Generator[np.ndarray, np.ndarray, np.ndarray]:
    """One-sided differences cost half as much, and serve until the last digits."""
    alone = np.eye(len(point), dtype=bool)
    if central:
        high, low = np.minimum(point + CENTRAL, 1), np.maximum(point - CENTRAL, 0)
        ends = yield np.vstack([np.where(alone, high, point), np.where(alone, low, point)])
        above, below = np.split(ends, 2)
    else:
        high, low = point + np.where(point + ONE_SIDED > 1, -ONE_SIDED, ONE_SIDED), point
        above, below = (yield np.where(alone, high, point)), np.array(value)
    with np.errstate(all="ignore"):
        gradient = (above - below) / (high - low)
    gradient[np.where(gradient > 0, point <= 0, point >= 1)] = 0  # it points out of the cube
    return gradient


def _updated(inverse: np.ndarray | None, step: np.ndarray, change: np.ndarray) -> np.ndarray | None:
    """The inverse of the Hessian: Nocedal and Wright (2006), Eq. 6.17."""
    if not (curvature := step @ change) > 0:
        return inverse
    if inverse is None:
        inverse = np.eye(len(step)) * (step @ step) / curvature
    turn = np.eye(len(step)) - step[:, None] * change / curvature
    return turn @ inverse @ turn.T + step[:, None] * step / curvature
