"""The five published algorithms, against steps worked out by hand."""

import math
from itertools import islice

import numpy as np
import pytest
from pytest import approx

from optiresp import Float, InputError, Search, Vector, optimise
from optiresp.search import Space
from optiresp.search.optimisers import choa, get_optimiser, slno
from optiresp.search.optimisers.base import best_of, keep_better
from optiresp.search.optimisers.chaos import MAPS, chaotic_values
from optiresp.search.optimisers.dhoa import DHOA
from optiresp.search.optimisers.mcmbo import fitness_factor


class Draws:
    """Stands in for a random generator: each draw is the next value, spread to the shape asked."""

    def __init__(self, *values):
        self.values = iter(values)

    def random(self, size=()):
        return np.broadcast_to(next(self.values), size).copy()

    def integers(self, low, high=None, size=()):
        return self.random(size)

    def uniform(self, low, high, size=()):
        return self.random(size)


def begin(name, agents, fitness, *draws, iterations=1):
    """A search of [-8, 8] that starts from these agents, and its first trials."""
    agents = np.array(agents, dtype=float)
    box = Space({"x": Vector(Float(-8, 8), agents.shape[1])}).box
    algorithm = get_optimiser(name, population=len(agents))
    search = algorithm.search(box, iterations, Draws((agents + 8) / 16, *draws))
    assert next(search).tolist() == agents.tolist()
    return search, search.send(np.array(fitness, dtype=float)).tolist()


R = (0.5, 0.25)


def test_a_cat_chases_a_mouse():
    # The draws: I, the prey, r.
    _, trials = begin("cmbo", [[4, -2], [1, 1]], [9, 1], 2, 0, R)
    assert trials == [[0.5, -0.75]]


@pytest.mark.parametrize(
    ("haven", "cat_trial_fitness", "expected"),
    [
        pytest.param(1, 9, [7.5, -3.25], id="from a worse haven"),
        pytest.param(0, 9, [4, -2], id="nowhere if the haven is itself"),
        # The cat has moved to (1, 1) + r((4, -2) - 2(1, 1)) = (2, 0).
        pytest.param(1, 0, [1, -1], id="to a cat that has just become better"),
    ],
)
def test_a_mouse_runs(haven, cat_trial_fitness, expected):
    search, _ = begin("cmbo", [[4, -2], [1, 1]], [1, 9], 2, 0, R, haven, R)
    assert search.send(np.array([cat_trial_fitness], dtype=float)).tolist() == [expected]


def test_an_odd_population_has_more_cats_than_mice():
    search = Search({"x": Float(0, 1)}, "cmbo", evaluations=21, population=7)
    sizes = []
    while batch := search.ask():
        sizes.append(len(batch))
        for trial in batch:
            search.tell(trial, trial.params["x"])
    assert sizes == [7, 4, 3, 4, 3]


def test_mcmbo_puts_k_in_the_place_of_i():
    # mu = 1.25, so K = round(2 * 1.5625) = 3.
    _, trials = begin("mcmbo", [[4, -2], [1, 1]], [1.5, 1], 0, R)
    assert trials == [[4 + 0.5 * (1 - 12), -2 + 0.25 * (1 + 6)]]


@pytest.mark.parametrize(
    ("accuracy", "factors"),
    {
        0.5: [40, 3, 3],
        0.6: [28, 2, 4],
        0.7: [20, 1, 5],
        0.8: [16, 0, 6],
        0.9: [12, 0, 8],
        0.98: [10, 0, 10],
    }.items(),
)
def test_k_for_ten_agents_of_one_accuracy(accuracy, factors):
    readings = (1 / accuracy, 1 - accuracy, -accuracy)
    assert [fitness_factor(np.full(10, fitness)) for fitness in readings] == factors


def test_k_ignores_failures_and_never_overflows():
    assert fitness_factor(np.array([1, 3, 3, math.inf])) == 16
    assert fitness_factor(np.full(4, math.inf)) == 1
    assert fitness_factor(np.full(4, 1e308)) == 1e12


def test_k_is_reported_for_each_iteration():
    result = optimise(lambda params: 1 / 0.8, {"x": Float(0, 1)}, "mcmbo", evaluations=260)
    assert result.diagnostics == {"K": [16] * 25}


@pytest.mark.parametrize(
    ("p", "c", "signed", "expected"),
    [
        pytest.param(0.5, 1.5, True, 0.985108, id="round the leader"),
        pytest.param(0.5, 0.5, True, 2 - 0.0238275 * 0.25 * 3, id="round the successor"),
        pytest.param(1.5, 1.5, True, 1 - 0.5 * 1.5 * 5, id="by angle"),
        pytest.param(1.5, 1.5, False, 1 - 1.5 * 5, id="by angle, without b"),
    ],
)
def test_a_hunter_moves(p, c, signed, expected):
    moved = DHOA(signed_angle_move=signed).move(
        np.array([[4.0]]), np.array([[1.0], [2.0]]), time=1 + 1 / 10, nu=math.pi, p=p, b=0.5, c=c
    )
    assert moved.item() == approx(expected, abs=1e-6)


