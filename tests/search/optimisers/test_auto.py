"""auto's two models against known answers, its prior, and the trials of its first revision."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime, minimize

from optiresp import Choice, Float, Int, Vector, optimise
from optiresp.search import Space
from optiresp.search._auto.additive_process import AdditiveProcess
from optiresp.search._auto.cube import Cube
from optiresp.search._auto.gaussian_process import GaussianProcess
from optiresp.search._auto.quadratic import Quadratic, least_within
from optiresp.search._auto.tempered import Chains
from optiresp.search.revisions import at_revision


def taught(model, known, values):
    for _ in range(30):
        model.fit(known, values, learn=True)
    return model


def test_the_gradient_is_that_of_the_prediction():
    known = np.random.default_rng(0).random((25, 3))
    model = taught(AdditiveProcess(np.arange(3), 3), known, np.sin(4 * known).prod(axis=1))

    def lower_bound(point):
        mean, deviation = model.predict(point[None])
        return (mean - 2 * deviation)[0]

    point = np.array([0.3, 0.9, 0.05])
    expected = approx_fprime(point, lower_bound, 1e-6)
    assert model.gradient(point[None], 2)[0] == pytest.approx(expected, rel=1e-3, abs=1e-3)


def test_a_sum_of_lopsided_effects_is_predicted_better_than_by_the_plain_model():
    known, unseen = np.split(np.random.default_rng(0).random((240, 6)), [40])
    values, truth = (np.sin(5 * np.sqrt(points)).sum(axis=1) + 7 for points in (known, unseen))
    additive, plain = (
        np.std(taught(model, known, values).expected_values(unseen) - truth)
        for model in (AdditiveProcess(np.arange(6), 6), GaussianProcess(np.arange(6)))
    )
    assert additive < plain / 2


@pytest.mark.parametrize("seed", range(5))
def test_the_step_is_as_good_as_scipys_within_the_radius(seed):
    rng = np.random.default_rng(seed)
    gradient, half = rng.standard_normal(4), rng.standard_normal((4, 4))

    def height(step):
        return gradient @ step + step @ (half + half.T) @ step / 2

    ball = {"type": "ineq", "fun": lambda step: 1 - step @ step}
    step = least_within(gradient, half + half.T, 1)
    assert np.linalg.norm(step) <= 1.01
    assert height(step) <= minimize(height, np.zeros(4), constraints=ball).fun + 1e-4


@pytest.mark.parametrize("size", [1, 1e-200, 1e300])
def test_the_quadratic_steps_to_a_minimum_on_the_side_of_the_cube(size):
    rng = np.random.default_rng(0)
    x, y = (points := rng.random((30, 2))).T
    values = size * ((x - 1.2) ** 2 + (y - x / 2) ** 2)
    assert Quadratic(np.arange(2), 2).propose(points, values, rng) == pytest.approx([1, 0.5], 1e-2)


@pytest.mark.parametrize("batch", [1, 2])
def test_auto_descends_a_narrow_slanting_valley(batch):
    turn = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3)))[0]

    def loss(params):
        return np.square(turn @ (np.array(params["x"]) - 1)) @ [1, 100, 10_000]

    space, optimiser = {"x": Vector(Float(-5, 5), 3)}, {"name": "auto", "batch": batch}
    assert optimise(loss, space, optimiser, evaluations=80).best_value < 1e-6


def test_variables_that_do_not_matter_stay_near_the_start():
    space, start = {"x": Vector(Float(0, 1), 12)}, {"x": [0.8] * 12}
    found = optimise(lambda p: (p["x"][0] - 0.3) ** 2, space, evaluations=30, start=start)
    assert found.best_params["x"][0] == pytest.approx(0.3, abs=0.05)
    assert np.abs(found.trials.filter(like="x").to_numpy()[-5:, 1:] - 0.8).mean() < 0.1


@pytest.mark.parametrize(
    "loss",
    [
        lambda x: 1.7e308 * np.tanh(x.sum()),
        lambda x: 1e308 if x[0] > 0.1 else 1e-300 * (x @ x),
        lambda x: np.nan if x[0] < 0.2 else x @ x,
        lambda x: float(round(x[0])),
    ],
)
def test_awkward_losses_raise_nothing(loss):
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        space = {"x": Vector(Float(-1, 1), 2)}
        found = optimise(lambda params: loss(np.array(params["x"])), space, evaluations=40)
    assert not found.trials.filter(like="x").duplicated().any()


def test_the_first_revision_proposes_what_the_release_did():
    space = {"k": Choice(["a", "b"]), "n": Int(1, 30, log=True), "x": Float(0, 1, when={"k": "a"})}

    def loss(params):
        return (params.get("x", 0.9) - 0.3) ** 2 + abs(params["n"] - 7) / 9

    trials = optimise(loss, space, at_revision("auto", 1), evaluations=16, seed=3).trials
    assert trials["n"].tolist() == [5, 1, 3, 17, 4, 6, 6, 11, 3, 6, 7, 7, 7, 7, 7, 7]
    assert trials["x"].iloc[-1] == pytest.approx(0.31860857)


def test_the_second_revision_is_what_auto_does_in_a_short_search_without_noise():
    def loss(params):
        return np.square(np.array(params["x"]) - 0.3).sum()

    space = {"x": Vector(Float(0, 1), 3)}
    old, new = (optimise(loss, space, at_revision("auto", k), evaluations=30) for k in (2, 3))
    assert old.trials["value"].tolist() == new.trials["value"].tolist()
    assert new.best_value == new.trials["value"].min()


def test_under_noise_the_best_trial_is_truly_better_than_the_luckiest():
    def truth(x):
        return np.square(np.array(x) - 0.3).sum()

    called, luckiest = [], []
    for seed in range(8):
        rng, space = np.random.default_rng(seed), {"x": Vector(Float(0, 1), 2)}
        found = optimise(
            lambda p, rng=rng: 1 + truth(p["x"]) + rng.normal(0, 0.05),
            space,
            evaluations=40,
            seed=seed,
        )
        called.append(truth(found.best_params["x"]))
        luckiest.append(truth(found.trials.filter(like="x").iloc[found.trials["value"].argmin()]))
    assert np.mean(called) < 0.7 * np.mean(luckiest)


@pytest.mark.parametrize(("noisy", "free"), [(True, True), (False, False)])
def test_a_noisy_search_does_not_close_in_on_a_slight_gain(noisy, free):
    def loss(params):
        return 1 + abs(params["x"][0] - 0.3) + 1e-3 * params["x"][1]

    optimiser = {"name": "auto", "noisy": noisy}
    last = optimise(loss, {"x": Vector(Float(0, 1), 2)}, optimiser, evaluations=60).trials[-15:]
    steep, slight = last.filter(like="x").to_numpy().T
    assert np.abs(steep - 0.3).mean() < 0.05
    assert (slight.std() > 0.15) == free


def test_chains_draw_from_the_distribution_of_their_energy():
    cube, rng = Cube(Space({"x": Vector(Float(0, 1), 2)}).box), np.random.default_rng(0)
    chains = Chains(cube, rng.random((5, 2)), rng)

    def energy(units):
        return ((units[:, 0] - 0.4) / 0.1) ** 2 / 2

    drawn = np.vstack([chains.draw(energy, np.array([0.4, rng.random()])) for _ in range(300)])
    assert drawn.mean(axis=0) == pytest.approx([0.4, 0.5], abs=0.03)
    assert drawn.std(axis=0) == pytest.approx([0.1, 12**-0.5], rel=0.1)


def test_auto_is_not_handed_an_optimum_at_the_origin():
    space = {"x": Vector(Float(-5, 5), 10)}
    assert optimise(lambda p: np.abs(p["x"]).sum(), space, evaluations=3).best_value > 1


def test_a_short_search_finds_a_narrow_basin_against_a_bound():
    def loss(params):
        x = np.array(params["x"])
        return np.square(x - 0.4).mean() - (x[3] > 0.999)

    space = {"x": Vector(Float(0, 1), 8)}
    found = [optimise(loss, space, evaluations=50, seed=seed).best_value for seed in range(10)]
    # 50 random points find it in one search of twenty, and the survey in about twelve.
    assert sum(value < 0 for value in found) >= 3
