"""Eight features of the peaks of a wavelet bispectrum or a Welch spectrum (Dubey et al. 2020)."""

from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from scipy import fft, ndimage
from scipy.signal import butter, get_window, sosfilt

from optiresp.errors import InputError
from optiresp.features import framing
from optiresp.features._papers import morlet
from optiresp.features.base import FeatureSet, rate_setting, setting

# In the order of the paper's Table 1.
FEATURES = (
    "global_max",
    "global_min",
    "contour_distance",
    "above_mean",
    "local_mean",
    "time_mean",
    "local_max",
    "local_std",
)
BAND_TOP = 2000
# Far under any recorded sound, even cubed.
FLOOR = 1e-40


@dataclass(frozen=True, kw_only=True)
class PeakFeatures(FeatureSet):
    """The filters, segments and features that the two spectra share."""

    rate: int = rate_setting(4000)
    segment: int = setting(1024, low=64, high=65_536)
    high_pass: float = setting(150.0, low=20, high=400)
    log: bool = setting(True)
    prefix: ClassVar[str]

    @property
    def top(self) -> float:
        return min(BAND_TOP, framing.USABLE_BAND * self.rate / 2)

    def columns(self) -> list[str]:
        return [f"{self.prefix}_{name}" for name in FEATURES]

    def preprocess(self, signal: np.ndarray) -> np.ndarray:
        return self.filtered(signal)

    def filtered(self, signal: np.ndarray) -> np.ndarray:
        return sosfilt(_filters(self.rate, self.high_pass), signal - signal.mean())

    def segments(self, samples: int) -> list[tuple[int, int]]:
        """Start and end of each. A remainder under half a segment joins the last one."""
        count = max(1, int(samples / self.segment + 0.5))
        return list(pairwise([*range(0, count * self.segment, self.segment), samples]))

    def summarise(
        self, whole: np.ndarray, parts: np.ndarray, *, domain: np.ndarray, spacing: float
    ) -> list[float]:
        """The eight features of the whole signal's spectrum and of its segments' spectra."""
        level: Any = partial(framing.decibels, floor=FLOOR) if self.log else np.asarray
        values = whole[domain]
        local = np.concatenate([part[strong_peaks(part, domain)] for part in parts])
        if not local.size:
            raise InputError(f"the clip has no sound above {self.high_pass:g} Hz")
        peaks = np.argwhere(strong_peaks(whole, domain))
        return [
            level(values.max()),
            level(values.min()),
            spacing * np.mean([contour_distance(whole, peak) for peak in peaks]),
            level(values[values >= min(values.mean(), values.max())].mean()),
            level(local.mean()),
            level(parts[:, domain].mean()),
            level(local.max()),
            level(local).std(),
        ]