def test_dhoa_counts_time_from_zero_and_replaces_every_agent():
    # The draws: the wind, then u, p, b and c for each iteration. With b = 0 all go to the leader.
    draws = (0, *(0, 0.5, 0, 1.5), *(0, 0.5, 0.5, 1.5))
    search, trials = begin("dhoa", [[4], [1]], [9, 1], *draws, iterations=10)
    assert trials == [[1], [1]]
    moved = search.send(np.array([50.0, 50.0]))
    assert moved.ravel() == approx(1 - math.log(1.1) / 4 * 0.5 * 0.5 * abs(1.5 - 1))


def test_choa_schedules():
    assert choa.coefficients(1, 500, 500) == approx([0.758, -1.407, -1.5, -0.5], abs=1e-3)
    assert choa.coefficients(2, 2, 4) == approx([1, 0.5 + 2 * math.exp(-4), 2.25, 1.5])
    assert choa.coefficients(2, 1, 1)[3] == 0.5


LEADERS = np.array([[1.0], [2.0], [3.0], [0.0]])
DRAWS = np.array([np.full((4, 1, 1), 0.75), np.full((4, 1, 1), 0.5)])


def test_a_chimp_moves_as_in_the_paper():
    # a = f / 2, c = 1 and mx = 5, so the four terms are 1 - 2, 2 - 3, 3 - 3 and 0 - 10.
    moved = choa.paper_move(np.array([[10.0]]), LEADERS, [1, 2, 3, 4], 0.5, DRAWS)
    assert moved.item() == -3


def test_a_chimp_moves_as_in_the_released_code():
    # At s = 0: a = 3.85, 3.85, 5.5, 5.5; c = 0.5; mx = 7. The last term starts from the chaser.
    terms = [1 - 3.85 * 6.5, 2 - 3.85 * 6, 3 - 5.5 * 5.5, 3 - 5.5 * 7]
    assert choa.released_move(np.array([[10.0]]), LEADERS, 0, DRAWS).item() == approx(
        sum(terms) / 4
    )


def test_the_released_code_drops_a_displaced_leader_and_never_sets_the_driver():
    leaders, scores = np.zeros((4, 1)), [math.inf] * 3
    for fitness in (5, 3, 7, 8, 9, 3):
        choa.promote(leaders, scores, np.array([fitness]), fitness)
    assert leaders.ravel().tolist() == [3, 7, 8, 0]


def test_the_released_variant_refuses_settings_that_it_would_ignore():
    with pytest.raises(InputError, match="no chaos"):
        get_optimiser({"name": "choa", "variant": "released", "chaos": "tent"})


FIRST_VALUES = {
    "chebyshev": [0.85, 0.85, 0.49],
    "circle": [0.7, 0.97568267],
    "gauss": [0.7, 3 / 7, 1 / 3],
    "iterative": [0.85, 0.5],
    "logistic": [0.7, 0.84, 0.5376, 0.99434496],
    "piecewise": [0.7, 0.75, 0.625, 0.9375, 0.15625, 0.390625],
    "sine": [0.7, 0.80901699],
    "singer": [0.7, 0.79964279, 0.68615942],
    "sinusoidal": [0.7, 0.91176215],
    "tent": [0.6, 0.85714286, 0.47619048],
}


@pytest.mark.parametrize("name", MAPS)
def test_a_chaotic_map_begins_as_it_should_and_stays_in_range(name):
    values = list(islice(chaotic_values(name), 10_000))
    assert values[: len(FIRST_VALUES[name])] == approx(FIRST_VALUES[name], abs=1e-8)
    assert min(values) >= 0 and max(values) <= 1


def test_a_sea_lion_moves():
    assert slno.encircle(4, 1, 0.5, 0.25) == -0.75
    assert slno.circle(4, 1, 0.5) == -2


@pytest.mark.parametrize(
    ("draws", "iterations", "expected"),
    [
        # u = 0 gives SP = 1, and u = 0.25 gives SP = 0.
        pytest.param((0, 0.5), 4, [-2, 1], id="circling"),
        pytest.param((0.25, 1, 0.25), 2, [1 - 3.5, 4 - 1], id="towards another, C = 1"),
        pytest.param((0.25, 0.25), 1, [1, 1], id="towards the best, C = 0"),
        pytest.param((0.25, 1, 0.25), 4, [1 - 5.25, 4 - 1.5], id="towards another, C = 1.5"),
    ],
)
def test_slno_picks_its_move(draws, iterations, expected):
    _, trials = begin("slno", [[4], [1]], [9, 1], *draws, iterations=iterations)
    assert np.ravel(trials) == approx(expected)


def test_slno_redraws_only_the_coordinates_that_leave_the_box():
    _, trials = begin("slno", [[-6, 0], [6, 1]], [9, 1], 0, 0, 0.75)
    assert trials == [[4, 2], [6, 1]]


def test_ties_keep_the_parent_and_the_earlier_leader():
    agents, fitness = np.array([[1.0], [2.0]]), np.array([5.0, 5.0])
    keep_better(agents, fitness, np.array([[3.0], [4.0]]), np.array([5.0, 4.0]))
    assert agents.tolist() == [[1], [4]]
    leaders, _ = best_of(2, (agents, fitness), (np.array([[7.0]]), np.array([5.0])))
    assert leaders.tolist() == [[4], [1]]
