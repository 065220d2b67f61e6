"""What a listener attends to: the spectrum's shape, steady tones, clicks and rhythm."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from threading import Lock

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from threadpoolctl import ThreadpoolController

from optiresp.features import framing
from optiresp.features.base import FeatureSet, setting

_MEL_BANDS = 40
_CEPSTRA = 20
_REGIONS = 5  # equal runs of mel bands
_STRETCHES = 5  # equal runs of time
_ENVELOPE_BANDS = 8
_RATES = (2.0, 4.0, 8.0, 16.0, 32.0)  # Hz
_SCALES = (0.0, 1 / 16, 1 / 8, 1 / 4)  # cycles a mel band
_BLOCK = 2**15  # samples of frames at a time, so that they stay in the processor's cache
_SPREAD = ("p10", "p50", "p90", "sd")

_libraries, _limiting = cache(ThreadpoolController), Lock()

Named = dict[str, np.ndarray]


@dataclass(frozen=True, kw_only=True)
class Texture(FeatureSet):
    """Log-mel statistics, tonality (wheezes), impulsiveness (crackles) and modulation."""

    silence_db: float = setting(50.0, low=1, high=300)
    seconds: float = setting(12.0, low=0.5, high=3600)

    def columns(self) -> list[str]:
        return _names(self.rate)

    def preprocess(self, signal: np.ndarray) -> np.ndarray:
        sound = framing.without_silence(
            signal - signal.mean(), block=self.rate // 50, below_db=self.silence_db
        )
        return sound[: round(self.seconds * self.rate)]

    def extract(self, signal: np.ndarray) -> np.ndarray:
        groups = _groups(self.preprocess(signal), self.rate)
        return np.concatenate([values.ravel() for values in groups.values()])


@cache
def _names(rate: int) -> list[str]:
    groups = _groups(np.sin(np.arange(rate) ** 1.5), rate)
    return [
        "_".join(["texture", name, *(str(place + 1) for place in index)])
        for name, values in groups.items()
        for index in np.ndindex(values.shape)
    ]


def _groups(sound: np.ndarray, rate: int) -> Named:
    whole = {"duration": np.log(len(sound) / rate), "level": framing.decibels(np.mean(sound**2))}
    sound = framing.peak_normalised(framing.at_least(sound, rate // 4)).astype(np.float32)
    length = framing.frame_length(rate)
    # On products this small, further threads only wait, and double the processor's time.
    with _limiting, _libraries().limit(limits=1, user_api="blas"):
        levels = _band_levels(sound, rate, length, _MEL_BANDS)
        envelopes = _band_levels(sound, rate, length // 4, _ENVELOPE_BANDS)
        modulation = _modulation(levels, frames_a_second=4 * rate / length)
    shape, tones = _spectral_shape(levels), _tonality(sound, rate, 2 * length)
    return whole | shape | modulation | tones | _impulsiveness(envelopes)


def _powers(sound: np.ndarray, length: int) -> Iterator[np.ndarray]:
    """Blocks of power spectra, (frames, bins), at a hop of a quarter frame."""
    frames = framing.frames(sound, length, length // 4)
    window, count = framing.hann(length).astype(sound.dtype), max(_BLOCK // length, 1)
    for first in range(0, len(frames), count):
        parts = fft.rfft(frames[first : first + count] * window).view(sound.dtype)
        parts *= parts
        yield parts[:, ::2] + parts[:, 1::2]


def _band_levels(sound: np.ndarray, rate: int, length: int, bands: int) -> np.ndarray:
    """Decibels, (frames, bands)."""
    filters = framing.mel_filters(rate, length, bands, framing.USABLE_BAND * rate / 2)
    powers = np.concatenate([block @ filters for block in _powers(sound, length)])
    return framing.decibels(powers, floor=1e-12)


def _percentiles(rows: np.ndarray, *percents: float) -> np.ndarray:
    """Of each row, (percents, rows). NumPy sorts faster than it finds its own percentiles."""
    ordered, places = np.sort(rows), np.array(percents) / 100 * (rows.shape[1] - 1)
    below, above = (ordered[:, end(places).astype(int)] for end in (np.floor, np.ceil))
    return (below + (above - below) * (places % 1)).T


def _spread(name: str, values: np.ndarray) -> Named:
    statistics = [*_percentiles(np.ascontiguousarray(values.T), 10, 50, 90), values.std(axis=0)]
    return {f"{name}_{key}": value for key, value in zip(_SPREAD, statistics, strict=True)}


def _means_of_runs(values: np.ndarray, runs: int, axis: int) -> np.ndarray:
    return np.stack([run.mean(axis=axis) for run in np.array_split(values, runs, axis)], axis)


def _spectral_shape(levels: np.ndarray) -> Named:
    cepstra = fft.dct(levels, norm="ortho")[:, :_CEPSTRA]
    loudness = framing.decibels(np.exp(levels * (np.log(10) / 10)).sum(axis=1))
    loud = loudness >= np.percentile(loudness, 75)
    regions = _means_of_runs(levels, _REGIONS, axis=1)
    return {
        "mel": levels.mean(axis=0) - levels.mean(),
        "mel_sd": levels.std(axis=0),
        "mel_change": np.abs(levels[2:] - levels[:-2]).mean(axis=0),
        "loud_mfcc": cepstra[loud].mean(axis=0),
        "mfcc_change": (cepstra[4:] - cepstra[:-4]).std(axis=0),
        "course": _means_of_runs(regions - regions.mean(axis=0), _STRETCHES, axis=0),
        **_spread("mfcc", cepstra),
    }


def _modulation(levels: np.ndarray, frames_a_second: float) -> Named:
    """The energy of the log-mel image at each rate in time and scale in frequency, by region."""
    image = (levels - levels.mean(axis=0)).T.astype(np.float32, order="C")
    frames = len(levels)
    spectrum = fft.fft(image, fft.next_fast_len(frames))
    in_time = fft.fftfreq(spectrum.shape[1], 1 / frames_a_second)
    energies = np.empty((len(_RATES), len(_SCALES), _MEL_BANDS))
    for row, centre in enumerate(_RATES):
        gain = np.exp(-((in_time / centre - 1) ** 2) * 4).astype(np.float32)
        gain[gain < 1e-20] = 0  # Arithmetic on numbers near the least is slow.
        passed = fft.ifft(spectrum * gain, overwrite_x=True)
        # Each scale is a real mixture of bands, so its energy follows from the bands' products.
        parts = passed.view(np.float32)[:, : 2 * frames].astype(float)
        mixtures = _scale_filters()
        energies[row] = (mixtures @ (parts @ parts.T) * mixtures).sum(axis=-1) / frames
    by_region = energies.reshape(len(_RATES), len(_SCALES), _REGIONS, -1).mean(axis=-1)
    return {"modulation": framing.decibels(by_region, floor=1e-6)}


@cache
def _scale_filters() -> np.ndarray:
    """(scales, bands out, bands in). Eight empty bands keep the two ends apart."""
    cycles, bands = np.abs(fft.fftfreq(_MEL_BANDS + 8)), np.arange(_MEL_BANDS)
    gains = [np.exp(-(((cycles - scale) / max(scale / 2, 1 / 32)) ** 2)) for scale in _SCALES]
    return np.ascontiguousarray(fft.ifft(gains).real[:, bands[:, None] - bands])


def _tonality(sound: np.ndarray, rate: int, length: int) -> Named:
    """How far a peak stands above its neighbours in frequency, once it has lasted 80 ms."""
    levels = np.concatenate([framing.decibels(b, floor=1e-12) for b in _powers(sound, length)])
    lasting = np.ascontiguousarray(_running_mean(levels, 5).T)  # (bins, frames)
    prominence = lasting - _running_mean(lasting, 11)
    top = framing.USABLE_BAND * length / 2
    edges = np.geomspace(top / 48, top, _ENVELOPE_BANDS + 1).round().astype(int)
    peaks = np.stack([prominence[low : high + 1].max(axis=0) for low, high in pairwise(edges)], 1)
    peaks = np.column_stack([peaks, peaks.max(axis=1)])
    return {"tone_max": peaks.max(axis=0), **_spread("tone", peaks)}


def _running_mean(values: np.ndarray, size: int) -> np.ndarray:
    """Down the rows, with the first and last repeated. SciPy would take a column at a time."""
    padded = np.pad(values, ((size // 2, size // 2), (0, 0)), mode="edge")
    total = padded[: len(values)].copy()
    for start in range(1, size):
        total += padded[start : start + len(values)]
    return total / size


def _impulsiveness(levels: np.ndarray) -> Named:
    """How far, and how often, each band leaps above its own level of the last and next 30 ms."""
    levels = np.ascontiguousarray(levels.T)  # (bands, frames), along which sums are quicker
    leaps = levels - uniform_filter1d(levels, 31, mode="reflect")
    together = _means_of_runs(leaps, 4, axis=0)
    leaps = np.vstack([leaps, together, leaps[1:5].mean(axis=0), leaps.mean(axis=0)])
    rises, squares = leaps[:, 3:] - leaps[:, :-3], leaps * leaps
    deviation = _deviation(leaps)
    scale = deviation + 1e-6
    lower, upper = slice(_ENVELOPE_BANDS - 2), slice(2, _ENVELOPE_BANDS)
    return {
        "click_sd": deviation,
        "click_skew": _mean_product(squares, leaps) / scale**3,
        "click_kurtosis": np.log1p(_mean_product(squares, squares) / scale**4),
        "click_p98": _percentiles(leaps, 98)[0],
        "click_share": np.sqrt(np.count_nonzero(leaps > 8, axis=1) / leaps.shape[1]),
        "click_onset": _mean_product(rises, rises, rises) / (_deviation(rises) + 1e-6) ** 3,
        "click_together": _mean_product(leaps[lower], leaps[upper]) / scale[lower] / scale[upper],
    }


def _mean_product(*factors: np.ndarray) -> np.ndarray:
    """Along each row."""
    return np.einsum(",".join(["ij"] * len(factors)) + "->i", *factors) / factors[0].shape[1]


def _deviation(rows: np.ndarray) -> np.ndarray:
    """Of rows whose means are near zero."""
    return np.sqrt(np.maximum(_mean_product(rows, rows) - rows.mean(axis=1) ** 2, 0))
