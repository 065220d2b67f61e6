"""Calling an objective once, and what came of it. Workers import this, so it stays light."""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from time import perf_counter
from types import GeneratorType
from typing import Any

from optiresp.errors import InputError, suggest

STATUSES = ("complete", "failed", "timed_out", "pruned", "infeasible")

Judge = Callable[[Sequence[float]], bool]


@dataclass(frozen=True, slots=True)
class Outcome:
    """How a trial ended.

    Args:
        status: "complete", "failed", "timed_out", "pruned" or "infeasible".
        values: a number per objective if it is complete, and the last step's if it was pruned.
        seconds: how long it took.
        reason: why it did not complete.
        steps: what a generator objective yielded, for the first objective.

    Examples:
        >>> Outcome("failed", reason="out of memory").values
        ()
    """

    status: str
    values: tuple[float, ...] = ()
    seconds: float = 0.0
    reason: str = ""
    steps: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.status not in STATUSES:
            raise InputError(
                f"there is no status '{self.status}'. {suggest(self.status, STATUSES)}"
            )


class _BadValueError(Exception):
    """The objective gave something other than finite numbers."""


def evaluate(
    objective: Callable[[dict[str, Any]], Any],
    params: dict[str, Any],
    judge: Judge | None = None,
    objectives: int = 1,
) -> Outcome:
    """Call `objective(params)`. An exception or a value that is no finite number fails the trial.

    Args:
        objective: returns its value, or yields one per fold or epoch. A generator's result is what
            it returns, or else its last value.
        params: the trial's parameters.
        judge: given the values so far, says whether to prune; see `Trial`.
        objectives: how many numbers make one value.

    Examples:
        >>> evaluate(lambda params: 1 / params["x"], {"x": 4}).values
        (0.25,)
        >>> evaluate(lambda params: 1 / params["x"], {"x": 0}).reason
        'ZeroDivisionError: division by zero'
    """
    began = perf_counter()
    steps: list[float] = []
    try:
        returned = objective(params)
        if isinstance(returned, GeneratorType):
            status, values = _follow(returned, judge, objectives, steps)
        else:
            status, values = "complete", _as_values(returned, objectives)
    except _BadValueError as error:
        reason = str(error)
    except (Exception, SystemExit) as error:
        # Matched by name, so that objectives written for Optuna work without importing it here.
        if type(error).__name__ == "TrialPruned":
            return Outcome("pruned", tuple(steps[-1:]), perf_counter() - began, "", tuple(steps))
        reason = f"{type(error).__name__}: {error}".removesuffix(": ")
    else:
        return Outcome(status, values, perf_counter() - began, "", tuple(steps))
    return Outcome("failed", (), perf_counter() - began, reason, tuple(steps))


def outcome_of(value: Any, objectives: int) -> Outcome:
    """The outcome of a trial whose objective gave `value`."""
    try:
        return Outcome("complete", _as_values(value, objectives))
    except _BadValueError as error:
        return Outcome("failed", reason=str(error))


def _follow(
    running: Generator[Any, None, Any], judge: Judge | None, objectives: int, steps: list[float]
) -> tuple[str, tuple[float, ...]]:
    values: tuple[float, ...] = ()
    try:
        while True:
            values = _as_values(next(running), objectives)
            steps.append(values[0])
            if judge is not None and judge(steps):
                return "pruned", values
    except StopIteration as end:
        if end.value is not None:
            return "complete", _as_values(end.value, objectives)
        if not values:
            raise _BadValueError("the objective yielded no value") from None
        return "complete", values
    finally:
        running.close()


def _as_values(returned: Any, objectives: int) -> tuple[float, ...]:
    if objectives == 1 and isinstance(returned, float) and math.isfinite(returned):
        return (float(returned),)
    plain = returned.tolist() if hasattr(returned, "tolist") else returned
    parts = plain if isinstance(plain, list | tuple) else [plain]
    try:
        # Text has no __float__, so "0.5" is refused although float() would take it.
        values = tuple(float(part.__float__()) for part in parts)
    except (AttributeError, TypeError, ValueError, OverflowError):
        values = ()
    if len(values) != objectives:
        wanted = "a number" if objectives == 1 else f"{objectives} numbers, one per direction"
        raise _BadValueError(f"the objective must return {wanted}, not {returned!r:.80}")
    for value in values:
        if not math.isfinite(value):
            raise _BadValueError(f"the objective returned {'NaN' if math.isnan(value) else value}")
    return values
