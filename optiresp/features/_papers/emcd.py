"""A mean-curve decomposition in the style of EMCD (Deng et al. 2013)."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import find_peaks


def extrema(signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Indices of the interior maxima and minima. A plateau counts once, at its middle."""
    return find_peaks(signal)[0], find_peaks(-signal)[0]


def decompose(signal: np.ndarray, *, max_levels: int = 32) -> list[np.ndarray]:
    """Components from coarse to fine, which sum to the signal.

    One level gives the mean curve and the remainder. A constant, monotone or very short signal
    is its own only component.

    Args:
        signal: (samples,) mono audio.
        max_levels: how often, at most, the mean curve is taken.

    Examples:
        >>> curve, remainder = decompose(np.tile([3.0, 1.0], 8), max_levels=1)
        >>> curve[4:8].round(6).tolist(), remainder[4:8].round(6).tolist()
        ([2.0, 2.0, 2.0, 2.0], [1.0, -1.0, 1.0, -1.0])
    """
    curve = np.asarray(signal, dtype=np.float64)
    details: list[np.ndarray] = []
    negligible = 1e-10 * np.ptp(curve) if curve.size else 0.0
    previous_count = np.inf
    for _ in range(max_levels):
        maxima, minima = extrema(curve)
        count = len(maxima) + len(minima)
        if min(len(maxima), len(minima)) < 2 or count >= previous_count:
            break
        if np.ptp(curve) <= negligible:
            break
        mean_curve = (_envelope(curve, maxima) + _envelope(curve, minima)) / 2
        details.append(curve - mean_curve)
        curve, previous_count = mean_curve, count
    return [curve, *reversed(details)]


def _envelope(signal: np.ndarray, at: np.ndarray) -> np.ndarray:
    # Two extrema mirrored about each end keep the spline from swinging there.
    first, last = at[1::-1], at[:-3:-1]
    knots = np.concatenate([-first, at, 2 * (len(signal) - 1) - last])
    heights = signal[np.concatenate([first, at, last])]
    return CubicSpline(knots, heights, bc_type="natural")(np.arange(len(signal)))
