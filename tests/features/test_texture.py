import numpy as np
import pytest

from optiresp.features import feature_set

RATE = 8000
TIME = np.arange(2 * RATE) / RATE
NOISE = np.random.default_rng(0).normal(size=len(TIME))


def named(signal):
    features = feature_set("texture")
    names = (name.removeprefix("texture_") for name in features.columns())
    return dict(zip(names, features(signal), strict=True))


def test_duration_and_level_are_the_only_columns_that_hear_the_gain():
    loud, faint = named(NOISE), named(NOISE / 10)
    assert loud["duration"] == pytest.approx(np.log(2))
    assert loud.pop("level") - faint.pop("level") == pytest.approx(20)
    assert faint == pytest.approx(loud, abs=1e-3)


def test_a_wheeze_is_a_tone_in_its_own_band_and_no_click():
    noise, wheeze = named(NOISE), named(NOISE + np.sin(2 * np.pi * 400 * TIME))
    # The fourth of eight bands, in equal ratios from 75 to 3,600 Hz, spans 320 to 520 Hz.
    gains = [wheeze[f"tone_p50_{band}"] - noise[f"tone_p50_{band}"] for band in range(1, 9)]
    assert np.argmax(gains) == 3
    assert gains[3] > 8
    assert wheeze["click_share_14"] == 0


def test_crackles_are_clicks_and_no_tone():
    noise, crackles = named(NOISE), named(NOISE + 30 * (np.arange(len(TIME)) % 1300 == 600))
    assert crackles["click_p98_14"] > noise["click_p98_14"] + 5
    assert crackles["tone_p50_9"] < noise["tone_p50_9"] + 0.5


@pytest.mark.parametrize(("hertz", "row"), [(2, 1), (8, 3), (16, 4)])
def test_a_swelling_sound_peaks_at_its_own_rate(hertz, row):
    found = named(NOISE * np.exp(np.sin(2 * np.pi * hertz * TIME)))
    assert np.argmax([found[f"modulation_{rate}_1_3"] for rate in range(1, 6)]) + 1 == row
