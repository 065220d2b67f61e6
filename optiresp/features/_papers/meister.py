"""The fifteen features of Meister et al. (2021), by librosa's definitions and defaults."""

from dataclasses import dataclass

import numpy as np

from optiresp.features import framing, tonal
from optiresp.features.base import FeatureSet, rate_setting, setting
from optiresp.features.librosa_loading import load_librosa

FRAME, HOP = 2048, 512
# Table 3: each feature, and how many values it has in a frame.
FEATURES = {
    "rms": 1,
    "zcr": 1,
    "bandwidth": 1,
    "centroid": 1,
    "contrast": 7,
    "flatness": 1,
    "flux": 1,
    "rolloff": 1,
    "mfcc": 20,
    "mfcc-delta": 20,
    "mfcc-delta2": 20,
    "chroma-cens": 12,
    "chroma-cqt": 12,
    "chroma-stft": 12,
    "tonnetz": 6,
}
STATISTICS = ("min", "max", "mean", "median", "variance", "q1", "q3")


@dataclass(frozen=True, kw_only=True)
class Meister(FeatureSet):
    """Seven statistics of each of fifteen common audio features (Meister et al. 2021)."""

    rate: int = rate_setting(48_000)
    silence_db: float = setting(60.0, low=1, high=300)

    def columns(self) -> list[str]:
        return [
            f"{feature}_{number:02}_{statistic}"
            for feature, count in FEATURES.items()
            for number in range(count)
            for statistic in STATISTICS
        ]

    def preprocess(self, signal: np.ndarray) -> np.ndarray:
        return framing.peak_normalised(self._trimmed(signal))

    def extract(self, signal: np.ndarray) -> np.ndarray:
        sound = self.preprocess(signal)
        by_name = self._by_frame(framing.at_least(sound, (framing.DELTA_FRAMES - 1) * HOP))
        rows = np.column_stack([by_name[feature] for feature in FEATURES]).T.copy()
        low, q1, median, q3, high = np.quantile(rows, [0, 0.25, 0.5, 0.75, 1], axis=1)
        statistics = [low, high, rows.mean(axis=1), median, rows.var(axis=1), q1, q3]
        return np.column_stack(statistics).ravel()

    def _trimmed(self, signal: np.ndarray) -> np.ndarray:
        levels = np.maximum(_rms(signal), 1e-5)
        loud = np.flatnonzero(levels > levels.max() * 10 ** (-self.silence_db / 20))
        kept = signal[loud[0] * HOP : (loud[-1] + 1) * HOP]
        return kept if kept.any() else signal

    def _by_frame(self, sound: np.ndarray) -> dict[str, np.ndarray]:
        """Each feature as (frames, values), all from one STFT and one constant-Q transform."""
        librosa, rate = load_librosa(), self.rate
        feature = librosa.feature
        powers = framing.power(framing.stft(np.pad(sound, FRAME // 2), FRAME, HOP))
        magnitudes = np.sqrt(powers)
        mel = librosa.power_to_db(powers @ framing.mel_filters(rate, FRAME, 128, rate / 2)).T
        cepstra = feature.mfcc(S=mel, n_mfcc=FEATURES["mfcc"])
        chroma = tonal.cqt_chroma(sound, magnitudes, rate, HOP)
        spectra = {"S": magnitudes.T, "sr": rate}
        centroid = feature.spectral_centroid(**spectra)
        by_value = {
            "rms": _rms(sound),
            "zcr": framing.zero_crossing_rate(np.pad(sound, FRAME // 2, mode="edge"), FRAME, HOP),
            "bandwidth": feature.spectral_bandwidth(**spectra, centroid=centroid),
            "centroid": centroid,
            "contrast": feature.spectral_contrast(**spectra, fmin=_lowest_contrast_edge(rate)),
            "flatness": feature.spectral_flatness(S=magnitudes.T),
            "flux": librosa.onset.onset_strength(S=mel, sr=rate),
            "rolloff": feature.spectral_rolloff(**spectra),
            "mfcc": cepstra,
            "mfcc-delta": feature.delta(cepstra),
            "mfcc-delta2": feature.delta(cepstra, order=2),
            "chroma-cens": tonal.energy_normalised(chroma).T,
            "chroma-cqt": tonal.normalised(chroma, np.inf).T,
            "chroma-stft": tonal.normalised(tonal.stft_chroma(powers, rate), np.inf).T,
            "tonnetz": tonal.tonnetz(chroma).T,
        }
        return {name: values.T for name, values in by_value.items()}


def _rms(signal: np.ndarray) -> np.ndarray:
    return load_librosa().feature.rms(y=signal, frame_length=FRAME, hop_length=HOP, dtype=float)[0]


def _lowest_contrast_edge(rate: int) -> float:
    """200 Hz, or as many octaves lower as lets the seven bands start under Nyquist."""
    lowest = 200.0
    while lowest * 2 ** (FEATURES["contrast"] - 2) >= rate / 2:
        lowest /= 2
    return lowest
