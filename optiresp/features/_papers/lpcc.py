"""Linear predictive cepstral coefficients, graded as by Mukherjee et al. (2021)."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from optiresp.errors import InputError
from optiresp.features import framing
from optiresp.features.base import FeatureSet, setting

# A floor of white noise at -90 dB keeps the recursion stable on tones and band-limited sound.
NOISE_FLOOR = 1e-9


@dataclass(frozen=True, kw_only=True)
class Lpcc(FeatureSet):
    """LPCC numbers graded by their sums, then their deviations (Mukherjee et al. 2021)."""

    coefficients: int = setting(30, low=1, high=200)
    frame: int = setting(256, low=16, high=16_384)
    overlap: int = setting(100, low=0, high=16_383)

    def check_settings(self) -> None:
        for name in ("coefficients", "overlap"):
            if (value := getattr(self, name)) >= self.frame:
                raise InputError(f"'{name}' must be less than 'frame' ({self.frame}); got {value}.")

    def columns(self) -> list[str]:
        numbers = range(1, self.coefficients + 1)
        return [f"{kind}_{number:02}" for kind in ("grade", "std") for number in numbers]

    def extract(self, signal: np.ndarray) -> np.ndarray:
        frames = framing.frames(signal, self.frame, self.frame - self.overlap)
        frames = frames[frames.any(axis=1)]
        if not len(frames):
            raise InputError("every whole frame of the clip is silent")
        cepstra = cepstrum(predictors(frames * np.hamming(self.frame), self.coefficients))
        grades = np.argsort(cepstra.sum(axis=1), kind="stable") + 1
        return np.concatenate([grades, cepstra.std(axis=1)])


def predictors(frames: np.ndarray, order: int) -> np.ndarray:
    """The p of Eq. 3, (order, frames), by Levinson's recursion on all frames at once."""
    size = fft.next_fast_len(frames.shape[1] + order, real=True)
    lags = fft.irfft(framing.power(fft.rfft(frames, size)), size)[:, : order + 1].T.copy()
    found = np.zeros((order, len(frames)))
    error = lags[0] * (1 + NOISE_FLOOR) + np.finfo(float).tiny
    for known in range(order):
        so_far = found[:known]
        missed = lags[known + 1] - np.einsum("kf,kf->f", so_far, lags[known:0:-1])
        found[known] = reflection = missed / error
        so_far -= reflection * so_far[::-1]
        error -= reflection * missed
    return found


def cepstrum(predictors: np.ndarray) -> np.ndarray:
    """Eq. 6 without C0, (order, frames)."""
    numbers = np.arange(1, len(predictors) + 1)[:, None]
    # Multiplied through by r, the recursion is a plain convolution in r * C_r.
    weighted = numbers * predictors
    for known in range(1, len(predictors)):
        weighted[known] += np.einsum("kf,kf->f", weighted[:known], predictors[known - 1 :: -1])
    return weighted / numbers
