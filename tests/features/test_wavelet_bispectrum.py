import numpy as np
import pytest
import pywt
from scipy.signal import welch

from optiresp.errors import InputError
from optiresp.features import feature_set
from optiresp.features._papers import morlet
from optiresp.features._papers.wavelet_bispectrum import FEATURES, contour_distance, strong_peaks
from tests.features.baselines import plain_wavelet_bispectrum
from tests.features.signals import bursts, tone

RATE = 4000
BISPECTRUM = feature_set("wavelet-bispectrum")
POWER = feature_set("power-spectrum")


def triple(*, coupled, third=1100):
    """Tones at 400, 700 Hz and a third, whose phases are drawn anew for each of 64 segments."""
    rng = np.random.default_rng(0)
    pieces = []
    for first, second, own in rng.uniform(0, 2 * np.pi, (64, 3)):
        phases = {400: first, 700: second, third: first + second if coupled else own}
        pieces.append(sum(tone(f, RATE, 1024 / RATE, phase) for f, phase in phases.items()))
    return np.concatenate(pieces)


def test_only_a_phase_coupled_triple_peaks_at_its_pair():
    coupled = np.triu(BISPECTRUM.bispectra(triple(coupled=True))[0])
    at = np.unravel_index(coupled.argmax(), coupled.shape)
    assert list(BISPECTRUM.frequencies[list(at)]) == [400, 700]
    # Three unit cosines give sqrt(scale) / 2 each.
    assert coupled[at] == pytest.approx(np.sqrt(RATE**3 / (400 * 700 * 1100)) / 8, rel=0.05)
    for other in (triple(coupled=False), triple(coupled=True, third=1150)):
        assert BISPECTRUM.bispectra(other)[0].max() < 0.2 * coupled[at]


@pytest.mark.parametrize("seconds", [0.2, 0.7])
def test_the_bispectrum_equals_equation_3_summed_directly(seconds):
    signal, grid = bursts(RATE, seconds), list(BISPECTRUM.frequencies)
    expected = np.zeros_like(whole := BISPECTRUM.bispectra(signal)[0])
    for (f1, f2), value in plain_wavelet_bispectrum(signal, RATE, grid, 8).items():
        expected[grid.index(f1), grid.index(f2)] = abs(value)
    np.testing.assert_allclose(np.triu(whole), expected, atol=1e-4 * expected.max())
    np.testing.assert_array_equal(whole, whole.T)


def test_the_transform_is_pywavelets_complex_morlet():
    signal, scales = bursts(RATE, 0.5), np.array([26.0, 20, 16])
    expected = np.abs(pywt.cwt(signal, scales, "cmor8.0-1.0", precision=16)[0])
    found = np.abs(morlet.transform(signal, 0, len(signal), tuple(1 / scales), 8.0))
    # PyWavelets differences an integrated wavelet, which shifts it by half a sample.
    np.testing.assert_allclose(found, expected, atol=0.03 * expected.max())


def test_the_power_spectrum_is_scipys_welch_with_a_kaiser_window():
    signal = bursts(RATE)
    frequencies, expected = welch(signal, RATE, ("kaiser", 8), 256, 128, detrend=False)
    in_band = (frequencies >= 150) & (frequencies <= 1800)
    np.testing.assert_allclose(POWER.welch(signal), expected[in_band])


@pytest.mark.parametrize(("frequency", "gain_db"), [(37.5, -48.4), (150, -3), (600, 0)])
def test_the_filters_take_out_heart_sounds_and_an_offset(frequency, gain_db):
    settled = POWER.filtered(5 + tone(frequency, RATE, 4))[2 * RATE :]
    assert 10 * np.log10(2 * np.mean(settled**2)) == pytest.approx(gain_db, abs=0.3)


def test_the_eight_features_by_hand():
    whole = np.array([1.0, 2, 8, 2, 1, 3, 1, 6, 0.5])
    parts = np.array([[0.0, 4, 0, 1, 0, 0, 0, 0, 0], [0, 6, 0, 8, 0, 1, 0, 0, 7]])
    values = feature_set("power-spectrum", log=False).summarise(
        whole, parts, domain=whole > 0, spacing=10
    )
    # Peaks of 8 and 6 pass the mean peak height, 17 / 3; the local ones are 4, 6, 8 and 7.
    assert dict(zip(FEATURES, values, strict=True)) == pytest.approx(
        {
            "global_max": 8,
            "global_min": 0.5,
            "contour_distance": 10 * np.mean([4 / 6, 4 / 6, 3 / 5, 3 / 5.5]),
            "above_mean": 17 / 3,
            "local_mean": 6.25,
            "time_mean": 27 / 18,
            "local_max": 8,
            "local_std": np.std([4, 6, 8, 7]),
        }
    )


def test_the_contour_distance_of_a_gaussian_hill_is_its_half_width():
    rows, columns = np.indices((41, 41))
    hill = np.exp(-((rows - 18) ** 2 + (columns - 22) ** 2) / (2 * 4.0**2))
    (peak,) = np.argwhere(strong_peaks(hill, hill > 0))
    assert contour_distance(hill, peak) == pytest.approx(4 * np.sqrt(2 * np.log(2)), rel=0.01)


@pytest.mark.parametrize(("features", "gain_db"), [(POWER, 20), (BISPECTRUM, 30)])
def test_a_gain_moves_the_levels_and_not_the_shapes(features, gain_db):
    signal = bursts(RATE)
    expected = gain_db * np.array([1, 1, 0, 1, 1, 1, 1, 0])
    np.testing.assert_allclose(features(10 * signal) - features(signal), expected, atol=0.01)


def test_a_short_remainder_joins_the_last_segment():
    assert POWER.segments(300) == [(0, 300)]
    assert POWER.segments(2100) == [(0, 1024), (1024, 2100)]
    assert POWER.segments(1600) == [(0, 1024), (1024, 1600)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"window": 1024}, "half of"), ({"window": 16, "rate": 48_000}, "three")],
)
def test_a_window_that_cannot_work_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        feature_set("power-spectrum", **settings)
