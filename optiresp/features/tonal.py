"""Chromagrams and the Tonnetz by librosa's definitions, from one STFT and one constant-Q transform.

Arrays are (frames, values). librosa itself is not called: it rebuilds its filter banks for every
clip, and compiles for half a minute on first use.
"""

from functools import lru_cache

import numpy as np
import soxr
from scipy import fft, ndimage

from optiresp.features import framing

C1 = 440 * 2 ** (-45 / 12)
BINS_PER_OCTAVE = 36


def octaves_under_nyquist(rate: int) -> int:
    """Seven from C1, or as many as fit with the top filter's skirt."""
    return min(7, int(np.log2(rate / 2 / (1.01 * C1))))


def estimate_tuning(spectra: np.ndarray, rate: int, *, bins_per_octave: int) -> float:
    """The commonest offset of the strong peaks from A440 tuning, in hundredths of a bin."""
    length = 2 * (spectra.shape[1] - 1)
    frequencies = fft.rfftfreq(length, 1 / rate)
    first, end = np.searchsorted(frequencies, [150, min(4000, rate / 2)])
    left, middle, right = (spectra[:, first + shift : end + shift] for shift in (-1, 0, 1))
    is_peak = (middle > left) & (middle >= right) & (middle > 0.1 * spectra.max(axis=1)[:, None])
    if not is_peak.any():
        return 0.0
    left, middle, right = left[is_peak], middle[is_peak], right[is_peak]
    # The vertex of the parabola through each peak and its neighbours.
    slope = (right - left) / 2
    offset = slope / ((middle - left) + (middle - right))
    heights = middle + slope * offset / 2
    pitches = (first + np.nonzero(is_peak)[1] + offset) * rate / length
    steps = bins_per_octave * np.log2(pitches[heights >= np.median(heights)] / 440)
    counts, edges = np.histogram((steps + 0.5) % 1 - 0.5, np.linspace(-0.5, 0.5, 101))
    return float(edges[counts.argmax()])


def stft_chroma(powers: np.ndarray, rate: int) -> np.ndarray:
    """Energy by pitch class, not normalised."""
    tuning = estimate_tuning(powers, rate, bins_per_octave=12)
    return powers @ _chroma_filters(rate, 2 * (powers.shape[1] - 1), tuning)


