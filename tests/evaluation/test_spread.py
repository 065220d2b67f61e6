import math
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp.evaluation.spread import deviation


@given(st.lists(st.integers(-1000, 1000), min_size=2, max_size=20), st.integers(-950, 950))
def test_deviation_equals_exact_arithmetic_at_any_scale(wholes, exponent):
    values = [math.ldexp(whole, exponent) for whole in wholes]
    assert deviation(values) == pytest.approx(statistics.stdev(values), rel=1e-9, abs=0)


def test_tiny_errors_that_differ_have_a_deviation():
    assert deviation([1e-215, 2e-215, 3e-215]) == pytest.approx(1e-215, rel=1e-9, abs=0)


def test_deviation_skips_undefined_values():
    assert deviation([1, math.nan, 2, math.inf, 3]) == 1
    assert math.isnan(deviation([1, math.nan]))
