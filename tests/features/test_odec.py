from fnmatch import fnmatch

import librosa
import numpy as np
import pytest
import soxr
from scipy import signal as scipy_signal

from optiresp.features import feature_set
from optiresp.features._papers.emcd import decompose
from tests.features.signals import bursts, tone

RATE = 8000
SIGNAL = bursts(RATE)
COMPONENTS = dict(zip(("curve", "remainder"), decompose(SIGNAL, max_levels=1), strict=True))
WELCH = {"fs": RATE, "nperseg": 256, "noverlap": 128, "window": "hann", "detrend": False}


def named(name, signal=SIGNAL, **settings):
    features = feature_set(name, **settings)
    return dict(zip(features.get_feature_names_out(), features(signal), strict=True))


def pick(values, glob):
    return [value for name, value in values.items() if fnmatch(name, glob)]


def librosa_mfcc(y):
    return librosa.feature.mfcc(
        y=y, sr=RATE, n_mfcc=13, n_fft=256, hop_length=128, n_mels=26, fmax=3600, center=False
    )


def by_band(spectrum):
    edges = librosa.mel_frequencies(7, fmax=3600)
    band = np.digitize(np.fft.rfftfreq(256, 1 / RATE), edges, right=True)
    return np.array([spectrum[band == number].mean(axis=0) for number in range(1, 7)])


@pytest.mark.parametrize("part", COMPONENTS)
def test_mfcc_agree_with_librosa(part):
    values, expected = named("mfcc"), librosa_mfcc(COMPONENTS[part])
    np.testing.assert_allclose(pick(values, f"*{part}*mean"), expected.mean(axis=1), atol=1e-4)
    np.testing.assert_allclose(pick(values, f"*{part}*std"), expected.std(axis=1), atol=1e-4)


def test_band_features_agree_with_scipy():
    values = named("spectral")
    expected = {
        "csd": 10 * np.log10(by_band(abs(scipy_signal.csd(*COMPONENTS.values(), **WELCH)[1]))),
        "coherence": by_band(scipy_signal.coherence(*COMPONENTS.values(), **WELCH)[1]),
    }
    for part, y in COMPONENTS.items():
        powers = by_band(scipy_signal.spectrogram(y, **WELCH)[2])
        expected[f"{part}_spectrogram"] = 10 * np.log10(powers.mean(axis=1))
        expected[f"{part}_stft"] = (10 * np.log10(powers)).std(axis=1)
    for name, bands in expected.items():
        np.testing.assert_allclose(pick(values, f"spectral_{name}_band*"), bands, rtol=1e-5)


def test_the_strongest_peak_of_each_component_is_its_tone():
    values = named("spectral", tone(125, RATE) + 0.5 * tone(1000, RATE))
    for part, frequency, amplitude in (("curve", 125, 1), ("remainder", 1000, 0.5)):
        # A Hann window spreads a tone's power over 1.5 bins, with a quarter in each neighbour.
        level = 10 * np.log10(amplitude**2 / 2 / (1.5 * 31.25))
        expected = [level, frequency, 31.25 * 4 / 3]
        assert pick(values, f"*_{part}_peak1_*") == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize("depth", [1, 3])
def test_statistics_describe_the_curve_at_the_chosen_depth_and_the_rest(depth):
    curve = decompose(SIGNAL, max_levels=depth)[0]
    values = named("statistical", depth=depth)
    for part, x in (("curve", curve), ("remainder", SIGNAL - curve)):
        expected = [x.mean(), np.median(x), x.std(), x.std() ** 2, x.min(), x.max()]
        assert pick(values, f"*_{part}_*") == pytest.approx(expected, rel=1e-5)


def test_the_fused_set_is_its_three_families():
    fused = named("odec")
    assert fused == named("mfcc") | named("spectral") | named("statistical")
    counts = [len(pick(fused, f"{family}_*")) for family in ("mfcc", "spectral", "statistical")]
    assert counts == [52, 54, 12]


def test_the_mean_curve_does_not_swing_across_digital_silence():
    gated = np.concatenate([SIGNAL[:500], np.zeros(3 * RATE), SIGNAL[:500]])
    assert np.abs(pick(named("statistical", gated), "*_curve_m[ia][nx]")).max() < 3 * SIGNAL.max()


def test_sound_above_the_default_band_changes_nothing():
    narrow = soxr.resample(SIGNAL, RATE, 48_000)
    wide = narrow + 0.1 * tone(9000, 48_000) * np.hanning(48_000)
    odec = feature_set("odec")
    values = [odec(soxr.resample(signal, 48_000, odec.rate)) for signal in (narrow, wide)]
    np.testing.assert_allclose(*values, atol=0.01)


def test_frames_agree_with_librosa_and_a_short_clip_repeats():
    short = SIGNAL[: 256 + 9 * 128]
    expected = librosa_mfcc(short - short.mean()).T
    frames = feature_set("mfcc-frames", frames=30)(short)
    np.testing.assert_allclose(frames, np.tile(expected, (3, 1)), atol=1e-4)


def test_log_mel_agrees_with_librosa():
    clip = SIGNAL[: 256 + 9 * 128]
    powers = librosa.feature.melspectrogram(
        y=clip - clip.mean(), sr=RATE, n_fft=256, hop_length=128, n_mels=32, fmax=3600, center=False
    )
    frames = feature_set("log-mel", frames=10)(clip)
    np.testing.assert_allclose(frames, librosa.power_to_db(powers).T, atol=1e-4)


def test_frames_come_from_the_loudest_stretch_and_never_from_silence():
    noise = np.random.default_rng(0).normal(size=RATE)
    frames = feature_set("mfcc-frames", frames=40)
    level = frames(noise)[:, 0].mean()
    for clip in (np.concatenate([0.05 * noise, noise]), np.pad(noise[:2560], RATE)):
        assert np.median(frames(clip)[:, 0]) == pytest.approx(level, abs=3)
