"""A feature set that does not hear one band of frequencies."""

from dataclasses import dataclass

import numpy as np

from optiresp.features.base import FeatureSet

# Beyond each edge, as a share of it: what still goes wholly, and what fades back in.
_MARGIN, _FADE = 0.02, 0.04


@dataclass(frozen=True, kw_only=True)
class Occluded(FeatureSet):
    inner: FeatureSet
    low: float  # in Hz
    high: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", self.inner.rate)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.inner.shape

    def columns(self) -> list[str]:
        return self.inner.columns()

    def key(self) -> str:
        return f"Occluded v{self.version} {self.low:g} {self.high:g} {self.inner.key()}"

    def extract(self, signal: np.ndarray) -> np.ndarray:
        return self.inner(without_band(signal, self.rate, self.low, self.high))


def without_band(signal: np.ndarray, rate: float, low: float, high: float) -> np.ndarray:
    """A filter's slopes would leave enough of a loud sound for a refitted model to find."""
    # Mirrored, so that the clip's two ends do not meet in a click.
    spectrum = np.fft.rfft(np.concatenate([signal, signal[::-1]]))
    hertz = np.fft.rfftfreq(2 * len(signal), 1 / rate)
    outside = np.maximum(hertz / high - 1, 1 - hertz / low if low else 0)
    gains = np.sin(np.pi / 2 * np.clip((outside - _MARGIN) / _FADE, 0, 1)) ** 2
    return np.fft.irfft(spectrum * gains)[: len(signal)]
