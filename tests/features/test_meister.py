from fnmatch import filter as matching

import numpy as np
import pytest
import soundfile
import soxr

from optiresp.features import feature_set
from tests.features.baselines import plain_meister
from tests.features.signals import bursts, tone


def assert_agrees_with_librosa(signal, rate, **fitted_to_rate):
    features = feature_set("meister", rate=rate)
    expected = plain_meister(signal, rate, **fitted_to_rate)
    assert list(features.get_feature_names_out()) == list(expected)
    np.testing.assert_allclose(features(signal), list(expected.values()), rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize("rate", [48_000, 22_050])
def test_every_column_agrees_with_librosa(rate):
    assert_agrees_with_librosa(bursts(rate, seed=rate), rate)


@pytest.mark.parametrize(("rate", "octaves", "contrast_from"), [(4000, 5, 50), (8000, 6, 100)])
def test_octaves_and_bands_fit_under_nyquist(rate, octaves, contrast_from):
    assert_agrees_with_librosa(bursts(rate, 2), rate, octaves=octaves, contrast_from=contrast_from)


def test_upsampled_audio_with_digital_silence_agrees_with_librosa():
    sound, silence = soxr.resample(bursts(8000, 0.4), 8000, 48_000), np.zeros(12_000)
    assert_agrees_with_librosa(np.concatenate([silence, sound, silence, sound, silence]), 48_000)


def test_real_coughs_agree_with_librosa(real_data):
    for path in sorted((real_data / "covid19-cough" / "raw").glob("*.mp3"))[:4]:
        signal, rate = soundfile.read(path, always_2d=True)
        assert_agrees_with_librosa(soxr.resample(signal.mean(axis=1), rate, 48_000), 48_000)


@pytest.mark.parametrize(
    ("glob", "count"),
    [
        ("*", 812),
        ("rms_*", 7),
        ("contrast_*", 49),
        ("mfcc_*", 140),
        ("mfcc*", 420),
        ("chroma-*", 252),
        ("mfcc-delta_13_*", 7),
        ("*_median", 116),
    ],
)
def test_globs_pick_the_counts_of_table_3(glob, count):
    assert len(matching(feature_set("meister").get_feature_names_out(), glob)) == count


def test_a_tone_of_440_hz_is_the_pitch_class_a():
    features = feature_set("meister")
    values = dict(zip(features.columns(), features(0.1 * tone(440, 48_000)), strict=True))
    for chroma in ("cens", "cqt", "stft"):
        assert np.argmax([values[f"chroma-{chroma}_{n:02}_median"] for n in range(12)]) == 9
    assert values["centroid_00_median"] == pytest.approx(440, rel=0.01)
    assert values["rms_00_median"] == pytest.approx(0.5**0.5, rel=0.01)
