"""A benchmark's curves for MLflow. Errors differ by powers of ten, so these are logarithms."""

import re

import numpy as np

from optiresp.search.problems._watching import log_errors
from optiresp.study.method import Method
from optiresp.study.record._benchmark_runs import problems_of
from optiresp.study.record.results import Results
from optiresp.study.tracking.curves import Curve, History, bests_by, steps_within

_ALL_POINTS = 6_000  # of all the functions' curves
_FEWEST_POINTS, _MOST_POINTS = 8, 50


def _in_shares(results: Results) -> bool:
    """Whether budgets differ between problems, so that a step is a percent of the budget."""
    return any(method.by_dimension for method in results.methods)


def curve_title(results: Results) -> str:
    steps = "percent of the budget" if _in_shares(results) else "evaluation"
    if all(problem.get("optimum", 0) is None for problem in results.problems):
        return f"Least value so far, by {steps} (asinh, mean over problems and runs)"
    return f"Log10 of the least error so far, by {steps} (mean over problems and runs)"


def overall_curve(
    results: Results, method: Method, runs: dict[int, list[History]], points: int
) -> Curve:
    """`runs` are by the problem's place. Each problem counts alike, whatever its errors' size."""
    steps = steps_within(100 if _in_shares(results) else method.evaluations, points)
    known = [at for at in runs if results.problems[at].get("optimum", 0) is not None]
    rows = []
    for place in known or runs:
        counts = steps
        if _in_shares(results):
            counts = np.ceil(steps * method.evaluations_on(results.problems[place]) / 100)
        bests = bests_by(runs[place], counts, direction="minimise")
        rows.append(log_errors(bests) if known else np.arcsinh(bests))
    return _curve(steps, np.concatenate(rows).mean(axis=0))


def function_metrics(results: Results) -> dict[str, list[int]]:
    """The name of each function's curve, and the places of its instances."""
    names: dict[str, list[int]] = {}
    for place, problem in enumerate(problems_of(results) if results.problems else []):
        kind = "value" if problem.get("optimum", 0) is None else "log10 error"
        name = re.sub(r"[^A-Za-z0-9_ -]", "_", re.sub(r" i\d+ ", " ", problem["name"]))
        names.setdefault(f"{kind} by function/{name[:150]}", []).append(place)
    return names


def function_curves(
    results: Results, method: Method, runs: dict[int, list[History]]
) -> dict[str, Curve]:
    names = function_metrics(results)
    points = min(_ALL_POINTS // (len(names) * len(results.methods)), _MOST_POINTS)
    curves = {}
    for name, places in names.items():
        budget = method.evaluations_on(results.problems[places[0]])
        steps = np.unique(np.linspace(1, budget, max(points, _FEWEST_POINTS)).round().astype(int))
        own = [run for place in places for run in runs[place]]
        middle = np.median(bests_by(own, steps, direction="minimise"), axis=0)
        curves[name] = _curve(steps, middle if name.startswith("value") else log_errors(middle))
    return curves


def _curve(steps: np.ndarray, values: np.ndarray) -> Curve:
    known = np.isfinite(values)
    return list(zip(steps[known].tolist(), values[known].tolist(), strict=True))
