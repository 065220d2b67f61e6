"""Our own optimisers search alike wherever the box lies and however the fitness is scaled."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp import Float, Vector, optimise

CENTRE = np.array([1.5, -2.0, 0.25, 3.0])


def bumpy(x):
    return float(((x - CENTRE) ** 2).sum() + np.sin(3 * x).sum() + 5)


def visited(optimiser, *, seed, shift=0.0, rescale=lambda value: value, evaluations=60):
    result = optimise(
        lambda params: rescale(bumpy(np.array(params["x"]) - shift)),
        {"x": Vector(Float(shift - 5, shift + 5), len(CENTRE))},
        optimiser,
        evaluations=evaluations,
        seed=seed,
    )
    return result.trials.filter(like="x").to_numpy() - shift


SEEDS = st.integers(0, 1000)


@pytest.mark.parametrize("optimiser", ["mcmbo-plus", "de", "pso"])
@given(seed=SEEDS, shift=st.floats(-1000, 1000))
def test_shifting_the_box_shifts_every_trial(optimiser, seed, shift):
    moved, still = visited(optimiser, seed=seed, shift=shift), visited(optimiser, seed=seed)
    np.testing.assert_allclose(moved, still, atol=1e-8)


@given(seed=SEEDS, scale=st.floats(1e-6, 1e6), offset=st.floats(-100, 100), power=st.integers(1, 3))
def test_mcmbo_plus_follows_only_the_order_of_the_fitness(seed, scale, offset, power):
    scaled = visited("mcmbo-plus", seed=seed, rescale=lambda y: scale * (y**power + offset))
    np.testing.assert_array_equal(scaled, visited("mcmbo-plus", seed=seed))


def test_the_published_mcmbo_has_neither_property():
    still = visited("mcmbo", seed=0)
    assert not np.allclose(visited("mcmbo", seed=0, shift=100), still)
    assert not np.allclose(visited("mcmbo", seed=0, rescale=lambda y: y / 100), still)


def test_auto_has_both():
    still = visited("auto", seed=0, evaluations=25)
    # Powers of two, so that rounding cannot tip the model's choice between two candidates.
    changed = visited("auto", seed=0, evaluations=25, shift=16, rescale=lambda y: 1024 * y)
    np.testing.assert_allclose(changed, still, atol=1e-6)
