import librosa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kurtosis

from optiresp.features import feature_set
from optiresp.features._papers.bispectral_image import accumulated_bispectrum, resample_rows
from tests.features.baselines import plain_accumulated_bispectrum, plain_morlet
from tests.features.signals import bursts, tone

RATE = 44_100
HUNDRED_FRAMES = bursts(RATE)[: 1024 + 99 * 256]


def test_the_accumulated_bispectrum_equals_the_direct_sum():
    x = np.fft.rfft(np.random.default_rng(0).normal(size=1024))
    expected = [
        sum(x[f] * x[g] * x[f + g].conjugate() for g in range(f, 513 - f)) for f in range(256)
    ]
    np.testing.assert_allclose(accumulated_bispectrum(x[None])[0], expected, rtol=1e-10)


def test_the_image_equals_a_per_frame_bispectrum_and_its_log_runs_to_one():
    linear = feature_set("bispectral-image", log=False)
    expected = plain_accumulated_bispectrum(linear.preprocess(HUNDRED_FRAMES))
    assert expected.shape == (100, 256)
    np.testing.assert_allclose(linear(HUNDRED_FRAMES), expected, rtol=1e-6)
    logarithm = np.clip(1 + np.log10(expected / expected.max()) / 10, 0, 1)
    np.testing.assert_allclose(
        feature_set("bispectral-image")(HUNDRED_FRAMES), logarithm, atol=1e-6
    )


def test_a_coupled_triple_lights_the_column_of_its_lower_frequency():
    signal = sum(tone(index * RATE / 1024, RATE) for index in (60, 100, 160))
    assert set(feature_set("bispectral-image")(signal).argmax(axis=1)) == {60}


def test_preprocessing_normalises_drops_silence_and_pre_emphasises():
    loud = 0.5 * tone(300, RATE)[:4096]
    signal = np.concatenate([loud, 1e-3 * loud, -loud])
    kept = 1.8 * np.concatenate([loud, -loud])
    expected = kept - 0.97 * np.concatenate([[0], kept[:-1]])
    np.testing.assert_allclose(feature_set("scalogram").preprocess(signal), expected, atol=1e-12)


@given(st.integers(1, 40), st.integers(1, 12))
def test_each_row_is_the_mean_of_its_share_of_the_frames(count, rows):
    frames = np.random.default_rng(count).normal(size=(count, 2))
    expected = np.repeat(frames, rows, axis=0).reshape(rows, count, 2).mean(axis=1)
    np.testing.assert_allclose(resample_rows(frames, rows), expected, atol=1e-12)


def test_the_mfcc_baseline_agrees_with_librosa_and_scipy():
    features = feature_set("mfcc-zcr-kurtosis")
    y = features.preprocess(HUNDRED_FRAMES)
    framed = {"hop_length": 256, "center": False}
    mfcc = librosa.feature.mfcc(
        y=y, sr=RATE, n_mfcc=13, n_fft=1024, n_mels=26, fmax=0.45 * RATE, **framed
    )
    expected = [
        mfcc,
        librosa.feature.delta(mfcc),
        librosa.feature.delta(mfcc, order=2),
        librosa.feature.zero_crossing_rate(y, frame_length=1024, **framed),
        kurtosis(librosa.util.frame(y, frame_length=1024, hop_length=256), fisher=False),
    ]
    np.testing.assert_allclose(features(HUNDRED_FRAMES), np.vstack(expected).T, atol=1e-4)


def test_the_scalogram_is_the_mean_power_of_the_direct_transform():
    features = feature_set("scalogram", rate=8000, scales=24, rows=20, log=False)
    signal = bursts(8000)[:6000]
    sound = features.preprocess(signal)
    assert len(sound) == len(signal)
    powers = np.abs(plain_morlet(sound, 8000, features.frequencies, 8)) ** 2
    expected = powers.reshape(24, 20, -1).mean(axis=2).T
    # The top wavelet's skirt is cut at Nyquist, where the direct one folds over.
    errors_db = np.abs(10 * np.log10(features(signal) / expected))[:, :-1]
    assert np.median(errors_db) < 0.05
    # A row that ends just before a sharp onset takes a little of its power.
    assert errors_db.max() < 1.5


@pytest.mark.parametrize("frequency", [300, 5000])
def test_a_tone_lights_its_own_scale(frequency):
    features = feature_set("scalogram")
    brightest = features.frequencies[features(tone(frequency, RATE))[50].argmax()]
    assert brightest == pytest.approx(frequency, rel=0.02)


def test_fewer_bands_are_the_means_of_neighbours():
    signal = np.random.default_rng(0).normal(size=20_000)
    full, narrow = (
        feature_set("bispectral-image", rows=4, bands=bands, log=False)(signal)
        for bands in (256, 32)
    )
    np.testing.assert_allclose(narrow, full.reshape(4, 32, 8).mean(axis=2), rtol=1e-5)
