"""MFCC as a sequence, for the models that read frames."""

from dataclasses import dataclass

import numpy as np

from optiresp.features import framing
from optiresp.features.base import FeatureSet, setting


@dataclass(frozen=True, kw_only=True)
class MfccFrames(FeatureSet):
    """MFCC frames of the loudest stretch of sound, as (time, coefficients)."""

    frames: int = setting(96, low=2, high=10_000)
    coefficients: int = setting(13, low=1, high=framing.MEL_BANDS)
    silence_db: float = setting(40.0, low=1, high=300)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.frames, self.coefficients)

    def extract(self, signal: np.ndarray) -> np.ndarray:
        length = framing.frame_length(self.rate)
        powers = framing.power(framing.stft(signal - signal.mean(), length, length // 2))
        energy = powers.sum(axis=1)
        kept = np.flatnonzero(energy >= energy.max() * 10 ** (-self.silence_db / 10))
        if len(kept) > self.frames:
            start = np.convolve(energy[kept], np.ones(self.frames), mode="valid").argmax()
            kept = kept[start : start + self.frames]
        cepstra = framing.mfcc(powers[kept], rate=self.rate, count=self.coefficients)
        return cepstra[np.arange(self.frames) % len(kept)]
