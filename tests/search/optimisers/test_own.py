"""auto and mcmbo-plus on problems with known answers, and auto's model against scikit-learn's."""

import numpy as np
import pytest
from scipy.stats import spearmanr
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from optiresp import Choice, Float, Int, Vector, optimise
from optiresp.search._auto.gaussian_process import GaussianProcess
from optiresp.search.problems import list_problems
from optiresp.search.problems.solving import solve


def test_mcmbo_plus_beats_its_parents_on_most_shifted_problems():
    problems = list_problems({"name": "classic-shifted", "dimension": 10})
    plus, published, cmbo = (
        np.array([solve(problem, name, evaluations=3000).errors[-1] for problem in problems])
        for name in ("mcmbo-plus", "mcmbo", "cmbo")
    )
    assert (plus < published).all()
    assert (plus < cmbo).sum() >= 10


def test_auto_finds_the_optimum_of_mixed_variables():
    space = {
        "rate": Float(1e-5, 1, log=True),
        "units": Int(1, 100),
        "kind": Choice(["a", "b", "c"]),
        "x": Vector(Float(0, 1), 2),
    }

    def loss(params):
        distances = [np.log10(params["rate"]) + 2, (params["units"] - 71) / 20]
        distances += [params["x"][0] - 0.2, params["x"][1] - 0.9]
        return np.square(distances).sum() + (params["kind"] != "c")

    best = optimise(loss, space, evaluations=90).best_params
    assert (best["kind"], best["units"]) == ("c", 71)
    assert [best["rate"], *best["x"]] == pytest.approx([0.01, 0.2, 0.9], rel=0.1)


def test_auto_repeats_no_point_while_others_are_untried():
    space = {"a": Int(0, 3), "b": Choice(list("wxyz"))}
    trials = optimise(lambda params: params["a"], space, evaluations=16).trials
    assert not trials.duplicated(["a", "b"]).any()


def test_the_models_uncertainty_is_that_of_scikit_learns():
    rng = np.random.default_rng(0)
    known, unseen = rng.random((30, 3)), rng.random((20, 3))
    model = GaussianProcess(np.arange(3))
    model.fit(known, known.sum(axis=1), learn=False)
    theirs = GaussianProcessRegressor(Matern(nu=2.5), alpha=np.exp(-5), optimizer=None)
    _, deviation = theirs.fit(known, known.sum(axis=1)).predict(unseen, return_std=True)
    mean, ours = model.predict(unseen)
    np.testing.assert_allclose(ours / ours[0], deviation / deviation[0], rtol=1e-6)
    assert spearmanr(mean, unseen.sum(axis=1)).statistic > 0.98


def test_the_model_learns_which_variable_matters():
    known = np.random.default_rng(0).random((40, 3))
    model = GaussianProcess(np.arange(3))
    for _ in range(30):
        model.fit(known, np.sin(6 * known[:, 1]), learn=True)
    assert 3 * model.lengths[1] < model.lengths[[0, 2]].min()
