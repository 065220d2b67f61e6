from itertools import product

import pytest

from optiresp import Choice, Float, Int, Vector, optimise
from optiresp.errors import OptirespWarning


def tried(space, optimiser="grid", **options):
    calls = []
    optimise(lambda params: calls.append(params) or 0, space, optimiser, **options)
    return calls


def test_tries_every_combination_once_and_then_stops():
    space = {"c": Float(0.01, 100, log=True), "n": Int(1, 7, step=3), "k": Choice(["a", "b"])}
    expected = product([0.01, 0.1, 1, 10, 100], [1, 4, 7], "ab")
    assert [tuple(params.values()) for params in tried(space, evaluations=500)] == list(expected)


@pytest.mark.parametrize(
    ("variable", "values"),
    [
        (Float(0, 0.9), [0, 0.3, 0.6, 0.9]),
        (Float(0, 0.5, step=0.1), [0, 0.1, 0.2, 0.3, 0.4, 0.5]),
        (Int(1, 20), list(range(1, 21))),
        (Int(0, 300), [0, 100, 200, 300]),
        (Int(1, 1000, log=True), [1, 10, 100, 1000]),
    ],
)
def test_the_values_of_a_range(variable, values):
    calls = tried({"x": variable}, {"name": "grid", "points": 4}, evaluations=99)
    assert [params["x"] for params in calls] == values


def test_a_variable_that_is_switched_off_makes_no_repeats():
    space = {
        "degree": Int(2, 3, when={"kernel": "poly"}),
        "kernel": Choice(["linear", "poly"]),
        "shift": Choice([0, 1], when={"degree": 3}),
    }
    assert tried(space, evaluations=99) == [
        {"kernel": "linear"},
        {"kernel": "poly", "degree": 2},
        {"kernel": "poly", "degree": 3, "shift": 0},
        {"kernel": "poly", "degree": 3, "shift": 1},
    ]


@pytest.mark.parametrize(("length", "size"), [(2, "25"), (500, r"about 10\^349")])
def test_a_grid_beyond_the_budget_is_sampled_without_repeats_and_says_so(length, size):
    with pytest.warns(OptirespWarning, match=f"has {size} combinations, and only 24"):
        calls = tried({"x": Vector(Float(0, 1), length)}, evaluations=24)
    assert len({tuple(params["x"]) for params in calls}) == 24
