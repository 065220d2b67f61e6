import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from optiresp.errors import InputError
from optiresp.features import feature_set
from optiresp.features._papers.lpcc import cepstrum, predictors
from tests.features.baselines import plain_lpcc
from tests.features.signals import bursts


def test_the_predictors_of_a_known_autoregressive_process_are_found():
    known = np.array([1.2, -0.9, 0.4, -0.2])
    process = lfilter([1], [1, *-known], np.random.default_rng(0).normal(size=50_000))
    np.testing.assert_allclose(predictors(process[None], 6)[:, 0], [*known, 0, 0], atol=0.02)


@given(st.lists(st.tuples(st.floats(0.1, 0.95), st.floats(0, np.pi)), min_size=1, max_size=4))
def test_the_recursion_gives_the_fft_cepstrum_of_the_all_pole_model(poles):
    roots = [radius * np.exp(sign * 1j * angle) for radius, angle in poles for sign in (1, -1)]
    denominator = np.pad(np.poly(roots).real, (0, 20 - len(roots)))
    # A minimum-phase system's cepstrum is twice its real cepstrum.
    expected = 2 * np.fft.irfft(-np.log(np.abs(np.fft.rfft(denominator, 4096))))[1:21]
    np.testing.assert_allclose(cepstrum(-denominator[1:, None])[:, 0], expected, atol=1e-5)


@pytest.mark.parametrize("count", [10, 20, 30, 40, 50])
def test_grades_and_deviations_equal_a_per_frame_loop(count):
    signal = bursts(8000)
    values = feature_set("lpcc", coefficients=count)(signal)
    assert sorted(values[:count]) == list(range(1, count + 1))
    np.testing.assert_allclose(values, plain_lpcc(signal, count), rtol=1e-5)


def test_frames_of_digital_silence_are_passed_over():
    lpcc, signal = feature_set("lpcc"), np.pad(bursts(8000), 312)
    np.testing.assert_allclose(lpcc(np.pad(signal, 10 * 156)), lpcc(signal), rtol=1e-6)


@pytest.mark.parametrize("settings", [{"overlap": 256}, {"frame": 30, "overlap": 0}])
def test_a_frame_too_short_for_the_other_settings_is_refused(settings):
    with pytest.raises(InputError, match="less than 'frame'"):
        feature_set("lpcc", **settings)