def cqt_chroma(signal: np.ndarray, magnitudes: np.ndarray, rate: int, hop: int) -> np.ndarray:
    """Constant-Q magnitude by pitch class, not normalised."""
    tuning = estimate_tuning(magnitudes, rate, bins_per_octave=BINS_PER_OCTAVE)
    spare_octaves, length, band, kernel = _top_octave(rate, tuning)
    by_bin = np.zeros((len(magnitudes), BINS_PER_OCTAVE))
    # Each octave is the top one again at half the sample rate, so one kernel serves them all.
    for factor in [2**spare_octaves] + [2] * (octaves_under_nyquist(rate) - 1):
        signal, hop = _decimated(signal, factor), hop // factor
        frames = framing.frames(np.pad(signal, length // 2), length, hop)[: len(by_bin)]
        by_bin += np.abs(fft.rfft(frames)[:, band] @ kernel)
    # A pitch class is its own bin and the one on each side.
    return np.roll(by_bin, 1, axis=1).reshape(len(by_bin), 12, -1).sum(axis=2)


def energy_normalised(chroma: np.ndarray) -> np.ndarray:
    """CENS: each class's share is put on a scale of five levels, and smoothed over 41 frames."""
    levels = np.searchsorted([0.05, 0.1, 0.2, 0.4], normalised(chroma, 1)).astype(float)
    return normalised(ndimage.convolve1d(levels, np.hanning(43), axis=0, mode="constant"), 2)


def tonnetz(chroma: np.ndarray) -> np.ndarray:
    """The centroid on the circles of fifths, minor thirds and major thirds."""
    angles = np.pi * np.outer(np.arange(12), [7 / 6, 3 / 2, 2 / 3])
    circles = np.stack([np.sin(angles), np.cos(angles)], axis=2) * [[1], [1], [0.5]]
    return normalised(chroma, 1) @ circles.reshape(12, 6)


def normalised(rows: np.ndarray, order: float) -> np.ndarray:
    """Rows of unit norm. A row of zeros stays as it is."""
    norms = np.linalg.norm(rows, order, axis=1, keepdims=True)
    return rows / np.where(norms < np.finfo(float).tiny, 1, norms)


def _decimated(signal: np.ndarray, factor: int) -> np.ndarray:
    """The signal at a lower rate, with the same energy."""
    if factor == 1:
        return signal
    samples = -(-len(signal) // factor)
    slower = soxr.resample(signal, factor, 1)[:samples]
    return np.pad(slower, (0, samples - len(slower))) / np.sqrt(1 / factor)


@lru_cache(maxsize=128)
def _chroma_filters(rate: int, length: int, tuning: float) -> np.ndarray:
    """A Gaussian around each pitch class from C, (bins, 12), favouring the octaves near 880 Hz."""
    above_a0 = 12 * np.log2(np.arange(1, length // 2 + 2) * rate / length / 27.5) - tuning
    # The bin at 0 Hz has no pitch: it is put an octave and a half under the next.
    semitones = np.concatenate([[above_a0[0] - 18], above_a0])[:, None]
    widths, semitones = np.maximum(np.diff(semitones, axis=0), 1), semitones[:-1]
    distances = (semitones - np.arange(3, 15) + 6) % 12 - 6
    octave_weights = np.exp(-((semitones / 12 - 5) ** 2) / 8)
    return normalised(np.exp(-2 * (distances / widths) ** 2), 2) * octave_weights


@lru_cache(maxsize=128)
def _top_octave(rate: int, tuning: float) -> tuple[int, int, slice, np.ndarray]:
    """How often to halve the rate first, the frame length, the FFT bins used and their kernel."""
    octaves = octaves_under_nyquist(rate)
    steps = (np.arange(BINS_PER_OCTAVE) + tuning) / BINS_PER_OCTAVE
    frequencies = C1 * 2 ** (octaves - 1 + steps) / rate
    quality = 1 / np.tanh(np.log(2) / BINS_PER_OCTAVE)
    # A Hann window passes 1.5 bins.
    cutoff = frequencies[-1] * (1 + 0.75 / quality)
    spare_octaves = int(np.clip(np.ceil(np.log2(0.5 / cutoff)) - 2, 0, 10 - octaves))
    frequencies *= 2**spare_octaves
    durations = quality / frequencies
    length = 2 ** int(np.ceil(np.log2(durations[0])))
    wavelets = np.zeros((BINS_PER_OCTAVE, length), dtype=complex)
    for wavelet, frequency, duration in zip(wavelets, frequencies, durations, strict=True):
        times = np.arange(-duration // 2, duration // 2)
        window = np.hanning(len(times) + 1)[:-1]
        start = (length - len(times)) // 2
        wavelet[start : start + len(times)] = (
            np.exp(2j * np.pi * frequency * times) * window * np.sqrt(duration) / window.sum()
        )
    kernel = _without_weakest(fft.fft(wavelets)[:, : length // 2 + 1], share=0.01)
    used = np.flatnonzero(kernel.any(axis=0))
    band = slice(used[0], used[-1] + 1)
    return spare_octaves, length, band, kernel[:, band].T.copy()


def _without_weakest(rows: np.ndarray, *, share: float) -> np.ndarray:
    """Zeros in place of the smallest entries that make up this share of each row's magnitude."""
    ordered = np.sort(np.abs(rows))
    kept = np.cumsum(normalised(ordered, 1), axis=1) >= share
    least_kept = np.where(kept, ordered, np.inf).min(axis=1, keepdims=True)
    return np.where(np.abs(rows) >= least_kept, rows, 0)
