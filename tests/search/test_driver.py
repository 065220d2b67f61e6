"""Ask and tell, limits, starting points, constraints and what a search returns."""

import math
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import ThreadpoolController

from optiresp import Choice, Float, InputError, Int, OptirespError, Search, Vector, optimise
from optiresp.search import Algorithm, Outcome, pareto_front, serial

PLANE = {"x": Float(0, 10), "y": Float(0, 10)}


def total(params):
    return params["x"] + params["y"]


def test_ask_waits_for_the_whole_batch():
    search = Search(PLANE, "slno", evaluations=5, population=3)
    first, second, third = search.ask()
    search.tell(third, 1.0)
    search.tell(first.number, 1)
    assert search.ask() == [] and not search.done
    assert search.result().trials["number"].tolist() == [0, 2]
    search.tell(second, Outcome("timed_out", reason="too slow"))
    for trial in search.ask():
        search.tell(trial, np.float32(2))
    assert search.done and search.ask() == []
    result = search.result()
    assert (result.best_params, result.best_value, result.stopped) == (first.params, 1, "budget")
    assert result.trials["status"][1] == "timed_out"


def test_telling_twice_is_harmless_unless_the_outcome_differs():
    search = Search(PLANE, "random", evaluations=2)
    trial, _ = search.ask()
    search.tell(trial, 1)
    search.tell(trial, 1)
    assert not search.done
    with pytest.raises(InputError, match="has an outcome already"):
        search.tell(trial, 2)
    with pytest.raises(InputError, match="trial 2 has not been asked for"):
        search.tell(2, 1)


@pytest.mark.parametrize("optimiser", ["cmbo", "random"])
def test_an_objective_that_changes_its_parameters_changes_no_record(optimiser):
    def vandal(params):
        value = sum(params["w"])
        params.pop("w").clear()
        return value

    result = optimise(vandal, {"w": Vector(Float(0, 1), 2)}, optimiser, evaluations=15)
    assert sum(result.best_params["w"]) == result.best_value


@pytest.mark.parametrize(
    ("returned", "reason"),
    [
        (math.inf, "returned inf"),
        (-math.inf, "returned -inf"),
        (None, "must return a number, not None"),
        ("0.5", "must return a number, not '0.5'"),
        ([1, 2], "must return a number"),
        (1j, "must return a number"),
    ],
)
def test_a_value_that_is_no_finite_number_fails_the_trial(returned, reason):
    values = iter([returned, np.array([3])])
    result = optimise(lambda params: next(values), PLANE, "random", evaluations=2)
    assert result.best_value == 3
    assert reason in result.trials["reason"][0]


def test_a_short_search_in_which_nothing_works_shows_the_error():
    with pytest.raises(OptirespError, match=r"all 3 trials failed.*ZeroDivisionError"):
        optimise(lambda params: 1 / 0, PLANE, "cmbo", evaluations=3)


def test_an_interrupt_is_not_taken_for_a_failed_trial():
    def interrupted(params):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        optimise(interrupted, PLANE, "random", evaluations=3)


@pytest.mark.parametrize(("optimiser", "trials"), [("slno", 20), ("random", 20), ("tpe", 18)])
def test_patience_ends_a_search_at_the_end_of_a_batch(optimiser, trials):
    values = (max(12 - number, 0) for number in count())  # Trial 12 is the last gain.
    result = optimise(lambda params: next(values), PLANE, optimiser, evaluations=99, patience=5)
    assert (len(result.trials), result.stopped) == (trials, "patience")


def test_with_several_objectives_any_new_point_of_the_front_is_a_gain():
    values = ((min(number, 25), -min(number, 25)) for number in count())
    options = {"evaluations": 99, "patience": 5, "direction": ["minimise"] * 2}
    assert len(optimise(lambda params: next(values), PLANE, "random", **options).trials) == 40


def test_no_trial_begins_after_the_time_limit(monkeypatch):
    calls = []
    monkeypatch.setattr(serial, "monotonic", lambda: len(calls))  # A trial takes one second.
    result = optimise(
        lambda p: calls.append(p) or 1, PLANE, "cmbo", evaluations=99, time_limit=12.5
    )
    assert (len(calls), len(result.trials), result.stopped) == (13, 13, "time_limit")


def test_linear_algebra_is_held_to_one_thread_while_proposing_and_only_then():
    blas, proposing = ThreadpoolController().select(user_api="blas"), []

    def threads(params=None):
        return max(library["num_threads"] for library in blas.info())

    class Modelling(Algorithm):
        uses_linear_algebra = True

        def search(self, box, iterations, rng):
            proposing.append(threads())
            yield box.sample(1, rng)

    with blas.limit(limits=2):
        assert optimise(threads, PLANE, Modelling, evaluations=2).best_value == 2
    assert proposing == [1, 1]


