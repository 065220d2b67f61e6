"""Mel spectra and cepstra as sequences, for the models that read frames."""

from dataclasses import dataclass

import numpy as np

from optiresp.features import framing
from optiresp.features.base import FeatureSet, setting


@dataclass(frozen=True, kw_only=True)
class LoudestFrames(FeatureSet):
    frames: int = setting(96, low=2, high=10_000)
    silence_db: float = setting(40.0, low=1, high=300)

    def powers(self, signal: np.ndarray) -> np.ndarray:
        """Exactly `frames` power spectra: a long clip's loudest run, or a short clip repeated."""
        length = framing.frame_length(self.rate)
        powers = framing.power(framing.stft(signal - signal.mean(), length, length // 2))
        energy = powers.sum(axis=1)
        kept = np.flatnonzero(energy >= energy.max() * 10 ** (-self.silence_db / 10))
        if len(kept) > self.frames:
            start = np.convolve(energy[kept], np.ones(self.frames), mode="valid").argmax()
            kept = kept[start : start + self.frames]
        return powers[np.resize(kept, self.frames)]


@dataclass(frozen=True, kw_only=True)
class MfccFrames(LoudestFrames):
    """MFCC frames of the loudest stretch of sound, as (time, coefficients)."""

    coefficients: int = setting(13, low=1, high=framing.MEL_BANDS)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.frames, self.coefficients)

    def extract(self, signal: np.ndarray) -> np.ndarray:
        return framing.mfcc(self.powers(signal), rate=self.rate, count=self.coefficients)


@dataclass(frozen=True, kw_only=True)
class LogMel(LoudestFrames):
    """Mel spectra of the loudest stretch of sound, in decibels, as (time, bands)."""

    bands: int = setting(32, low=1, high=64)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.frames, self.bands)

    def extract(self, signal: np.ndarray) -> np.ndarray:
        return framing.log_mel(self.powers(signal), rate=self.rate, bands=self.bands)
