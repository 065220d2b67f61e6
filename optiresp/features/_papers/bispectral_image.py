"""The accumulated bispectrum image of Sangle and Gaikwad (2023), and their two baselines."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from optiresp.features import framing
from optiresp.features._papers import morlet
from optiresp.features.base import FeatureSet, rate_setting, setting

FRAME, HOP = 1024, 256
# Frames at a time: their spectra fit in the processor's cache.
BATCH = 96


@dataclass(frozen=True, kw_only=True)
class Image(FeatureSet):
    """The paper's preprocessing (section 2.1), and time resampled to a fixed number of rows."""

    rate: int = rate_setting(44_100)
    rows: int = setting(100, low=1, high=2000)
    silence_db: float = setting(40.0, low=1, high=300)
    pre_emphasis: float = setting(0.97, low=0, high=1)

    def preprocess(self, signal: np.ndarray) -> np.ndarray:
        signal = framing.peak_normalised(signal, 0.9)  # Eq. 1
        block = framing.frame_length(self.rate, 0.023)
        sound = framing.without_silence(signal, block=block, below_db=self.silence_db)
        sound[1:] -= self.pre_emphasis * sound[:-1]
        return framing.at_least(sound, FRAME + (framing.DELTA_FRAMES - 1) * HOP)


@dataclass(frozen=True, kw_only=True)
class BispectralImage(Image):
    """The magnitude of each frame's accumulated bispectrum (Sangle and Gaikwad 2023)."""

    log: bool = setting(True)
    bands: int = setting(FRAME // 4, low=1, high=FRAME // 4)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.rows, self.bands)

    def extract(self, signal: np.ndarray) -> np.ndarray:
        frames = framing.frames(self.preprocess(signal), FRAME, HOP)
        magnitudes = [
            np.abs(accumulated_bispectrum(fft.rfft(batch * framing.hann(FRAME))))
            for batch in np.split(frames, range(BATCH, len(frames), BATCH))
        ]
        image = resample_rows(np.concatenate(magnitudes), self.rows)
        if self.bands < image.shape[1]:
            image = resample_rows(image.T, self.bands).T
        return log_scaled(image, decades=10) if self.log else image


@dataclass(frozen=True, kw_only=True)
class MfccZcrKurtosis(Image):
    """Frames of 39 MFCC values, zero-crossing rate and kurtosis (Sangle and Gaikwad 2023)."""

    coefficients: int = setting(13, low=1, high=framing.MEL_BANDS)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.rows, 3 * self.coefficients + 2)

    def extract(self, signal: np.ndarray) -> np.ndarray:
        sound = self.preprocess(signal)
        powers = framing.power(framing.stft(sound, FRAME, HOP))
        cepstra = framing.mfcc(powers, rate=self.rate, count=self.coefficients)
        frames = framing.frames(sound, FRAME, HOP)
        squares = np.square(frames - frames.mean(axis=1, keepdims=True))
        kurtosis = FRAME * np.vecdot(squares, squares) / np.maximum(squares.sum(axis=1) ** 2, 1e-60)
        columns = [
            cepstra,
            framing.derivative(cepstra, 1),
            framing.derivative(cepstra, 2),
            framing.zero_crossing_rate(sound, FRAME, HOP),
            kurtosis,
        ]
        return resample_rows(np.column_stack(columns), self.rows)


@dataclass(frozen=True, kw_only=True)
class Scalogram(Image):
    """The power of a Morlet wavelet transform, as (time, frequency) (Sangle and Gaikwad 2023)."""

    scales: int = setting(256, low=2, high=1024)
    lowest: float = setting(50.0, low=10, high=800)
    bandwidth: float = setting(8.0, low=1, high=256)
    log: bool = setting(True)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.rows, self.scales)

    @property
    def frequencies(self) -> np.ndarray:
        return np.geomspace(self.lowest, framing.USABLE_BAND * self.rate / 2, self.scales)

    def extract(self, signal: np.ndarray) -> np.ndarray:
        sound = self.preprocess(signal)
        image = morlet.mean_powers(sound, self.frequencies / self.rate, self.bandwidth, self.rows)
        return log_scaled(image, decades=8) if self.log else image


def accumulated_bispectrum(spectra: np.ndarray) -> np.ndarray:
    """Eq. 3 over the principal domain: (frames, n + 1) spectra give (frames, n / 2) sums."""
    bins = spectra.shape[1]
    sums = np.empty((bins // 2, len(spectra)), dtype=spectra.dtype)
    # X[f] is common to its terms, which leaves one dot product and no plane to store.
    for f in range(bins // 2):
        np.vecdot(spectra[:, 2 * f :], spectra[:, f : bins - f], out=sums[f])
    return sums.T * spectra[:, : bins // 2]


def resample_rows(frames: np.ndarray, rows: int) -> np.ndarray:
    """Each row is the mean of the frames in its share of the time, so that none is passed over."""
    edges = np.linspace(0, len(frames), rows + 1)[:, None]
    starts = np.arange(len(frames))
    overlaps = np.maximum(0, np.minimum(edges[1:], starts + 1) - np.maximum(edges[:-1], starts))
    return overlaps @ frames * (rows / len(frames))


def log_scaled(image: np.ndarray, *, decades: int) -> np.ndarray:
    """The logarithm, from 0 at `decades` under the largest value to 1 at it."""
    relative = image / max(image.max(), np.finfo(float).tiny)
    return 1 + np.log10(np.maximum(relative, 10.0**-decades)) / decades
