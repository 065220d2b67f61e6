"""`audio:` on tones whose fate is known."""

import numpy as np
import pytest

from optiresp import InputError
from optiresp.data import audio
from optiresp.features import FeatureSet, feature_set
from optiresp.features._heard import Audio, Heard

RATE = 8000


class Listener(FeatureSet):
    def columns(self):
        return ["pitch", "level", "seconds"]

    def extract(self, signal):
        pitch = np.abs(np.fft.rfft(signal)).argmax() * self.rate / len(signal)
        return [pitch, signal[len(signal) // 4 : -len(signal) // 4].std(), len(signal) / self.rate]


def heard(frequency, **settings):
    features = Heard(inner=Listener(), audio=Audio.of(settings))
    tone = np.sqrt(2) * np.sin(2 * np.pi * frequency * np.arange(4 * RATE) / RATE)
    return features(audio.resample(tone, RATE, features.rate))


@pytest.mark.parametrize(
    ("frequency", "level"), [(25, 0), (100, 0.5), (200, 1), (400, 0.5), (1600, 0)]
)
def test_the_band_passes_its_middle_and_halves_its_edges(frequency, level):
    assert heard(frequency, low=100, high=400)[1] == pytest.approx(level, abs=0.01)


def test_zoom_plays_the_band_across_the_sets_whole_range():
    assert heard(200, high=400, zoom=True) == pytest.approx([2000, 1, 0.4], rel=0.01)
    assert heard(200, high=400, zoom=True, seconds=2)[2] == pytest.approx(0.2)


def test_windows_keep_the_recordings_own_times_under_zoom():
    windows = feature_set("windows", of="mfcc", count=2, audio={"high": 1000, "zoom": True})
    noise = np.random.default_rng(0).normal(size=12 * windows.rate)
    assert windows(noise)[-1, 1] == pytest.approx(12)


def test_settings_that_do_nothing_share_the_plain_sets_cache():
    plain = feature_set("mfcc").key()
    assert feature_set("mfcc", audio={"low": 0, "high": None, "zoom": True}).key() == plain
    assert feature_set("mfcc", audio={"high": 400}).key() != plain


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"low": 500, "high": 400}, "no band is left"),
        ({"hihg": 400}, "Did you mean 'high'"),
        ({"high": "400 Hz"}, "must be a number of Hz"),
        ({"seconds": 0}, "0.05 or more"),
        ({"zoom": 2}, "true or false"),
        ({"low": 5000}, "hears only up to 4000 Hz"),
    ],
)
def test_bad_settings_are_named(settings, said):
    with pytest.raises(InputError, match=said):
        feature_set("mfcc", audio=settings)
