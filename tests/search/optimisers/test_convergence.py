"""Whole runs of the published algorithms, against figures from other implementations."""

from dataclasses import replace

import numpy as np
import pytest

from optiresp import Float, Vector
from optiresp.search import Space
from optiresp.search.optimisers import get_optimiser

RELEASED = {"name": "choa", "variant": "released"}


def sphere(x):
    return (x**2).sum(axis=1)


def shifted_sphere(x):
    return sphere(x + 20)


def rastrigin(x):
    return (x**2 - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=1)


def ackley(x):
    radius, ripple = np.sqrt((x**2).mean(axis=1)), np.cos(2 * np.pi * x).mean(axis=1)
    return -20 * np.exp(-0.2 * radius) - np.exp(ripple) + 20 + np.e


def rosenbrock(x):
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2).sum(axis=1)


def step(x):
    return sphere(x + 0.5)


def largest(x):
    return np.abs(x).max(axis=1)


def best(optimiser, function, space, *, population, evaluations, seed):
    """The best value of a run. Whole batches are scored at once, which `optimise` cannot do."""
    box = replace(Space(space).box, evaluations=evaluations)
    moves = get_optimiser(optimiser, population=population).moves(box, seed)
    points, values = next(moves), []
    while evaluations > 0:
        assert (box.low <= points).all() and (points <= box.high).all()
        fitness = function(points)
        values.append(fitness.min())
        evaluations -= len(points)
        points = moves.send(fitness)
    return min(values)


def median_of_runs(optimiser, function, *, evaluations, runs):
    bound = {rastrigin: 5.12, ackley: 32, rosenbrock: 30}.get(function, 100)
    space = {"x": Vector(Float(-bound, bound), 30)}
    options = {"population": 30, "evaluations": evaluations}
    return np.median([best(optimiser, function, space, seed=s, **options) for s in range(runs)])


# The least and greatest of 20 runs of a separate implementation, with 30 agents and 500 iterations.
# Where that gave one figure, the range is its rounding, or Ackley's floor of rounding error.
FUNCTIONS = (sphere, shifted_sphere, rastrigin, ackley)
RANGES = {
    "cmbo": [(1e-107, 5e-105), (32, 1100), (0, 0), (0, 1e-14)],
    "mcmbo": [(4.8e4, 8.1e4), (5.8e4, 8.9e4), (360, 480), (19.5, 20.5)],
    "dhoa": [(1e-44, 2e-33), (8, 4400), (100, 240), (0, 2e-14)],
    "choa": [(4e-31, 1e-29), (970, 5400), (21, 130), (0, 4e-14)],
    "released": [(2e-9, 7e-5), (2900, 5300), (2e-4, 50), (19.5, 20.5)],
    "slno": [(9e-16, 6e-11), (1.4, 750), (61, 160), (3e-8, 2e-4)],
}


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("name", RANGES)
def test_the_median_lies_in_the_reference_range(name, function):
    low, high = RANGES[name][FUNCTIONS.index(function)]
    optimiser = RELEASED if name == "released" else name
    assert low <= median_of_runs(optimiser, function, evaluations=30 * 501, runs=5) <= high


@pytest.mark.parametrize(
    ("function", "low", "high"),
    [
        (sphere, 0, 1.1e-12),
        (largest, 0, 2.44e-3 + 2 * 4.52e-3),
        (rosenbrock, 28.8 - 2 * 0.224, 28.8 + 2 * 0.224),
        (step, 3.2 - 2 * 0.359, 3.2 + 2 * 0.359),
        (ackley, 19.95, 20.05),
    ],
)
def test_released_choa_gives_the_published_figures(function, low, high):
    """He and Luo, doi:10.13195/j.kzyjc.2021.1108, Table 3: the mean, within two deviations."""
    assert low <= median_of_runs(RELEASED, function, evaluations=30 * 1000, runs=3) <= high


def test_published_mcmbo_loses_to_random_search_and_cmbo_beats_it():
    """On a synthetic accuracy, in a box and at a budget like those of Awais et al."""
    bounds = np.array([(1, 10)] * 10 + [(0.01, 0.99)] + [(50, 100)] * 2 + [(5, 255)] * 2)
    space = {f"x{index}": Float(*pair) for index, pair in enumerate(bounds)}
    low, width = bounds[:, 0], bounds[:, 1] - bounds[:, 0]
    rng = np.random.default_rng(99)
    errors = {"cmbo": [], "mcmbo": [], "random": []}
    for seed in range(60):
        peak = rng.uniform(0.1, 0.9, len(low))

        def error(x, peak=peak):
            return 0.02 + (((x - low) / width - peak) ** 2).mean(axis=1)

        for name in ("cmbo", "mcmbo"):
            errors[name].append(best(name, error, space, population=10, evaluations=260, seed=seed))
        errors["random"].append(error(low + width * rng.random((260, len(low)))).min())
    accuracy = {name: 1 - np.mean(each) for name, each in errors.items()}
    assert accuracy == pytest.approx({"cmbo": 0.954, "mcmbo": 0.913, "random": 0.936}, abs=0.007)
