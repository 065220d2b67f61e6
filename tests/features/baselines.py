"""Each feature set as a researcher's script would compute it: the tests' oracles, and the other
side of benchmarks/features.py. Nothing here uses optiresp."""

import warnings

import librosa
import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.signal import correlate, get_window


def plain_meister(signal, rate, *, octaves=7, contrast_from=200.0):
    """One librosa call a feature. Returns {column name: value}."""
    y = librosa.util.normalize(librosa.effects.trim(signal, top_db=60)[0])
    feature = librosa.feature
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "n_fft=.* is too large")
        mfcc = feature.mfcc(y=y, sr=rate)
        by_frame = {
            "rms": feature.rms(y=y),
            "zcr": feature.zero_crossing_rate(y),
            "bandwidth": feature.spectral_bandwidth(y=y, sr=rate),
            "centroid": feature.spectral_centroid(y=y, sr=rate),
            "contrast": feature.spectral_contrast(y=y, sr=rate, fmin=contrast_from),
            "flatness": feature.spectral_flatness(y=y),
            "flux": librosa.onset.onset_strength(y=y, sr=rate)[None],
            "rolloff": feature.spectral_rolloff(y=y, sr=rate),
            "mfcc": mfcc,
            "mfcc-delta": feature.delta(mfcc),
            "mfcc-delta2": feature.delta(mfcc, order=2),
            "chroma-cens": feature.chroma_cens(y=y, sr=rate, n_octaves=octaves),
            "chroma-cqt": feature.chroma_cqt(y=y, sr=rate, n_octaves=octaves),
            "chroma-stft": feature.chroma_stft(y=y, sr=rate),
            "tonnetz": feature.tonnetz(y=y, sr=rate, n_octaves=octaves),
        }
    columns = {}
    for name, rows in by_frame.items():
        statistics = {
            "min": rows.min(axis=1),
            "max": rows.max(axis=1),
            "mean": rows.mean(axis=1),
            "median": np.median(rows, axis=1),
            "variance": rows.var(axis=1),
            "q1": np.percentile(rows, 25, axis=1),
            "q3": np.percentile(rows, 75, axis=1),
        }
        for number in range(len(rows)):
            for statistic, values in statistics.items():
                columns[f"{name}_{number:02}_{statistic}"] = values[number]
    return columns


def plain_lpcc(signal, coefficients):
    """A frame at a time: SciPy's Toeplitz solver, then Eq. 6 of Mukherjee et al. (2021)."""
    window = get_window("hamming", 256, fftbins=False)
    cepstra = []
    for start in range(0, len(signal) - 255, 156):
        frame = signal[start : start + 256] * window
        lags = correlate(frame, frame, method="direct")[255 : 256 + coefficients]
        p = solve_toeplitz(lags[:-1], lags[1:])
        c = np.zeros(coefficients)
        for r in range(1, coefficients + 1):
            c[r - 1] = p[r - 1] + np.dot(np.arange(1, r) * c[: r - 1], p[: r - 1][::-1]) / r
        cepstra.append(c)
    return np.concatenate([np.argsort(np.sum(cepstra, axis=0)) + 1, np.std(cepstra, axis=0)])


def plain_morlet(signal, rate, frequencies, bandwidth):
    """Eqs. 1 and 2 of Dubey et al. (2020) as a correlation in time, (frequencies, samples)."""
    rows = []
    for scale in rate / np.asarray(frequencies):
        reach = int(5 * np.sqrt(bandwidth) * scale)
        t = np.arange(-reach, reach + 1) / scale
        wavelet = np.exp(-(t**2) / bandwidth + 2j * np.pi * t) / np.sqrt(np.pi * bandwidth)
        rows.append(correlate(signal, wavelet, mode="same") / np.sqrt(scale))
    return np.array(rows)


def plain_wavelet_bispectrum(signal, rate, frequencies, bandwidth):
    """Eq. 3 of Dubey et al. (2020) a sample, a pair at a time. Returns {(f1, f2): value}."""
    w = dict(zip(frequencies, plain_morlet(signal, rate, frequencies, bandwidth), strict=True))
    return {
        (f1, f2): np.mean(w[f1 + f2].conj() * w[f1] * w[f2])
        for f1 in frequencies
        for f2 in frequencies
        if f1 <= f2 and f1 + f2 in w
    }


def plain_accumulated_bispectrum(sound):
    """Each frame's bispectrum in NumPy, summed over the principal domain: (frames, 256)."""
    window = get_window("hann", 1024)
    f, g = np.ogrid[:256, :513]
    total, principal = f + g, (f <= g) & (f + g <= 512)
    rows = []
    for start in range(0, len(sound) - 1023, 256):
        x = np.fft.fft(sound[start : start + 1024] * window)
        bispectrum = np.outer(x[:256], x[:513]) * x.conj()[total]
        rows.append(np.abs(bispectrum.sum(axis=1, where=principal)))
    return np.array(rows)