def test_an_algorithm_builds_on_its_starting_point():
    def needle(params):
        return min(abs(params["x"] - 7), 0.01) + abs(params["y"] - 3) / 1000

    result = optimise(needle, PLANE, "slno", evaluations=200, start={"x": 7, "y": 3})
    assert result.best_params == {"x": 7, "y": 3}
    assert result.trials["x"][-30:].median() == pytest.approx(7, abs=0.1)


def outside(params):
    return total(params) - 8


@pytest.mark.parametrize(
    "constraint", ["x + y <= 8", outside, lambda p: total(p) <= 8, f"{__file__}:outside"]
)
def test_a_trial_that_breaks_a_constraint_is_counted_but_not_evaluated(constraint):
    calls = []
    options = {"evaluations": 200, "direction": "maximise", "constraints": constraint}
    result = optimise(lambda params: calls.append(params) or total(params), PLANE, "de", **options)
    trials = result.trials
    assert (trials["status"] == np.where(trials.x + trials.y <= 8, "complete", "infeasible")).all()
    assert len(calls) == (trials["status"] == "complete").sum() < len(trials) == 200
    assert 7.9 < result.best_value <= 8


def test_a_comparison_reads_vectors_and_spares_a_variable_that_is_switched_off():
    space = {"on": Choice([False, True]), "w": Vector(Int(0, 1), 2, when={"on": True})}
    trials = optimise(lambda p: 0, space, "grid", evaluations=9, constraints="sum(w) == 1").trials
    assert (trials["status"] == "complete").tolist() == [True, False, True, True, False]


def test_with_nothing_feasible_the_trials_are_kept_and_there_is_no_best():
    result = optimise(total, PLANE, "cmbo", evaluations=30, constraints=["x > 1", "y < 0"])
    assert set(result.trials["reason"]) == {"breaks x > 1", "breaks y < 0"}
    with pytest.raises(OptirespError, match=r"no trial is complete \(30 infeasible\)"):
        _ = result.best_value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"evaluations": 0}, "evaluations must be a whole number of at least 1"),
        ({"evaluations": 2.5}, "evaluations must be a whole number"),
        ({"seed": None}, "seed must be a whole number"),
        ({"patience": 0}, "patience must be"),
        ({"time_limit": "1h"}, "time_limit must be"),
        ({"direction": "maximse"}, "Did you mean 'maximise'"),
        ({"direction": []}, "direction cannot be"),
        ({"start": {"x": 11}}, r"start\[0\]: 'x' must be a number from 0.0 to 10.0"),
        ({"start": [{}, {"xx": 1}]}, r"start\[1\]: .*Did you mean 'x'"),
        ({"start": [[1, 2]]}, "must map names to values"),
        ({"start": [{}] * 6}, "6 points, but evaluations is 5"),
        ({"constraints": "x + yy < 1"}, "Did you mean 'y'"),
        ({"constraints": "x + y"}, "must be a comparison"),
        ({"constraints": "x = 1"}, "must be a comparison"),
        ({"constraints": "x.real < 1"}, "must be a comparison"),
        ({"constraints": "x / 0 < 1"}, "raised ZeroDivisionError"),
        ({"constraints": lambda params: None}, "must give true, false or a number"),
        ({"constraints": 3}, "must be a function"),
        ({"pruner": "medain"}, "Did you mean 'median'"),
        ({"pruner": "percentile"}, "missing.*'percentile'"),
        ({"pruner": 3}, "is not a pruner"),
        ({"pruner": "median", "direction": ["minimise"] * 2}, "cannot judge several"),
    ],
)
def test_a_bad_argument_is_refused_before_any_call(options, message):
    with pytest.raises(InputError, match=message):
        optimise(pytest.fail, PLANE, "random", **{"evaluations": 5} | options)


def test_the_table_of_trials_keeps_a_variable_that_shares_a_columns_name():
    space = {"value": Int(1, 2), "w": Vector(Int(0, 0), 2)}
    trials = optimise(lambda params: -params["value"], space, "grid", evaluations=2).trials
    assert trials.drop(columns="seconds").to_dict("list") == {
        "number": [0, 1],
        "status": ["complete"] * 2,
        "value": [-1, -2],
        "params_value": [1, 2],
        "w[0]": [0, 0],
        "w[1]": [0, 0],
        "reason": ["", ""],
    }


@given(st.lists(st.tuples(*[st.sampled_from([0, 1, 2, 3, math.nan])] * 3), max_size=20))
def test_the_pareto_front_matches_its_definition(rows):
    costs = [(a, -b, c) for a, b, c in rows]

    def beaten(row):
        return any(all(map(lambda o, r: o <= r, other, row)) and other != row for other in costs)

    expected = [not any(map(math.isnan, row)) and not beaten(row) for row in costs]
    assert pareto_front(rows, ["minimise", "maximise", "minimise"]).tolist() == expected
