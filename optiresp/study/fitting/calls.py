"""What a worker does in a study without data. Its imports are light, so workers start at once."""

from time import perf_counter
from typing import Any

from optiresp._support.blame import where_in_own_code
from optiresp._support.registry import load_reference
from optiresp.search.outcome import Outcome, evaluate
from optiresp.study._method_parts import SearchPart
from optiresp.study.executors import restart_clock
from optiresp.study.method import Method


def call_objective(method: Method, params: dict[str, Any], judge: Any) -> tuple[Outcome, list[str]]:
    assert method.objective is not None
    objective = load_reference(method.objective)
    restart_clock()
    return evaluate(objective, params, judge, len(method.directions)), []


def call_at_point(task: tuple[Any, Any, int], point: dict[str, float], judge: Any) -> Outcome:
    """For `optimise`: its objective, the way from a point to parameters, and how many values."""
    objective, params_at, objectives = task
    return evaluate(objective, params_at(point), judge, objectives)


def solve_problem(method: SearchPart, problem: dict[str, Any], seed: int) -> dict[str, Any]:
    """A whole search. A test function costs less than a message, so trials stay in the worker."""
    from optiresp.search.problems.solving import _record
    from optiresp.search.revisions import at_revision

    started = perf_counter()
    try:
        run = _record(
            problem,
            at_revision(method.optimiser, method.revision),
            evaluations=method.evaluations_on(problem),
            population=method.population,
            seed=seed,
            paired=not method.seeded_by,
        )
    except Exception as error:
        vars(error)["own_line"] = where_in_own_code(error)  # A traceback does not leave a worker.
        raise
    return run | {"search_seconds": perf_counter() - started}
