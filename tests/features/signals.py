"""Signals for the tests and the benchmark."""

import numpy as np
from scipy.signal import lfilter


def tone(frequency, rate, seconds=1.0, phase=0.0):
    return np.cos(2 * np.pi * frequency * np.arange(round(rate * seconds)) / rate + phase)


def bursts(rate, seconds=1.0, seed=0):
    """Decaying bursts of coloured noise and a voiced tone over a quiet floor, like coughs."""
    rng = np.random.default_rng(seed)
    time = np.arange(round(rate * seconds)) / rate
    pitch = rng.uniform(180, 400)
    voice = sum(tone(pitch * n, rate, seconds, rng.uniform(0, 6)) / n for n in (1, 2, 3))
    noise = lfilter([0.4], [1, -0.8], rng.normal(size=len(time)))
    return 0.2 * np.exp(-8 * (time % 0.45)) * (noise + voice) + 1e-3 * rng.normal(size=len(time))
