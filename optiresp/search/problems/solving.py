"""One optimiser's run on one test problem."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optiresp.search._spaces.space import Params, Space
from optiresp.search.driver import Search
from optiresp.search.optimisers.adapted.adapter import Adapted
from optiresp.search.optimisers.adapted.function import Function
from optiresp.search.optimisers.base import Algorithm
from optiresp.search.problems import coco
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
    settings: dict[str, Any] = {"evaluations": evaluations, "population": population, "seed": seed}
    if problem["suite"].startswith("yahpo"):
        task = YahpoProblem(problem)
        return _trace(_in_trials(Search(task.space, optimiser, **settings), task))
    function = function_of(problem, seed)
    # Numbered so that they sort, as Optuna's samplers order variables by name.
    space = Space({f"x{index:03}": each for index, each in enumerate(function.variables)})
    search = Search(space, optimiser, **settings)
    if isinstance(search.optimiser, Adapted) and not isinstance(search.optimiser, Function):
        # Not the user's function, which may catch the exception that stops it without a thread.
        batches = _at_once(search, function, seed)
    elif type(search.optimiser).proposals is Algorithm.proposals:
        batches = _in_arrays(search, function, seed)
    else:
        batches = _in_trials(
            search, lambda batch: function(np.array([[p[x] for x in space] for p in batch], float))
        )
    return _trace(batches)


def function_of(
    problem: dict[str, Any], seed: int
) -> ClassicProblem | coco.CocoProblem | CecProblem:
    """A problem of any suite but yahpo, as its variables and its error at points given as rows."""
    if problem["suite"] in coco.DIMENSIONS:
        return coco.CocoProblem(problem)
    return CecProblem(problem) if problem["suite"] == "cec2022" else ClassicProblem(problem, seed)


def _trace(batches: Iterator[np.ndarray]) -> Trace:
    # Rounding can put a value a few bits below the optimum.
    errors = np.maximum(np.concatenate(list(batches)), 0)
    best_before = np.minimum.accumulate(np.append(np.inf, errors))[:-1]
    numbers = np.flatnonzero(errors < best_before)
    return Trace(numbers.tolist(), errors[numbers].tolist(), len(errors))


def _at_once(search: Search, function: Errors, seed: int) -> Iterator[np.ndarray]:
    assert isinstance(search.optimiser, Adapted)
    box = replace(search.space.box, evaluations=search.evaluations, diagnostics={})
    yield search.optimiser.evaluate_all(lambda points: function(box.values(points)), box, seed)


def _in_arrays(search: Search, function: Errors, seed: int) -> Iterator[np.ndarray]:
    """Without a Trial and a dict for each point, which cost more than these functions do."""
    assert isinstance(search.optimiser, Algorithm)
    box = replace(search.space.box, evaluations=search.evaluations, diagnostics={})
    with closing(search.optimiser.moves(box, seed)) as moves:
        points, left = next(moves), search.evaluations
        while True:
            errors = function(box.values(points[:left]))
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
