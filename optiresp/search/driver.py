"""The one driver: it owns the budget, the failures and the history, whatever the optimiser."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from threadpoolctl import ThreadpoolController

from optiresp._support.seeds import derive_seed
from optiresp.errors import InputError, OptirespError
from optiresp.search._spaces.constraints import Constraint
from optiresp.search._spaces.space import Params, Space
from optiresp.search._spaces.variables import Choice, Int
from optiresp.search.checks import whole_number
from optiresp.search.optimisers import get_optimiser
from optiresp.search.optimisers.base import Task
from optiresp.search.outcome import Outcome, outcome_of
from optiresp.search.result import Result, Trial, signs_of
from optiresp.search.stages import later_stage

if TYPE_CHECKING:
    from optiresp.search.pruning import Pruning

FAILURES_TO_GIVE_UP = 20
# Trials proposed at once when no outcome can change them: enough to fill a cluster.
FREE_BATCH = 256


class Search:
    """A search that you drive: `ask` for trials, evaluate them anywhere, and `tell` the outcomes.

    The history depends on the arguments and the outcomes alone, never on the order of telling, so
    a search is resumed by telling a new one the stored outcomes.

    Args:
        space, optimiser, evaluations, population, seed: as in `optimise`.
        direction, start, constraints, patience, pruner: as in `optimise`.
        stages: smaller budgets, rising, that the search had before. It runs as if it were to end
            at each, and its optimiser then begins again from what has been found.

    Examples:
        >>> from optiresp import Int
        >>> search = Search({"x": Int(0, 9)}, "pso", evaluations=40)
        >>> while trials := search.ask():
        ...     for trial in trials:
        ...         search.tell(trial, (trial.params["x"] - 3) ** 2)
        >>> search.result().best_params
        {'x': 3}
    """

    def __init__(
        self,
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
        stages: Sequence[int] = (),
    ) -> None:
        self.space = space if isinstance(space, Space) else Space(space)
        self.optimiser = get_optimiser(optimiser, population=population)
        evaluations = whole_number("evaluations", evaluations, minimum=1)
        seed = whole_number("seed", seed, minimum=0)
        stages = [whole_number("each of stages", end, minimum=1) for end in _as_list(stages)]
        self._signs = signs_of(direction)
        self._constraints = [Constraint(each, self.space) for each in _as_list(constraints)]
        self._patience = None if patience is None else whole_number("patience", patience, minimum=1)
        self._pruning: Pruning | None = None
        self._check_objectives(pruner)
        if pruner is not None:
            from optiresp.search import pruning

            self._pruning = pruning.Pruning(pruner, sign=self._signs[0])

        points, params = _starting_points(_as_list(start), self.space, seed)
        if len(params) > (first := min([evaluations, *stages])):
            raise InputError(
                f"start has {len(params)} points, but evaluations is {first}. Raise it."
            )
        batch = self.optimiser.population
        self._task = Task(
            space=self.space,
            box=replace(self.space.box, evaluations=evaluations, start=points, diagnostics={}),
            seed=seed,
            signs=self._signs,
            start=params,
            batch=max(batch, FREE_BATCH) if pruner is None and patience is None else batch,
        )
        self.optimiser.check(self._task)
        self.evaluations = self.optimiser.budget(self._task)
        self.best: Trial | None = None

        self._ends = [*sorted({end for end in stages if end < self.evaluations}), self.evaluations]
        if self._ends[1:]:
            self._task = replace(self._task, box=replace(self._task.box, evaluations=first))
        self._proposals = self.optimiser.proposals(self._task)
        self._proposing: Callable[[], AbstractContextManager[Any]] = nullcontext
        if self.optimiser.uses_linear_algebra:
            self._proposing = partial(
                ThreadpoolController().select(user_api="blas").limit, limits=1
            )
        self._trials: list[Trial] = []
        self._batch: list[Trial] = []
        self._waiting = 0
        self._best_rank = (math.inf, 0)
        self._stopped: str | None = None
        self._closed = False
        self._front = np.empty((0, len(self._signs)))
        self._last_gain: int | None = None
        # Until a trial works, the failures are counted in the order of their numbers.
        self._failures: list[Trial] | None = []
        self._inspected = 0

    @property
    def done(self) -> bool:
        return self._stopped is not None

    @property
    def objectives(self) -> int:
        return len(self._signs)

    def ask(self) -> list[Trial]:
        """Every trial that can be proposed now: none while outcomes are awaited, or once done.

        A trial that breaks a constraint comes with its outcome set, and needs no `tell`.
        """
        if self._waiting or self._stopped or self._closed:
            return []
        outcomes = [trial.outcome for trial in self._batch if trial.outcome]
        first = len(self._trials)
        if first == self._ends[0]:
            self._proposals.close()
            del self._ends[0]
            self._proposals = later_stage(self.optimiser, self._task, self._trials, self._ends[0])
            outcomes = []
        with self._proposing():
            proposed = self._proposals.send(outcomes) if outcomes else next(self._proposals)
        batch = [
            Trial(number, params)
            for number, params in enumerate(proposed[: self._ends[0] - first], first)
        ]
        broken = [self._broken(trial.params) for trial in batch] if self._constraints else []
        self._trials += batch
        self._batch, self._waiting = batch, len(batch)
        if self._pruning:
            self._pruning.appoint_judges(batch)
        for trial, label in zip(batch, broken, strict=False):
            if label:
                self._settle(trial, Outcome("infeasible", reason=f"breaks {label}"))
        return list(batch)

    def tell(self, trial: Trial | int, outcome: Any) -> None:
        """Record how a trial ended.

        Args:
            trial: one that `ask` returned, or its number.
            outcome: its value (a list of them for several objectives), or NaN if it failed. Or an
                `Outcome`: `evaluate` makes one, catching errors, timing and pruning the trial.
        """
        number = trial.number if isinstance(trial, Trial) else trial
        if not isinstance(number, int | np.integer) or not 0 <= number < len(self._trials):
            raise InputError(f"trial {number!r} has not been asked for.")
        if not isinstance(outcome, Outcome):
            outcome = outcome_of(outcome, len(self._signs))
        elif outcome.status == "complete":
            if len(outcome.values) != len(self._signs):
                raise InputError(
                    f"a complete outcome needs a value per direction ({len(self._signs)}), "
                    f"not {outcome.values!r}."
                )
            if not all(map(math.isfinite, outcome.values)):
                failure = outcome_of(outcome.values, len(self._signs))
                outcome = replace(failure, seconds=outcome.seconds, steps=outcome.steps)
        known = self._trials[number]
        if known.outcome is None:
            self._settle(known, outcome)
        elif (known.outcome.status, *known.outcome.values) != (outcome.status, *outcome.values):
            raise InputError(f"trial {number} has an outcome already: {known.outcome}.")

    def close(self) -> None:
        """Give up a search before it is done, and free what its optimiser holds."""
        self._closed = True
        self._proposals.close()

    def diagnostics(self) -> dict[str, list[float]]:
        """The series that the algorithm has recorded, such as MCMBO's K for each iteration."""
        return {name: list(series) for name, series in self._task.box.diagnostics.items()}

    def result(self) -> Result:
        """What the trials told so far have found."""
        return Result(
            space=self.space,
            signs=self._signs,
            trials=self._trials,
            best=self._called_best(),
            diagnostics=self.diagnostics(),
            stopped=self._stopped,
        )

    def _called_best(self) -> Trial | None:
        """`best` has the least value, which an optimiser that sees noise may put down to luck."""
        complete = [t for t in self._trials if t.outcome and t.outcome.status == "complete"]
        task = replace(self._task, box=replace(self._task.box, evaluations=self.evaluations))
        with self._proposing():
            return self.best and (self.optimiser._best(task, complete) or self.best)

    def _check_objectives(self, pruner: Any) -> None:
        if len(self._signs) == 1:
            return
        if not self.optimiser.several_objectives:
            name = getattr(self.optimiser, "__name__", type(self.optimiser).__name__)
            raise InputError(
                f"{name} cannot search for several objectives. Use nsga2, tpe, qmc, random or grid."
            )
        if pruner is not None:
            raise InputError("a pruner cannot judge several objectives. Leave it out, or keep one.")

    def _broken(self, params: Params) -> str:
        return next((each.label for each in self._constraints if not each.holds(params)), "")

    def _settle(self, trial: Trial, outcome: Outcome) -> None:
        trial.outcome = outcome
        trial.judge = None
        if outcome.status == "complete":
            rank = (self._signs[0] * outcome.values[0], trial.number)
            if rank < self._best_rank:
                self.best, self._best_rank = trial, rank
        self._waiting -= 1
        if not self._waiting:
            self._end_batch()
        if self._failures is not None:
            self._give_up_if_nothing_works(self._failures)

    def _end_batch(self) -> None:
        if self._pruning:
            self._pruning.learn(self._batch)
        if len(self._trials) == self.evaluations:
            self._stopped = "budget"
        elif self._patience is not None and self._trials_since_gain() >= self._patience:
            self._stopped = "patience"
        if self._stopped:
            self._proposals.close()

    def _trials_since_gain(self) -> int:
        """A gain is a trial that no earlier one matches or beats in every objective."""
        for trial in self._batch:
            if trial.outcome and trial.outcome.status == "complete":
                cost = np.multiply(trial.outcome.values, self._signs)
                if not (self._front <= cost).all(axis=1).any():
                    self._front = np.vstack([self._front[(self._front < cost).any(axis=1)], cost])
                    self._last_gain = trial.number
        return 0 if self._last_gain is None else len(self._trials) - 1 - self._last_gain

    def _give_up_if_nothing_works(self, failures: list[Trial]) -> None:
        while self._inspected < len(self._trials) and len(failures) < FAILURES_TO_GIVE_UP:
            trial = self._trials[self._inspected]
            if trial.outcome is None:
                return
            if trial.outcome.status in ("complete", "pruned"):
                self._failures = None
                return
            if trial.outcome.status != "infeasible":
                failures.append(trial)
            self._inspected += 1
        if len(failures) == FAILURES_TO_GIVE_UP or (failures and self.done):
            first = failures[0]
            assert first.outcome
            raise OptirespError(
                f"{'all' if self.done else 'the first'} {len(failures)} trials failed. "
                f"The first error: {first.outcome.reason or first.outcome.status}\n"
                f"Its parameters: {first.params!r:.500}"
            )


def _as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


def _starting_points(start: list[Any], space: Space, seed: int) -> tuple[np.ndarray, list[Params]]:
    """The starting points in the box and as parameters. What one leaves out is drawn at random."""
    points = space.box.sample(len(start), np.random.default_rng(derive_seed(seed, "start")))
    completed = []
    for index, given in enumerate(start):
        try:
            completed.append(_complete(given, points[index], space))
        except InputError as error:
            raise InputError(f"start[{index}]: {error}") from None
    return points, completed


def _complete(given: Any, point: np.ndarray, space: Space) -> Params:
    if not isinstance(given, Mapping):
        raise InputError(f"a starting point must map names to values, not be {given!r}.")
    known = space.encode(given)
    np.copyto(point, known, where=~np.isnan(known))
    (params,) = space.decode(point[None])
    if idle := [name for name in given if name not in params]:
        raise InputError(f"'{idle[0]}' counts only when {space[idle[0]].when}. Say so, or drop it.")
    flat = space.flatten(params)
    for column, value in space.flatten(given).items():
        scalar = space.scalars[column]
        if not isinstance(scalar, Choice | Int) and not scalar.step:
            flat[column] = float(value)  # Exactly as given, not as exp(log(value)).
    return space.unflatten(flat)
