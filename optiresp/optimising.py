"""`optimise`: a whole search of a function. It borrows a study's workers, journal and progress."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from contextvars import ContextVar
from functools import cached_property, partial
from itertools import takewhile
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

from optiresp.errors import InputError
from optiresp.search._spaces.variables import is_number
from optiresp.search.checks import whole_number
from optiresp.search.driver import Search
from optiresp.search.outcome import Outcome, evaluate
from optiresp.search.result import Result, Trial

if TYPE_CHECKING:
    from optiresp.study.progress import Progress
    from optiresp.study.record.search_folder import SearchFolder

Evaluator = Callable[[Iterator[Trial]], Iterator[tuple[Trial, Outcome]]]

_SECONDS_WITHOUT_A_BAR = 0.5
_SECONDS_BETWEEN_STEPS = 0.05
# A search inside another's objective shows no bar of its own.
_searching = ContextVar("searching", default=False)


def optimise(
    objective: Callable[[dict[str, Any]], Any],
    space: Mapping[str, Any],
    optimiser: Any = "auto",
    *,
    evaluations: int = 100,
    population: int = 10,
    seed: int = 0,
    direction: str | Sequence[str] = "minimise",
    start: Sequence[Mapping[str, Any]] | Mapping[str, Any] = (),
    constraints: Any = (),
    patience: int | None = None,
    pruner: Any = None,
    time_limit: float | None = None,
    workers: int | None = 1,
    out: str | Path | None = None,
    fresh: bool = False,
    quiet: bool = False,
) -> Result:
    """Search `space` for the parameters that give `objective` its best value.

    A trial whose objective raises, or returns anything but a finite number, is `failed`, and the
    search goes on. If the first 20 all fail, it stops and shows the first error.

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
        time_limit: seconds, after which no further trial begins. With `out`, an interrupted call
            goes on with the time that it had left; once one has returned, the next has it all.
        workers: how many processes evaluate a batch's trials side by side; None for one a core.
            Each has its own copy of the objective. With 1, it is called in this process.
        out: a folder that keeps each trial as it ends. The same call then goes on from there,
            also with more `evaluations`. A folder that holds a different search is refused.
        fresh: move what `out` holds aside, and start again.
        quiet: show no progress.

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
    if workers is not None:
        workers = whole_number("workers", workers, minimum=1)
    arguments = {"space": space, "optimiser": optimiser, "evaluations": evaluations}
    arguments |= {"population": population, "seed": seed, "direction": direction, "start": start}
    arguments |= {"constraints": constraints, "patience": patience, "pruner": pruner}
    with ExitStack() as stack:
        shown = stack.enter_context(closing(_Shown(quiet=quiet or _searching.get())))
        stack.callback(_searching.reset, _searching.set(True))
        folder = None
        if out is not None:
            from optiresp.study.record.search_folder import SearchFolder, search_journal

            path = Path(out).expanduser()
            journal = stack.enter_context(search_journal(path, fresh=fresh, say=shown.say))
            folder = SearchFolder(path, journal, objective, arguments, shown.say)
            stack.callback(folder.write_trials)
        search = stack.enter_context(closing(folder.search if folder else Search(**arguments)))
        evaluator: Evaluator = partial(_in_turn, objective, search)
        if workers != 1:
            from optiresp.study.executors import open_workers, usable_cores
            from optiresp.study.run.side_by_side import SideBySide

            workers = workers or usable_cores()
            pool = stack.enter_context(open_workers(workers=workers))
            evaluator = SideBySide(objective, search, pool, shown.say)
        if folder is None:
            return _run(search, evaluator, None, shown, time_limit or math.inf)
        seconds = folder.seconds_left(time_limit, workers)
        result = _run(search, evaluator, folder, shown, seconds)
        folder.call_has_returned()
        return result


def _run(
    search: Search,
    evaluator: Evaluator,
    folder: "SearchFolder | None",
    shown: "_Shown",
    seconds: float,
) -> Result:
    deadline = monotonic() + seconds
    done = stored = len(folder.trials) if folder else 0

    def in_time(_: object = None) -> bool:
        return done == stored or monotonic() < deadline

    def settle(trial: Trial, outcome: Outcome) -> None:
        nonlocal done
        done += 1
        if folder:
            folder.add(trial, outcome)
        search.tell(trial, outcome)
        shown.advance(done, search)

    while in_time() and (trials := search.ask()):
        if folder:
            trials = folder.recall(trials)
        for trial in trials:
            if trial.outcome:  # It breaks a constraint.
                settle(trial, trial.outcome)
        waiting = (trial for trial in trials if trial.outcome is None)
        for trial, outcome in evaluator(takewhile(in_time, waiting)):
            settle(trial, outcome)
    result = search.result()
    result.stopped = result.stopped or "time_limit"
    return result


def _in_turn(
    objective: Callable[..., Any], search: Search, trials: Iterator[Trial]
) -> Iterator[tuple[Trial, Outcome]]:
    copy, objectives = search.space.copy_params, search.objectives
    for trial in trials:
        yield trial, evaluate(objective, copy(trial.params), trial.judge, objectives)


class _Shown:
    """Progress that costs a short search nothing: no bar, and not even an import."""

    def __init__(self, *, quiet: bool) -> None:
        self._quiet = quiet
        self._due = math.inf if quiet else monotonic() + _SECONDS_WITHOUT_A_BAR
        self._done: int | None = None  # as the bar shows it, once there is one

    @cached_property
    def _progress(self) -> "Progress":
        from optiresp.study.progress import Progress

        return Progress(quiet=self._quiet)

    def say(self, text: str) -> None:
        self._progress.say(text)

    def advance(self, done: int, search: Search) -> None:
        if (now := monotonic()) < self._due or search.done:
            return
        if self._done is None:
            self._done = done - 1
            self._progress.begin("Evaluating", search.evaluations, self._done)
        best = search.best and search.best.outcome
        self._progress.advance(done - self._done, f", best {best.values[0]:.4g}" if best else "")
        self._done, self._due = done, now + _SECONDS_BETWEEN_STEPS

    def close(self) -> None:
        if self._done is not None:
            self._progress.end()
