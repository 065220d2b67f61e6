"""The optimisers for long budgets, on functions whose minimum and structure are known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp import Choice, Float, Int, Vector, optimise
from optiresp.search import Space
from optiresp.search._descents import covariance, groups
from optiresp.search._descents.gradient import quasi_newton
from optiresp.search.optimisers import get_optimiser
from tests.search.optimisers.test_convergence import best, rastrigin, rosenbrock

LONG = ["auto", "coevolution", "shade", "restart-cmaes"]


@cache
def turn(size, seed=0):
    return np.linalg.qr(np.random.default_rng(seed).standard_normal((size, size)))[0]


def least(optimiser, function, variables, evaluations):
    space = {"x": Vector(Float(-5, 5), variables)}
    return best(optimiser, function, space, population=10, evaluations=evaluations, seed=0)


@pytest.mark.parametrize("name", LONG)
def test_a_narrow_slanting_valley_is_descended(name):
    def valley(x):
        return np.square((x - 1) @ turn(6)) @ np.logspace(0, 4, 6)

    assert least(name, valley, 6, 20_000) < 1e-8


@pytest.mark.parametrize("name", LONG)
def test_a_minimum_in_a_corner_is_reached(name):
    assert least(name, lambda x: x.sum(axis=1), 4, 8000) == pytest.approx(-20, abs=1e-6)


def test_a_sum_of_rugged_parts_is_solved_part_by_part():
    def parts(x):
        return sum(rastrigin((x[:, k::6] - 1.3) @ turn(2, k)) for k in range(6))

    assert least("auto", parts, 12, 24_000) < 1e-8 < 1 < least("shade", parts, 12, 24_000)


@given(st.lists(st.integers(0, 3), min_size=2, max_size=9), st.integers(0, 99))
def test_the_groups_are_those_that_the_function_was_made_of(owners, seed):
    owners, (point, other) = np.array(owners), np.random.default_rng(seed).random((2, len(owners)))
    probes = groups.probes(point, other)
    values = sum(10.0**k * np.square(probes[:, owners == k].sum(axis=1)) for k in range(4))
    found = groups.shown_by(values, len(owners), 0)
    assert len(probes) == groups.cost(len(owners))
    assert {tuple(each) for each in found} == {tuple(np.flatnonzero(owners == k)) for k in owners}


def test_variables_whose_probe_failed_are_kept_together():
    values = groups.probes(np.zeros(3), np.ones(3)).sum(axis=1)
    values[-1] = np.inf
    assert [each.tolist() for each in groups.shown_by(values, 3, 0)] == [[0], [1, 2]]


def test_quasi_newton_steps_reach_the_end_of_rosenbrocks_valley():
    start = np.full(4, 0.4)
    descent = quasi_newton(start, rosenbrock(4 * start[None] - 2)[0], 0.1, 1e-14)
    points, lowest = next(descent), np.inf
    with pytest.raises(StopIteration):
        for _ in range(2000):
            values = rosenbrock(4 * points - 2)
            lowest = min(lowest, values.min())
            points = descent.send(values)
    assert lowest < 1e-8


@given(st.lists(st.floats(0, 1), min_size=1, max_size=5))
def test_bending_the_cube_is_undone(point):
    assert covariance._bent(covariance._unbent(np.array(point))) == pytest.approx(point, abs=1e-12)


@pytest.mark.parametrize("name", LONG)
def test_a_batch_keeps_that_many_workers_busy(name):
    box = replace(Space({"x": Vector(Float(-5, 5), 10)}).box, evaluations=10_000)
    moves, sizes = get_optimiser({"name": name, "batch": 8}).moves(box, 0), []
    points = next(moves)
    while sum(sizes) < 10_000:
        sizes.append(len(points))
        points = moves.send(rastrigin(points @ turn(10)))
    assert sum(sizes) / (8 * np.ceil(np.divide(sizes, 8)).sum()) > 0.65


@pytest.mark.parametrize("name", LONG)
def test_a_mixed_space_with_failures_is_searched(name):
    space = {"n": Int(1, 99), "kind": Choice(list("abcd")), "x": Float(0, 1, when={"kind": "c"})}

    def loss(params):
        return (
            np.nan if params["n"] > 80 else abs(params["n"] - 7) + (params.get("x", 1) - 0.3) ** 2
        )

    assert optimise(loss, space, name, evaluations=3000).best_value < 1e-4


@pytest.mark.parametrize("name", LONG[1:])
@pytest.mark.parametrize(
    "loss",
    [
        lambda x: 1.7e308 * np.tanh(x.sum(axis=1)),
        lambda x: np.where(x[:, 0] > 0.1, 1e308, 1e-300 * np.square(x).sum(axis=1)),
        lambda x: np.where(x[:, 0] < 4, np.inf, x[:, 1]),
        lambda x: np.zeros(len(x)),
        lambda x: x[:, 0].round(),
    ],
)
def test_awkward_losses_raise_and_warn_of_nothing(name, loss):
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        assert np.isfinite(least(name, loss, 5, 3000))


def test_a_space_smaller_than_the_budget_is_tried_whole():
    space = {"bits": Vector(Int(0, 1), 9)}
    found = optimise(
        lambda p: float(p["bits"] != [1, 0, 0] * 3), space, "coevolution", evaluations=512
    )
    assert found.best_value == 0


def test_under_noise_no_evaluation_goes_on_gradients():
    rng, seen = np.random.default_rng(0), []

    def noisy(x):
        seen.append(np.square(x - 1).sum(axis=1))
        return seen[-1] + rng.normal(0, 0.1, len(x))

    least("auto", noisy, 5, 6000)
    assert np.concatenate(seen).min() < 0.01
    assert np.median([len(each) for each in seen]) > 5


def test_a_middling_budget_opens_with_the_short_search_and_goes_on_from_its_best():
    space = {"x": Vector(Float(-5, 5), 2)}

    def loss(params):
        return rosenbrock(np.array([params["x"]]))[0]

    long, short = (optimise(loss, space, evaluations=each) for each in (600, 250))
    assert long.trials["value"][:250].tolist() == short.trials["value"].tolist()
    assert long.best_value <= short.best_value
