"""`optimise`: a whole search, in this process."""

import math
from collections.abc import Callable, Mapping, Sequence
from time import monotonic
from typing import Any

from optiresp.errors import InputError
from optiresp.search.driver import Search
from optiresp.search.outcome import evaluate
from optiresp.search.result import Result
from optiresp.search.variables import is_number


def optimise(
    objective: Callable[[dict[str, Any]], Any],
    space: Mapping[str, Any],
    optimiser: Any = "auto",
    *,
    evaluations: int,
    population: int = 10,
    seed: int = 0,
    direction: str | Sequence[str] = "minimise",
    start: Sequence[Mapping[str, Any]] | Mapping[str, Any] = (),
    constraints: Any = (),
    patience: int | None = None,
    pruner: Any = None,
    time_limit: float | None = None,
) -> Result:
    """Search `space` for the parameters that give `objective` its best value.

    It runs in the calling process and saves nothing. A trial whose objective raises, or returns
    anything but a finite number, is `failed`, and the search goes on. If the first 20 all fail, it
    stops and shows the first error.

    Args:
        objective: takes a dict and returns a number, or yields one per fold or epoch.
        space: a Float, Int, Choice or Vector for each name, or whatever else `Space` takes.
        optimiser: a name, `module:name`, `{"name": ..., **settings}`, a class or an instance.
        evaluations: the exact number of trials, unless a limit or the end of a grid comes first.
        population: the number of agents, unless the optimiser's settings give their own.
        seed: the same seed gives the same trials.
        direction: "minimise" or "maximise"; a list of them for several objectives.
        start: a dict of parameters to try first, or a list. One left out is drawn at random.
        constraints: comparisons such as "a + b <= 10", or functions of the parameters that return
            True (or at most 0) where they hold. A trial that breaks one is not evaluated.
        patience: stop at the end of a batch, once this many trials have brought no improvement.
        pruner: an Optuna pruner or its name, to cut short the poor trials of a generator.
        time_limit: seconds, after which no further trial begins.

    Returns:
        The best parameters and value, and every trial.

    Examples:
        >>> from optiresp import Int
        >>> result = optimise(lambda p: (p["x"] - 3) ** 2, {"x": Int(0, 9)}, "pso", evaluations=40)
        >>> result.best_params, result.best_value
        ({'x': 3}, 0.0)
    """
    if not callable(objective):
        raise InputError(f"the objective must be a function of one dict, not {objective!r:.80}.")
    if time_limit is not None and not (is_number(time_limit) and time_limit > 0):
        raise InputError(f"time_limit must be a number of seconds above 0, not {time_limit!r}.")
    search = Search(
        space,
        optimiser,
        evaluations=evaluations,
        population=population,
        seed=seed,
        direction=direction,
        start=start,
        constraints=constraints,
        patience=patience,
        pruner=pruner,
    )
    deadline = math.inf if time_limit is None else monotonic() + time_limit
    copy, objectives = search.space.copy_params, search.objectives
    while trials := search.ask():
        for trial in trials:
            if trial.outcome is None:
                search.tell(trial, evaluate(objective, copy(trial.params), trial.judge, objectives))
            if monotonic() >= deadline and not search.done:
                result = search.result()
                result.stopped = "time_limit"
                return result
    return search.result()
