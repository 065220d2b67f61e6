"""The features of Awais et al. (2023), from the EMCD mean curve and the remainder."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import ClassVar

import numpy as np
from scipy.signal import find_peaks, peak_widths

from optiresp.features import framing
from optiresp.features._papers.emcd import decompose
from optiresp.features.base import FeatureSet, setting

COMPONENTS = ("curve", "remainder")


class Components:
    """The mean curve and the remainder of one clip, with the STFT that the families share."""

    def __init__(self, signals: np.ndarray, rate: int) -> None:
        self.signals = signals
        self.length = framing.frame_length(rate)

    @cached_property
    def spectra(self) -> np.ndarray:
        """(2, frames, bins)"""
        return np.stack([framing.stft(one, self.length, self.length // 2) for one in self.signals])

    @cached_property
    def powers(self) -> np.ndarray:
        return framing.power(self.spectra)


@dataclass(frozen=True, kw_only=True)
class Decomposed(FeatureSet):
    """A family of features of the two components. Families fuse by inheritance."""

    depth: int = setting(1, low=1, high=32)
    silence_db: float = setting(60.0, low=1, high=300)

    def preprocess(self, signal: np.ndarray) -> np.ndarray:
        block = framing.frame_length(self.rate) // 2
        # Digital silence has no extrema, and a spline across it swings far beyond the signal.
        return framing.without_silence(signal, block=block, below_db=self.silence_db)

    def extract(self, signal: np.ndarray) -> np.ndarray:
        # Coherence needs several frames: that of one frame is always 1.
        sound = framing.at_least(self.preprocess(signal), 3 * framing.frame_length(self.rate))
        curve = decompose(sound, max_levels=self.depth)[0]
        return self.describe(Components(np.stack([curve, sound - curve]), self.rate))

    def describe(self, components: Components) -> np.ndarray:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Mfcc(Decomposed):
    """Mean and deviation of each MFCC of the EMCD components (Awais et al. 2023)."""

    coefficients: int = setting(13, low=1, high=framing.MEL_BANDS)

    def columns(self) -> list[str]:
        names = product(COMPONENTS, ("mean", "std"), range(self.coefficients))
        return [f"mfcc_{part}_{number:02}_{statistic}" for part, statistic, number in names]

    def describe(self, components: Components) -> np.ndarray:
        values = []
        for powers in components.powers:
            cepstra = framing.mfcc(powers, rate=self.rate, count=self.coefficients)
            values += [cepstra.mean(axis=0), cepstra.std(axis=0)]
        return np.concatenate(values)


@dataclass(frozen=True, kw_only=True)
class Spectral(Decomposed):
    """Welch peaks, band levels, cross-spectrum and coherence (Awais et al. 2023)."""

    peaks: int = setting(3, low=1, high=10)
    bands: int = setting(6, low=1, high=16)

    def columns(self) -> list[str]:
        bands = [f"band{number + 1}" for number in range(self.bands)]
        of_peaks = product(range(1, self.peaks + 1), ("amplitude", "frequency", "width"))
        of_each = [f"peak{number}_{what}" for number, what in of_peaks]
        of_each += map("_".join, product(("spectrogram", "stft"), bands))
        names = [*product(COMPONENTS, of_each), *product(("csd", "coherence"), bands)]
        return [f"spectral_{first}_{second}" for first, second in names]

    def describe(self, components: Components) -> np.ndarray:
        frequencies = np.fft.rfftfreq(components.length, 1 / self.rate)
        edges = framing.mel_spaced(framing.USABLE_BAND * self.rate / 2, self.bands + 1)
        bands = np.stack(
            [(low < frequencies) & (frequencies <= high) for low, high in pairwise(edges)], axis=1
        )
        band_mean = bands / bands.sum(axis=0)
        # One-sided densities, as Welch's method scales them.
        scale = 2 / (self.rate * np.sum(framing.hann(components.length) ** 2))
        welch = components.powers.mean(axis=1) * scale
        values = []
        for density, powers in zip(welch, components.powers, strict=True):
            values += [
                self._strongest_peaks(density[frequencies <= edges[-1]], frequencies[1]),
                framing.decibels(density @ band_mean),
                framing.decibels(powers * scale @ band_mean).std(axis=0),
            ]
        curve, remainder = components.spectra
        cross = np.abs((curve.conj() * remainder).mean(axis=0)) * scale
        coherence = cross**2 / np.maximum(welch[0] * welch[1], 1e-60)  # Eq. 9
        return np.concatenate([*values, framing.decibels(cross @ band_mean), coherence @ band_mean])

    def _strongest_peaks(self, density: np.ndarray, spacing: float) -> np.ndarray:
        """Level in dB, frequency and width at half prominence in Hz, strongest first."""
        at = find_peaks(density, prominence=1e-12 * density.max())[0]
        at = at[np.argsort(-density[at], kind="stable")[: self.peaks]]
        # A peak that is not there has the spectrum's lowest level, and no frequency or width.
        table = np.tile([framing.decibels(density.min()), 0.0, 0.0], (self.peaks, 1))
        table[: len(at)] = np.column_stack(
            [framing.decibels(density[at]), at * spacing, peak_widths(density, at)[0] * spacing]
        )
        return table.ravel()


@dataclass(frozen=True, kw_only=True)
class Statistical(Decomposed):
    """Six statistics of the samples of the EMCD components (Awais et al. 2023)."""

    version: ClassVar[int] = 2

    def columns(self) -> list[str]:
        statistics = ("mean", "median", "std", "variance", "min", "max")
        return [f"statistical_{part}_{name}" for part, name in product(COMPONENTS, statistics)]

    def describe(self, components: Components) -> np.ndarray:
        return np.ravel(
            [
                [x.mean(), np.median(x), x.std(), x.var(), x.min(), x.max()]
                for x in components.signals
            ]
        )


FAMILIES = (Mfcc, Spectral, Statistical)


@dataclass(frozen=True, kw_only=True)
class Odec(Mfcc, Spectral, Statistical):
    """The MFCC, spectral and statistical features, fused (Awais et al. 2023)."""

    def columns(self) -> list[str]:
        return [name for family in FAMILIES for name in family.columns(self)]

    def describe(self, components: Components) -> np.ndarray:
        return np.concatenate([family.describe(self, components) for family in FAMILIES])
