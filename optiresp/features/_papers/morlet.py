"""The continuous wavelet transform with a complex Morlet wavelet, computed through the FFT.

The wavelet is exp(-t^2 / bandwidth + 2j pi t) / sqrt(pi bandwidth): PyWavelets' `cmor` with a
centre frequency of 1. Frequencies are in cycles a sample, and a scale is their reciprocal.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from optiresp.features.framing import power

# The envelope is 5e-6 of its peak this many widths away, in time and in frequency.
REACH = 3.5


def transform(
    signal: np.ndarray, start: int, end: int, frequencies: tuple[float, ...], bandwidth: float
) -> np.ndarray:
    """The coefficients at samples start..end, (frequencies, end - start), in single precision."""
    margin = _margin(frequencies[0], bandwidth)
    first = max(0, start - margin)
    # Few sizes, so that few filter banks are built.
    size = -(-(end - start + 2 * margin) // 256) * 256
    spectrum = fft.fft(signal[first : end + margin], size).astype(np.complex64)
    coefficients = fft.ifft(_bank(size, frequencies, bandwidth) * spectrum, overwrite_x=True)
    return coefficients[:, start - first : end - first]


def mean_powers(
    signal: np.ndarray, frequencies: np.ndarray, bandwidth: float, rows: int
) -> np.ndarray:
    """The mean squared coefficient in each of `rows` equal spans of time, (rows, frequencies)."""
    size = fft.next_fast_len(len(signal) + _margin(frequencies[0], bandwidth), real=True)
    spectrum = fft.rfft(signal, size).astype(np.complex64)
    half_width = REACH / (np.pi * np.sqrt(bandwidth))
    edges = np.linspace(0, len(signal), rows + 1) - 0.5
    powers = np.empty((rows, len(frequencies)))
    for column, frequency in enumerate(frequencies):
        # Inverting only the wavelet's own band gives the same magnitudes at fewer instants.
        low = max(0, int(size * frequency * (1 - half_width)))
        high = min(len(spectrum), int(size * frequency * (1 + half_width)) + 2)
        at = np.arange(low, high, dtype=np.float32) / size
        band = spectrum[low:high] * _response(at, float(frequency), bandwidth)
        instants = fft.next_fast_len(max(len(band), 4 * rows * size // len(signal)))
        step = size / instants
        energies = _span_sums(power(fft.ifft(band, instants)), edges / step + 0.5)
        powers[:, column] = energies / step / (len(signal) / rows)
    return powers


def _span_sums(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Sums between edges over 1 apart. A value that an edge cuts is shared by its two sides."""
    edges = np.clip(edges, 0, len(values) - 1)
    cut = edges.astype(int)
    return np.add.reduceat(values, cut)[:-1] + np.diff((edges - cut) * values[cut])


def _margin(lowest_frequency: float, bandwidth: float) -> int:
    return int(REACH * np.sqrt(bandwidth) / lowest_frequency) + 1


def _response(at: np.ndarray, frequency: float, bandwidth: float) -> np.ndarray:
    exponent = np.pi**2 * bandwidth * (at / frequency - 1) ** 2
    # Zero far out, where subnormal numbers would slow every later step.
    gains = np.exp(-np.minimum(exponent, 30)) * (exponent < 30)
    return (gains / frequency**0.5).astype(np.float32, copy=False)


@lru_cache(maxsize=16)
def _bank(size: int, frequencies: tuple[float, ...], bandwidth: float) -> np.ndarray:
    # Bins run to the sample rate, since a sampled wavelet's skirt folds over at Nyquist.
    return np.stack([_response(np.arange(size) / size, one, bandwidth) for one in frequencies])
