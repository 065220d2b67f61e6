"""What a feature set makes of one clip, step by step, as numbers for a figure to draw.

A paper's set shows its own frames, spectrum, bispectrum or image. Any other gets a plain one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from optiresp.features import framing
from optiresp.features._papers import bispectral_image
from optiresp.features._papers.bispectral_image import accumulated_bispectrum, resample_rows
from optiresp.features._papers.lpcc import Lpcc
from optiresp.features._papers.wavelet_bispectrum import PowerSpectrum, WaveletBispectrum
from optiresp.features.base import FeatureSet

_MOST_POINTS = 400  # along any side: about a panel's pixels
_MOST_FRAMES = 64  # of the loudest, for a bispectrum
_FLOOR = 1e-40  # far under any recorded sound, even cubed
_TIME, _FREQUENCY = "Time (s)", "Frequency (Hz)"

Axis = tuple[str, float, float]  # the label, and the first and last value


@dataclass(frozen=True)
class Plot:
    """A curve (x,); an outline (2, x) of lows and highs; or, given `y`, a surface (y, x)."""

    values: np.ndarray
    label: str
    x: Axis
    y: Axis | None = None


def plot(step: str, features: FeatureSet, signal: np.ndarray, rate: int) -> Plot:
    """`signal` is at `rate`: the recording's own for the step `raw`, and else the set's."""
    signal = np.asarray(signal, dtype=float)
    return _waveform(signal, rate) if step == "raw" else _STEPS[step](features, signal)


def has_own(step: str, features: FeatureSet) -> bool:
    """Whether the set itself computes this step."""
    return {
        "spectrum": isinstance(features, PowerSpectrum),
        "bispectrum": isinstance(features, WaveletBispectrum | bispectral_image.BispectralImage),
        "image": len(features.shape) == 2,
        "durations": type(features).preprocess is not FeatureSet.preprocess,
    }.get(step, False)


@dataclass(frozen=True, kw_only=True)
class Duration(FeatureSet):
    """The seconds that another set's preprocessing keeps. As a set, it is extracted and cached."""

    of: FeatureSet

    def columns(self) -> list[str]:
        return ["seconds"]

    def extract(self, signal: np.ndarray) -> list[float]:
        return [len(self.of.preprocess(signal)) / self.rate]

    def key(self) -> str:
        return f"Duration v{self.version} {self.of.key()}"


def _waveform(signal: np.ndarray, rate: int) -> Plot:
    """Always an outline, so that a result folder holds no sound that can be played."""
    starts = np.linspace(0, len(signal), min(len(signal), _MOST_POINTS), endpoint=False).astype(int)
    outline = np.stack([end.reduceat(signal, starts) for end in (np.minimum, np.maximum)])
    return Plot(outline, "Amplitude", (_TIME, 0, len(signal) / rate))


def _frames(features: FeatureSet, signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The frames of the preprocessed signal, and their window."""
    if isinstance(features, Lpcc):
        length, hop = features.frame, features.frame - features.overlap
        return framing.frames(signal, length, hop), np.hamming(length)
    length, hop = bispectral_image.FRAME, bispectral_image.HOP
    if not isinstance(features, bispectral_image.Image):
        length = framing.frame_length(features.rate)
        hop = length // 2
    return framing.frames(features.preprocess(signal), length, hop), framing.hann(length)


def _loudest(frames: np.ndarray, count: int) -> np.ndarray:
    return frames[np.argsort(-np.vecdot(frames, frames), kind="stable")[:count]]


def _frame(features: FeatureSet, signal: np.ndarray, *, windowed: bool = False) -> Plot:
    frames, window = _frames(features, signal)
    (frame,) = _loudest(frames, 1)
    return Plot(frame * window if windowed else frame, "Amplitude", ("Sample", 0, len(frame) - 1))


def _densities(features: FeatureSet, signal: np.ndarray) -> np.ndarray:
    """The one-sided power density of each frame."""
    frames, window = _frames(features, signal)
    return framing.power(fft.rfft(frames * window)) * 2 / (features.rate * np.sum(window**2))


def _spectrum(features: FeatureSet, signal: np.ndarray) -> Plot:
    if isinstance(features, PowerSpectrum):
        density = features.welch(features.filtered(signal))
        low, high = fft.rfftfreq(features.window, 1 / features.rate)[features.band][[0, -1]]
    else:
        density, low, high = _densities(features, signal).mean(axis=0), 0, features.rate / 2
    return Plot(_decibels(density), "Power (dB/Hz)", (_FREQUENCY, float(low), float(high)))


def _bispectrum(features: FeatureSet, signal: np.ndarray) -> Plot:
    """Over the triangle in which the two frequencies' sum is in the band."""
    if isinstance(features, WaveletBispectrum):
        plane = features.bispectra(features.filtered(signal))[0]
        low, high = features.frequencies[[0, len(plane) - 1]].tolist()
    else:
        frames, window = _frames(features, signal)
        # The paper's set describes single frames; elsewhere, a mean brings out coupled phases.
        count = 1 if has_own("bispectrum", features) else _MOST_FRAMES
        spectra = fft.rfft(_loudest(frames, count) * window)
        bins = spectra.shape[1]
        plane, low, high = np.zeros((bins, bins)), 0, features.rate / 2
        for f in range(bins):
            sums = spectra[:, f] @ (spectra[:, : bins - f] * spectra[:, f:].conj())
            plane[f, : bins - f] = np.abs(sums) / len(spectra)
    levels = _decibels(_shrunk(plane))
    levels[np.add(*np.indices(levels.shape)) >= len(levels)] = np.nan
    return Plot(levels, "Magnitude (dB)", ("f1 (Hz)", low, high), ("f2 (Hz)", low, high))


def _accumulated(features: FeatureSet, signal: np.ndarray) -> Plot:
    frames, window = _frames(features, signal)
    (sums,) = np.abs(accumulated_bispectrum(fft.rfft(_loudest(frames, 1) * window)))
    top = (len(sums) - 1) * features.rate / len(window)
    return Plot(_decibels(sums), "Magnitude (dB)", ("f1 (Hz)", 0, top))


def _image(features: FeatureSet, signal: np.ndarray) -> Plot:
    if has_own("image", features):
        rows, bands = features.shape
        values = _shrunk(features(signal)).T
        return Plot(values, "Value", ("Frame", 0, rows - 1), ("Band", 0, bands - 1))
    # Every clip gets the same number of frames, so that several can be averaged.
    densities = resample_rows(_densities(features, signal), _MOST_POINTS // 2)
    time, band = ("Time (% of the clip)", 0, 100), (_FREQUENCY, 0, features.rate / 2)
    return Plot(_decibels(_shrunk(densities)).T, "Power (dB/Hz)", time, band)


def _shrunk(surface: np.ndarray) -> np.ndarray:
    for _ in range(2):
        if len(surface) > _MOST_POINTS:
            surface = resample_rows(surface, _MOST_POINTS // 2)
        surface = surface.T
    return surface


def _decibels(values: np.ndarray) -> np.ndarray:
    """Within 120 of the highest, so that digital silence does not set the scale."""
    levels = framing.decibels(values, floor=_FLOOR)
    return np.maximum(levels, levels.max() - 120)


_STEPS: dict[str, Callable[[FeatureSet, np.ndarray], Plot]] = {
    "preprocessed": lambda features, signal: _waveform(features.preprocess(signal), features.rate),
    "frame": _frame,
    "windowed": lambda features, signal: _frame(features, signal, windowed=True),
    "spectrum": _spectrum,
    "bispectrum": _bispectrum,
    "accumulated": _accumulated,
    "image": _image,
}