@dataclass(frozen=True, kw_only=True)
class WaveletBispectrum(PeakFeatures):
    """Eight features of the peaks of the Morlet wavelet bispectrum (Dubey et al. 2020)."""

    step: float = setting(25.0, low=5, high=100)
    bandwidth: float = setting(8.0, low=1, high=256)
    prefix: ClassVar[str] = "bispectrum"

    @property
    def frequencies(self) -> np.ndarray:
        """Multiples of `step`, so that the sum of any two is on the grid or beyond it."""
        first = np.ceil(self.high_pass / self.step)
        return self.step * np.arange(first, self.top // self.step + 1)

    def check_settings(self) -> None:
        if 2 * self.frequencies[0] > self.frequencies[-1]:
            raise InputError(
                f"no two frequencies above {self.high_pass:g} Hz sum to {self.top:g} Hz or less. "
                "Lower 'high_pass' or 'step', or raise 'rate'."
            )

    def bispectra(self, signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Magnitudes of Eq. 3 a sample, on `frequencies` squared: the whole's, each segment's."""
        grid = tuple(self.frequencies / self.rate)
        count, offset = len(grid), round(self.frequencies[0] / self.step)
        spans = self.segments(len(signal))
        # At unit peak, cubes stay within single precision.
        peak = np.abs(signal).max()
        scaled = signal / peak
        sums = np.zeros((len(spans), count - offset, count - offset), dtype=complex)
        for plane, (start, end) in zip(sums, spans, strict=True):
            wavelets = morlet.transform(scaled, start, end, grid, self.bandwidth)
            for low in range((count - offset + 1) // 2):
                high = slice(low, count - offset - low)
                at_sum = wavelets[2 * low + offset :]
                plane[low, high] = plane[high, low] = np.vecdot(
                    at_sum, wavelets[high] * wavelets[low]
                )
        sums *= peak**3
        return np.abs(sums.sum(axis=0)) / len(signal), np.abs(sums) / np.diff(spans)[..., None]

    def extract(self, signal: np.ndarray) -> list[float]:
        whole, parts = self.bispectra(self.preprocess(signal))
        first, second = np.indices(whole.shape)
        domain = np.asarray((first <= second) & (first + second < len(whole)))
        return self.summarise(whole, parts, domain=domain, spacing=self.step)


@dataclass(frozen=True, kw_only=True)
class PowerSpectrum(PeakFeatures):
    """Eight features of the peaks of the Welch spectrum (Dubey et al. 2020)."""

    window: int = setting(256, low=16, high=32_768)
    beta: float = setting(8.0, low=0, high=40)
    prefix: ClassVar[str] = "power"

    @property
    def band(self) -> np.ndarray:
        frequencies = fft.rfftfreq(self.window, 1 / self.rate)
        return (self.high_pass <= frequencies) & (frequencies <= self.top)

    def check_settings(self) -> None:
        if 2 * self.window > self.segment:
            raise InputError(
                f"'window' must be at most half of 'segment' ({self.segment}); got {self.window}."
            )
        if self.band.sum() < 3:
            raise InputError(
                f"a 'window' of {self.window} samples at {self.rate} Hz leaves under three "
                f"frequencies below {self.top:g} Hz. Lengthen it, or lower 'rate'."
            )

    def welch(self, signal: np.ndarray) -> np.ndarray:
        """The one-sided density of Eqs. 4-9 within the band."""
        taper = _kaiser(self.window, self.beta)
        frames = framing.frames(signal, self.window, self.window - self.window // 2)
        periodograms = framing.power(fft.rfft(frames * taper)[:, self.band])
        return periodograms.mean(axis=0) * 2 / (self.rate * np.sum(taper**2))

    def extract(self, signal: np.ndarray) -> list[float]:
        sound = self.preprocess(signal)
        whole = self.welch(sound)
        parts = np.stack([self.welch(sound[start:end]) for start, end in self.segments(len(sound))])
        everywhere = np.ones(len(whole), dtype=bool)
        return self.summarise(whole, parts, domain=everywhere, spacing=self.rate / self.window)


def strong_peaks(spectrum: np.ndarray, domain: np.ndarray) -> np.ndarray:
    """A mask of the local maxima that reach the mean height of all of them."""
    highest_nearby = ndimage.maximum_filter(spectrum, size=3, mode="constant")
    peaks = domain & (spectrum == highest_nearby) & (spectrum > FLOOR)
    if not peaks.any():
        return peaks
    heights = spectrum[peaks]
    # Rounding can put the mean of equal heights just above them.
    return peaks & (spectrum >= min(heights.mean(), heights.max()))


def contour_distance(spectrum: np.ndarray, peak: np.ndarray) -> float:
    """The mean distance in grid steps, along rays from a peak, to where it has half its height."""
    angles = np.linspace(0, 2 * np.pi, 16 if spectrum.ndim == 2 else 2, endpoint=False)
    directions = np.stack([np.cos(angles), np.sin(angles)])[: spectrum.ndim]
    step = 0.5
    distances = np.arange(0, np.linalg.norm(spectrum.shape) + 2, step)
    points = peak[:, None, None] + directions[..., None] * distances
    # The spectrum is zero beyond its band, so every ray ends.
    rays = ndimage.map_coordinates(spectrum, points, order=1, mode="grid-constant")
    half = spectrum[tuple(peak)] / 2
    crossed = np.argmax(rays < half, axis=1)
    before, after = (rays[np.arange(len(rays)), at] for at in (crossed - 1, crossed))
    return float(step * np.mean(crossed - (half - after) / (before - after)))


@cache
def _filters(rate: int, high_pass: float) -> np.ndarray:
    """Butterworth high-passes against a drifting offset and against heart sounds."""
    cuts = ((1, 7.5), (4, high_pass))
    return np.vstack([butter(order, cut, "highpass", fs=rate, output="sos") for order, cut in cuts])


@cache
def _kaiser(length: int, beta: float) -> np.ndarray:
    return get_window(("kaiser", beta), length)
