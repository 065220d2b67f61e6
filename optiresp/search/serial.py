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

    Args:
        objective: takes a dict and returns a number, or yields one per fold or epoch.
        space: a Float, Int, Choice or Vector for each name.
        optimiser: a name, `module:name`, {"name": ..., **settings}, or an instance.
        evaluations: the exact number of trials, unless a limit ends the search first.
        population: the number of agents, unless the optimiser's settings give their own.
        seed: the same seed gives the same trials.
        direction: "minimise" or "maximise"; a list of them for several objectives.
        start: parameters to try first.
        constraints: comparisons such as "a + b <= 10", or functions of the parameters that return
            True (or at most 0) where they hold. A trial that breaks one is not evaluated.
        patience: stop at the end of a batch, once this many trials have brought no improvement.
        pruner: an Optuna pruner or its name, to cut short the poor trials of a generator.
        time_limit: seconds, after which no further trial begins.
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
