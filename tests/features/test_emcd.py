import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from optiresp.features._papers.emcd import decompose, extrema


def mode(signal):
    """The number of oscillations: the mean of the counts of maxima and minima."""
    return sum(map(len, extrema(signal))) / 2


def test_the_mean_curve_of_two_tones_is_the_slow_one():
    time = np.arange(2000) / 2000
    slow = np.sin(2 * np.pi * 5 * time)
    signal = slow + 0.5 * np.sin(2 * np.pi * 100 * time)
    curve, remainder = decompose(signal, max_levels=1)
    assert (mode(signal), mode(curve)) == (100, 5)
    assert np.abs(curve - slow)[200:1800].max() < 2e-5
    np.testing.assert_allclose(remainder, signal - curve)
    *end_effects, coarse, _ = decompose(signal)
    assert len(end_effects) <= 2
    assert np.abs(coarse - slow)[200:1800].max() < 0.05


def test_the_mode_of_white_noise_starts_at_a_third_and_falls_by_2_7():
    noise = np.random.default_rng(0).normal(size=30_000)
    curves = np.cumsum(decompose(noise, max_levels=4), axis=0)[::-1]
    modes = np.array([mode(curve) for curve in curves])
    assert modes[0] == pytest.approx(10_000, rel=0.02)
    np.testing.assert_allclose(modes[:-1] / modes[1:], 2.7, rtol=0.12)


def test_a_pure_tone_has_almost_no_mean_curve():
    tone = np.sin(2 * np.pi * 440 * np.arange(16_000) / 16_000)
    assert decompose(tone, max_levels=1)[0].std() < 1e-3 * tone.std()


def test_a_plateau_counts_once_at_its_middle_rounded_down():
    maxima, minima = extrema(np.array([0.0, 1, 1, 1, 1, 0, -1, -1, 0, 5]))
    assert (list(maxima), list(minima)) == ([2], [6])


@pytest.mark.parametrize("signal", [np.ones(50), np.arange(50.0), [0.0, 1, 0, 1, 0], [1.0], []])
def test_a_signal_with_no_mean_curve_is_its_only_component(signal):
    (only,) = decompose(signal)
    np.testing.assert_array_equal(only, signal)


@given(arrays(float, st.integers(1, 200), elements=st.floats(-1, 1), fill=st.nothing()))
def test_the_components_sum_to_the_signal(signal):
    np.testing.assert_allclose(np.sum(decompose(signal), axis=0), signal, atol=1e-9)
