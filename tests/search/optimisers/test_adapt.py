"""The adapter, on functions that call the objective."""

import gc
import math
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import optuna
import pytest
from scipy.optimize import differential_evolution
from sklearn.datasets import load_iris
from sklearn.neighbors import KNeighborsClassifier

from optiresp import Float, InputError, Int, OptirespError, Search, SearchCV, optimise, sampler
from optiresp.errors import OptirespWarning
from optiresp.search import adapt
from optiresp.search._spaces.space import Space
from optiresp.search.optimisers import get_optimiser

# ruff: noqa: NPY002

LINE = {"x": Float(0, 10)}


def threads():
    return [each for each in threading.enumerate() if each.name == "optiresp-optimiser"]


@pytest.fixture(autouse=True)
def no_thread_is_left():
    before = threads()
    yield
    assert set(threads()) <= set(before)


def visited(optimiser, evaluations, objective=lambda p: p["x"], **options):
    result = optimise(objective, LINE, optimiser, evaluations=evaluations, **options)
    return result.trials["x"].tolist()


def sweep(objective, low, stride=1):
    for step in range(3):
        objective(low + step * stride)


def wander(objective):
    """Never returns, and draws from both global generators."""
    while True:
        objective([5 + np.random.randn() + np.random.rand() + random.gauss(0, 1)])


def test_one_that_returns_early_is_clipped_and_started_again():
    assert visited({"name": sweep, "stride": 6}, 5) == [0, 6, 10, 0, 6]
    assert visited(adapt(lambda f, low: sweep(f, low, 2)), 4) == [0, 2, 4, 0]


def test_the_searchs_population_applies_unless_it_has_its_own():
    def count(f, population):
        f([population])

    assert visited(adapt(count), 1, population=7) == [7]
    assert visited(adapt(count, population=3), 1, population=7) == [3]


def test_rows_are_one_batch():
    told = []
    search = Search(LINE, lambda objective: told.append(objective([[3], [1], [2]])), evaluations=4)
    for trial in search.ask():
        search.tell(trial, trial.params["x"] * 2)
    assert len(search.ask()) == 1
    assert told[0].tolist() == [6, 2, 4]
    search.close()


def test_a_failure_is_finite_and_worse_than_any_so_far_and_nan_is_no_trial():
    told = []

    def listen(objective):
        told.extend(objective([x]) for x in (9, 1, 4, 9, math.nan, 2))

    assert visited(listen, 5, lambda p: p["x"] if p["x"] < 9 else 1 / 0) == [9, 1, 4, 9, 2]
    assert told == [1e100, 1, 4, 7, 7]


def test_starting_points_come_first_and_are_not_evaluated_twice():
    told = []

    def from_start(objective, start):
        told.append(objective(start[1]))
        told.append(objective([8]))

    assert visited(from_start, 3, start=[{"x": 1}, {"x": 2}]) == [1, 2, 8]
    assert told == [2]


def test_iterations_are_fitted_to_what_an_iteration_costs():
    given = []

    def costly(objective, box, rng, population, iterations):
        given.append(iterations)
        for _ in range(1 + 3 * iterations):
            objective(box.sample(population, rng))

    visited(costly, 5 + 15 * 7, population=5)
    assert given[-1] == 7


@pytest.mark.parametrize("bits", [np.random.MT19937, np.random.PCG64])
def test_the_users_generators_are_undisturbed_and_do_not_reach_the_search(bits):
    def draw():
        return np.random.randn() + random.gauss(0, 1)

    def reseed(seed):
        np.random.set_bit_generator(bits(seed))
        random.seed(seed)

    original = np.random.get_bit_generator()
    try:
        reseed(1)
        expected, drawn = [draw() for _ in range(7)], []
        reseed(1)
        first = visited(wander, 6, lambda p: drawn.append(draw()) or 0)
        assert [*drawn, draw()] == expected
        assert first == visited(wander, 6) != visited(wander, 6, seed=1)
    finally:
        np.random.set_bit_generator(original)


def test_interleaved_and_simultaneous_searches_repeat():
    alone = [visited(wander, 8, seed=seed) for seed in range(3)]
    searches = [Search(LINE, wander, evaluations=8, seed=seed) for seed in range(3)]
    for search in searches * 8:
        search.tell(*search.ask(), 0)
    assert [search.result().trials["x"].tolist() for search in searches] == alone
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda seed: visited(wander, 8, seed=seed), range(3))) == alone


def test_a_search_within_an_algorithm():
    def hybrid(objective):
        objective([min(visited(sweep, 2, lambda p: -p["x"])) + 4])

    assert visited(hybrid, 2) == [4, 4]


def test_an_abandoned_search_ends_its_thread():
    search = Search(LINE, wander, evaluations=5)
    search.ask()
    (thread,) = threads()[-1:]
    del search
    gc.collect(0)
    assert not thread.is_alive()


def interrupt(*_):
    raise KeyboardInterrupt


def stubborn(objective):
    while True:
        with suppress(BaseException):
            objective([1])


