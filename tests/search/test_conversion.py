"""Spaces as users of other searches write them, and the slips that a study's space may hold."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from optuna import distributions as optuna
from scipy import stats

from optiresp import Choice, Float, InputError, Int, optimise
from optiresp.errors import OptirespWarning
from optiresp.models import get_model
from optiresp.search import Space, SpaceError
from optiresp.search._spaces.space_check import check_choices, refuse_bare_pairs


class Integer(SimpleNamespace):
    """With the attributes of skopt's."""


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ([3, None, "a"], Choice([3, None, "a"])),
        (np.geomspace(1, 4, 6).astype(int), Choice([1, 2, 3, 4])),
        ([np.int64(1), 1, 1.0, True], Choice([1, 1.0, True])),
        ([(9,), (9, 4), (9,)], Choice([(9,), (9, 4)])),
        (pd.Series([2, 5]), Choice([2, 5])),
        (range(1, 6, 2), Choice([1, 3, 5])),
        (range(0, 10**9, 5), Int(0, 10**9 - 5, step=5)),
        (stats.uniform(2, 3), Float(2, 5)),
        (stats.loguniform(0.1, 9), Float(0.1, 9, log=True)),
        (stats.randint(2, 9), Int(2, 8)),
        (stats.rv_discrete(values=([1, 7], [0.5, 0.5])), Choice([1, 7])),
        (optuna.FloatDistribution(0.1, 9, log=True), Float(0.1, 9, log=True)),
        (optuna.FloatDistribution(0, 4, step=2), Float(0, 4, step=2)),
        (optuna.FloatDistribution(2, 2), Choice([2.0])),
        (optuna.IntDistribution(1, 9, step=2), Int(1, 9, step=2)),
        (optuna.CategoricalDistribution(["a", None]), Choice(["a", None])),
        ((1e-3, 10, "log-uniform"), Float(1e-3, 10, log=True)),
        ((1, 8, "uniform"), Int(1, 8)),
        (SimpleNamespace(low=1, high=9, prior="log-uniform"), Float(1, 9, log=True)),
        (Integer(low=1, high=9, prior="uniform"), Int(1, 9)),
        (SimpleNamespace(categories=("a", "b"), rvs=None), Choice(["a", "b"])),
    ],
)
def test_it_is_read_as_its_own_library_reads_it(given, meant):
    assert repr(Space({"x": given})["x"]) == repr(meant)


@pytest.mark.parametrize(
    ("given", "low", "high", "log"),
    [
        (stats.expon(scale=100), -100 * np.log(0.999), -100 * np.log(0.001), True),
        (stats.norm(10, 1), 10 - 3.0902, 10 + 3.0902, False),
        (stats.geom(0.5), 1, 10, True),
    ],
)
def test_any_other_distribution_becomes_its_range_with_a_notice(given, low, high, log):
    with pytest.warns(OptirespWarning, match="'x' is searched from"):
        variable = Space({"x": given})["x"]
    assert (variable.low, variable.high) == pytest.approx((low, high), rel=1e-4)
    assert variable.log is log


def test_an_object_that_only_draws_gives_a_choice_of_its_draws():
    layers = SimpleNamespace(rvs=lambda random_state: (8,) * random_state.randint(1, 3))
    with pytest.warns(OptirespWarning, match="among 2 values"):
        assert set(Space({"x": layers})["x"].values) == {(8,), (8, 8)}


def test_optimise_takes_them_too():
    named = [Integer(low=1, high=4, prior="uniform", name="n")]
    for space in (named, {"n": range(1, 5)}, [{"n": stats.randint(1, 5)}]):
        result = optimise(lambda params: abs(params["n"] - 3), space, "grid", evaluations=4)
        assert result.best_params == {"n": 3}
    with pytest.raises(InputError, match="conditional variables"):
        optimise(len, [{"a": [1]}, {"b": [2]}], evaluations=2)


def test_two_bare_numbers_in_a_study_are_refused():
    refuse_bare_pairs({"C": [1, 10, 100], "kernel": ["rbf", "linear"]})
    with pytest.raises(SpaceError, match="low: 1, high: 10"):
        refuse_bare_pairs({"C": [1, 10]})


def test_a_value_that_never_builds_is_refused_but_not_one_that_sometimes_does():
    def check(**space):
        check_choices(Space(space), lambda params: get_model("logistic").build(**params))

    check(penalty=["l1", "l2", "None"], solver=["lbfgs", "liblinear"])
    with pytest.raises(SpaceError, match="penalty = 'l3'") as caught:
        check(C=Float(1, 2), penalty=["l1", "l2", "l3"])
    assert caught.value.path == ("penalty", "values", 2)
    with pytest.raises(InputError, match="no setting called 'c'"):
        check(c=Float(1, 2))
