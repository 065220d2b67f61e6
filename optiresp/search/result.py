"""Trials, and what a search found."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from optiresp.errors import InputError, OptirespError, suggest
from optiresp.search._spaces.space import Params, Space
from optiresp.search.outcome import Judge, Outcome

if TYPE_CHECKING:
    import pandas as pd

_SIGNS = {"minimise": 1, "minimize": 1, "maximise": -1, "maximize": -1}


@dataclass(slots=True)
class Trial:
    """One proposal of a search.

    Args:
        number: its place in the search, from 0.
        params: the parameters to evaluate.
        judge: if there is a pruner, says from the values so far whether to stop the trial.
        outcome: None until it is told.

    Examples:
        >>> from optiresp import Search
        >>> Search({"kind": ["a", "b"]}, "grid", evaluations=2).ask()[1]
        Trial(number=1, params={'kind': 'b'}, judge=None, outcome=None)
    """

    number: int
    params: Params
    judge: Judge | None = None
    outcome: Outcome | None = None


def signs_of(direction: str | Sequence[str]) -> tuple[int, ...]:
    """1 for each objective to minimise, and -1 for each to maximise."""
    directions = direction if isinstance(direction, list | tuple) and direction else [direction]
    for each in directions:
        if not isinstance(each, str) or each not in _SIGNS:
            hint = suggest(each, ["minimise", "maximise"])
            raise InputError(f"direction cannot be {each!r}. {hint}")
    return tuple(_SIGNS[str(each)] for each in directions)


def pareto_front(values: Any, directions: str | Sequence[str]) -> np.ndarray:
    """(n,) true for each row of (n, objectives) `values` that no other row dominates.

    Equal rows are all kept. A row that holds NaN is never on the front.

    Args:
        values: a row for each trial, and a column for each objective.
        directions: "minimise" or "maximise", for each column.

    Examples:
        >>> pareto_front([[1, 5], [2, 9], [3, 8]], ["minimise", "maximise"]).tolist()
        [True, True, False]
    """
    signs = signs_of(directions)
    costs = np.asarray(values, dtype=float)
    if not costs.size or (costs.ndim == 1 and len(signs) == 1):
        costs = costs.reshape(-1, len(signs))
    if costs.shape[1:] != (len(signs),):
        raise InputError(f"values need a column per direction ({len(signs)}), not {costs.shape}.")
    costs = costs * signs
    front = np.zeros(len(costs), dtype=bool)
    order = np.lexsort(costs.T)
    left = order[~np.isnan(costs[order]).any(axis=1)]
    while len(left):
        # Nothing dominates the first row in lexical order.
        rows, leader = costs[left], costs[left[0]]
        front[left[(rows == leader).all(axis=1)]] = True
        left = left[(rows < leader).any(axis=1)]
    return front


class Result:
    """What a search found. `optimise` and `Search.result` make it.

    Args:
        space: the variables searched.
        signs: 1 for each objective that was minimised, and -1 for each that was maximised.
        trials: every trial proposed.
        best: the best of them, if any is complete.
        stopped: "budget", "patience" or "time_limit"; None if the search could go on.
        diagnostics: series that the algorithm recorded, such as MCMBO's K.

    Examples:
        >>> from optiresp import Int, optimise
        >>> result = optimise(lambda p: abs(p["x"] - 2), {"x": Int(0, 4)}, "grid", evaluations=5)
        >>> result.best_params, result.best_value, len(result.trials)
        ({'x': 2}, 0.0, 5)
    """

    def __init__(
        self,
        *,
        space: Space,
        signs: tuple[int, ...],
        trials: Sequence[Trial],
        best: Trial | None,
        diagnostics: dict[str, list[float]],
        stopped: str | None,
    ) -> None:
        self._space = space
        self._signs = signs
        self._told = [(trial, trial.outcome) for trial in trials if trial.outcome is not None]
        self._best = best
        self.diagnostics = diagnostics
        self.stopped = stopped

    def __repr__(self) -> str:
        best = (
            f"best_value={self.best_value:.6g}, best_params={self.best_params}, "
            if self._best
            else ""
        )
        return f"Result({best}trials={len(self._told)})"

    def _repr_html_(self) -> str:
        from optiresp.search.display import as_html

        return as_html(self.trials, self.pareto, self._signs)

    @property
    def best_params(self) -> Params:
        """The best trial's parameters, by the first objective; the earliest wins a tie.

        If `auto` sees noise in the values, it is the trial that `auto`'s model finds best.
        """
        return self._space.copy_params(self._winner()[0])

    @property
    def best_value(self) -> float:
        return self._winner()[1]

    @cached_property
    def trials(self) -> "pd.DataFrame":
        """A row a trial: number, status, value, seconds, a column per variable, then reason.

        Further objectives are value_2, value_3... A variable that shares one of these names gets
        the prefix `params_`.
        """
        import pandas as pd

        outcomes = [outcome for _, outcome in self._told]
        table: dict[str, Any] = {
            "number": [trial.number for trial, _ in self._told],
            "status": [outcome.status for outcome in outcomes],
        }
        for index, name in enumerate(self._value_columns()):
            table[name] = [each.values[index] if each.values else np.nan for each in outcomes]
        table["seconds"] = [outcome.seconds for outcome in outcomes]
        taken = {*table, "reason"}
        rows = [self._space.flatten(trial.params) for trial, _ in self._told]
        for column in self._space.columns:
            name = f"params_{column}" if column in taken else column
            table[name] = [row.get(column) for row in rows]
        table["reason"] = [outcome.reason for outcome in outcomes]
        return pd.DataFrame(table)

    @cached_property
    def pareto(self) -> "pd.DataFrame":
        """The rows of `trials` that no other dominates, best first by the first objective."""
        complete = self.trials[self.trials["status"] == "complete"]
        costs = complete[self._value_columns()].to_numpy(dtype=float) * self._signs
        front = complete[pareto_front(costs, ["minimise"] * len(self._signs))]
        return front.sort_values("value", ascending=self._signs[0] > 0, kind="stable")

    def _value_columns(self) -> list[str]:
        return ["value", *(f"value_{index + 1}" for index in range(1, len(self._signs)))]

    def _winner(self) -> tuple[Params, float]:
        if self._best is None or self._best.outcome is None:
            counts = Counter(outcome.status for _, outcome in self._told)
            seen = ", ".join(f"{count} {status}" for status, count in counts.items())
            raise OptirespError(
                f"no trial is complete ({seen or 'none was told'}), so there is no best. "
                "The column `reason` of `trials` says why."
            )
        return self._best.params, self._best.outcome.values[0]