def spin(objective):
    objective([1])
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    while True:
        pass


@pytest.mark.parametrize(
    ("optimiser", "objective", "error"),
    [
        (wander, interrupt, KeyboardInterrupt),
        (stubborn, interrupt, KeyboardInterrupt),
        (spin, lambda p: 0, KeyboardInterrupt),
        (wander, lambda p: p["y"], OptirespError),
        (lambda objective: objective([1]) + {}["own bug"], lambda p: 0, KeyError),
    ],
)
def test_no_thread_outlives_an_error_whose_traceback_is_kept(optimiser, objective, error):
    before, handler = threads(), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(error) as kept:
            visited(optimiser, 30, objective)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert kept.tb and threads() == before


def test_as_a_sampler_it_survives_failures_and_a_reload():
    def loss(trial):
        x = trial.suggest_float("x", 0, 10)
        return math.nan if trial.number == 4 else x

    def drawn(*stages):
        study = optuna.create_study()
        for count in stages:
            study.sampler = sampler(wander, evaluations=9)
            study.optimize(loss, n_trials=count)
        assert not threads()
        return [trial.params["x"] for trial in study.trials]

    whole = drawn(9)
    assert whole == drawn(3, 6) and len(set(whole)) == 9


def test_in_search_cv():
    space, data = {"n_neighbors": Int(1, 99)}, load_iris(return_X_y=True)
    search = SearchCV(KNeighborsClassifier(), space, optimiser=sweep, evaluations=3, cv=3)
    assert search.fit(*data).cv_results_["param_n_neighbors"].tolist() == [1, 2, 3]
    with pytest.raises(KeyboardInterrupt) as kept:
        search.set_params(scoring=interrupt).fit(*data)
    assert kept.tb and not threads()


@pytest.mark.parametrize(
    ("part", "error", "message"),
    [
        ({"name": sweep, "strid": 1}, InputError, "no setting 'strid'. Did you mean 'stride'"),
        (lambda objective, floor: None, InputError, "needs 'floor'.*low, high"),
        (lambda objective: None, OptirespError, "without calling the objective"),
        (lambda objective: objective([1, 2]), OptirespError, r"1 coordinates.*shape \(2,\)"),
    ],
)
def test_a_mistake_is_named(part, error, message):
    with pytest.raises(error, match=message):
        visited(part, 3)


def test_a_published_signature_needs_no_renaming():
    def GWO(objf, lb, ub, dim, SearchAgents_no=30, Max_iter=500):
        for step in range(Max_iter):
            for _ in range(SearchAgents_no):
                objf(lb + (ub - lb) * np.ones(dim) * step / Max_iter)

    assert visited(GWO, 8, population=2) == [0, 0, 2.5, 2.5, 5, 5, 7.5, 7.5]
    assert visited({"name": GWO, "SearchAgents_no": 1, "Max_iter": 2}, 4) == [0, 5, 0, 5]


def test_a_partials_keywords_are_settings():
    def count(objective, population):
        objective([population])

    assert visited(partial(count, population=3), 1) == [3]
    assert visited(adapt(partial(count, population=3)), 1) == [3]


def test_adapt_leaves_a_librarys_algorithm_to_its_own_adapter():
    named = visited({"name": "scipy.optimize:differential_evolution", "popsize": 5}, 12)
    assert visited(adapt(differential_evolution, popsize=5), 12) == named
    assert visited(partial(differential_evolution, popsize=5), 12) == named
    assert visited(adapt(adapt(sweep), stride=2), 3) == [0, 2, 4]


def test_a_generator_that_the_seed_cannot_reach_is_pointed_out():
    def loose(objective):
        objective(np.random.default_rng().random(1))

    with pytest.warns(OptirespWarning, match="seed does not reach"):
        visited(loose, 1)


def test_a_bare_except_keeps_no_thread():
    def deaf(objective):
        while True:
            try:
                objective([1])
            except:  # noqa: E722
                continue

    assert visited(deaf, 2) == [1, 1]
    box = replace(Space(LINE).box, evaluations=3)
    assert adapt(deaf).evaluate_all(np.ravel, box, 0).tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("scipy.optimize.direct", "'scipy.optimize:direct'"),
        ("mine.py", "'mine.py:NAME'"),
        ("OriginalGWO", "mealpy.swarm_based.GWO:OriginalGWO"),
    ],
)
def test_a_name_in_another_form_is_put_right(name, hint):
    with pytest.raises(InputError, match=hint):
        visited(name, 1)


def test_bounds_are_lists_for_code_that_asks_whether_they_are():
    def middle(objf, lb, ub, dim):
        if not isinstance(lb, list):
            lb = [lb] * dim
        objf([(lb[0] + ub[0]) / 2])

    assert visited(middle, 1) == [5]


def test_an_optimiser_that_was_given_its_population_keeps_it_in_a_search():
    made = get_optimiser("scipy.optimize:differential_evolution", population=20)
    assert Search({"x": Float(0, 1)}, made, evaluations=50).optimiser.population == 20
