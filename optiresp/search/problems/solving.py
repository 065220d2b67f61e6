"""One optimiser's run on one test problem."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optiresp.errors import OptirespError
from optiresp.search._pairing import agents_to_give
from optiresp.search._spaces.space import Params, Space
from optiresp.search.driver import Search
from optiresp.search.optimisers.adapted._of_minionpy import MinionAlgorithm
from optiresp.search.optimisers.adapted.adapter import Adapted
from optiresp.search.optimisers.adapted.function import Function
from optiresp.search.optimisers.base import Algorithm, Box
from optiresp.search.problems import coco
from optiresp.search.problems._designs import Design
from optiresp.search.problems._engineering import DESIGNS
from optiresp.search.problems._own import own_design
from optiresp.search.problems._watching import Watcher, aocc, thinned
from optiresp.search.problems.cec import CecProblem
from optiresp.search.problems.classic import ClassicProblem
from optiresp.search.problems.yahpo import YahpoProblem

Errors = Callable[[np.ndarray], np.ndarray]


class Trace(NamedTuple):
    """The trials that improved on the best: their numbers from 0, and errors above the optimum."""

    numbers: list[int]
    errors: list[float]
    evaluations: int


def solve(
    problem: dict[str, Any],
    optimiser: Any,
    *,
    evaluations: int,
    population: int = 10,
    seed: int = 0,
) -> Trace:
    """Run an optimiser on one of `list_problems`' problems. Its trials are those of `optimise`."""
    errors, _ = _run(problem, optimiser, evaluations, population, seed)
    numbers = _improving(errors)
    return Trace(numbers.tolist(), errors[numbers].tolist(), len(errors))


def _record(
    problem: dict[str, Any],
    optimiser: Any,
    *,
    evaluations: int,
    population: int,
    seed: int,
    paired: bool = False,
) -> dict[str, Any]:
    """The run that `solve` makes, as a study keeps it.

    If `paired`, another library's algorithm is given the first agents that ours would draw.
    """
    errors, details = _run(problem, optimiser, evaluations, population, seed, paired)
    if not len(numbers := _improving(errors)):
        raise OptirespError(f"the problem {problem['name']} gave no number at any point.")
    best = errors[numbers]
    if problem.get("optimum", 0) is not None:
        details["aocc"] = aocc(numbers, best, evaluations)
    kept = thinned(numbers, best, evaluations)
    return {
        "best_value": float(best[-1]),
        "best_number": int(numbers[-1]),
        "evaluations": len(errors),
        "numbers": numbers[kept].tolist(),
        "errors": best[kept].tolist(),
        "details": details,
    }


def function_of(
    problem: dict[str, Any], seed: int
) -> ClassicProblem | coco.CocoProblem | CecProblem | Design:
    """A problem of any suite but yahpo, as its variables and its error at points given as rows."""
    if "source" in problem:
        return own_design(problem)
    if problem["suite"] == "engineering":
        return DESIGNS[problem["function"]]
    if problem["suite"] in coco.DIMENSIONS:
        return coco.CocoProblem(problem)
    is_cec = problem["suite"].startswith("cec")
    return CecProblem(problem) if is_cec else ClassicProblem(problem, seed)


def _run(
    problem: dict[str, Any],
    optimiser: Any,
    evaluations: int,
    population: int,
    seed: int,
    paired: bool = False,
) -> tuple[np.ndarray, dict[str, Any]]:
    """Every trial's error, and what else was seen."""
    settings: dict[str, Any] = {"evaluations": evaluations, "population": population, "seed": seed}
    if problem["suite"].startswith("yahpo") and "source" not in problem:
        task = YahpoProblem(problem)
        batches = _in_trials(Search(task.space, optimiser, **settings), task)
        return np.maximum(np.concatenate(list(batches)), 0), {}
    plain = function_of(problem, seed)
    # Numbered so that they sort, as Optuna's samplers order variables by name.
    space = Space({f"x{index:03}": each for index, each in enumerate(plain.variables)})
    search = Search(space, optimiser, **settings)
    function = Watcher(plain, space.box, evaluations, search.optimiser.population)
    if isinstance(search.optimiser, Adapted) and not isinstance(search.optimiser, Function):
        # Not the user's function, which may catch the exception that stops it without a thread.
        batches = _at_once(search, function, seed, population * paired)
    elif type(search.optimiser).proposals is Algorithm.proposals:
        batches = _in_arrays(search, function, seed)
    else:
        batches = _in_trials(
            search, lambda batch: function(np.array([[p[x] for x in space] for p in batch], float))
        )
    errors = np.concatenate(list(batches))
    # Rounding can put a value a few bits below the optimum. The user's may be no true optimum.
    slack = 1e-9 * abs(problem["optimum"] or 0) if "source" in problem else np.inf
    errors[(errors < 0) & (errors >= -slack)] = 0
    return errors, function.details(with_point=isinstance(plain, Design))


def _improving(errors: np.ndarray) -> np.ndarray:
    return np.flatnonzero(errors < np.minimum.accumulate(np.append(np.inf, errors))[:-1])


def _values_of(box: Box) -> Callable[[np.ndarray], np.ndarray]:
    """`box.values`, without asking again at each batch whether there is anything to round."""
    return box.values if box.log.any() or box.discrete.any() else box.clip


def _at_once(search: Search, function: Errors, seed: int, shared: int) -> Iterator[np.ndarray]:
    assert isinstance(search.optimiser, Adapted)
    box = replace(search.space.box, evaluations=search.evaluations, diagnostics={})
    if shared and isinstance(search.optimiser, MinionAlgorithm):
        count = min(shared, search.optimiser.first_batch(box), search.evaluations)
        box = replace(box, start=box.sample(count, np.random.default_rng(seed)))
    elif shared:
        box = replace(box, start=agents_to_give(search.optimiser, box, seed))
    values = _values_of(box)
    yield search.optimiser.evaluate_all(lambda points: function(values(points)), box, seed)


def _in_arrays(search: Search, function: Errors, seed: int) -> Iterator[np.ndarray]:
    """Without a Trial and a dict for each point, which cost more than these functions do."""
    assert isinstance(search.optimiser, Algorithm)
    box = replace(search.space.box, evaluations=search.evaluations, diagnostics={})
    with closing(search.optimiser.moves(box, seed)) as moves:
        points, left = next(moves), search.evaluations
        values = _values_of(box)
        while True:
            errors = function(values(points[:left]))
            yield errors
            if not (left := left - len(errors)):
                return
            points = moves.send(errors.copy())


def _in_trials(
    search: Search, function: Callable[[list[Params]], np.ndarray]
) -> Iterator[np.ndarray]:
    while trials := search.ask():
        errors = function([trial.params for trial in trials])
        for trial, error in zip(trials, errors.tolist(), strict=True):
            search.tell(trial, error)
        yield errors
