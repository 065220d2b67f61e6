"""Optuna's samplers behind the same ask/tell. Optuna is imported only when one is used."""

import warnings
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import count
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from optiresp.errors import InputError
from optiresp.search._spaces.space import Params, Space
from optiresp.search._spaces.variables import Choice, Int, Scalar
from optiresp.search.checks import build_part, parameters_of
from optiresp.search.optimisers.base import Optimiser, Proposals, Task
from optiresp.search.outcome import Outcome

if TYPE_CHECKING:
    import optuna
    from optuna.samplers import BaseSampler


@contextmanager
def quiet() -> Iterator[None]:
    """Silence Optuna for a while, and leave the caller's own logging level as it was."""
    from optuna import logging

    level = logging.get_verbosity()
    logging.set_verbosity(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    finally:
        logging.set_verbosity(level)


@dataclass(frozen=True, kw_only=True)
class OptunaOptimiser(Optimiser):
    """Drives a sampler through a private study, in an order that the outcomes alone decide."""

    # Whether the sampler copes with trials that lack variables or were cut short. If it does not,
    # it is asked for every variable, and is told of a pruned trial as of a failed one.
    takes_partial_trials: ClassVar[bool] = False

    @abstractmethod
    def make_sampler(self, seed: int, *, conditional: bool) -> "BaseSampler": ...

    @abstractmethod
    def batches(self, task: Task) -> Iterator[int]:
        """How many trials to propose at once, batch after batch, the starting points included."""

    def proposals(self, task: Task) -> Proposals:
        study = self._open(task)
        sizes, asked = self.batches(task), 0
        while True:
            size = min(next(sizes), task.box.evaluations - asked)
            asked += size
            with quiet():
                trials, batch = zip(
                    *(self._ask(study, task.space) for _ in range(size)), strict=True
                )
            outcomes = yield list(batch)
            with quiet():
                self._tell(study, trials, outcomes, task)

    def _open(self, task: Task) -> "optuna.Study":
        import optuna

        with quiet():
            study = optuna.create_study(
                study_name="search",
                sampler=self.make_sampler(task.seed % 2**32, conditional=bool(task.box.conditions)),
                directions=["minimize"] * len(task.signs),
            )
            for params in task.start:
                flat, scalars = task.space.flatten(params), task.space.scalars
                study.enqueue_trial(
                    {
                        column: scalars[column].position(value)
                        if _by_index(scalars[column])
                        else value
                        for column, value in flat.items()
                    }
                )
        # An exhaustive sampler asks the study to stop, but the budget is the driver's.
        study.stop = lambda: None  # type: ignore[method-assign]
        return study

    def _ask(self, study: "optuna.Study", space: Space) -> "tuple[optuna.Trial, Params]":
        trial = study.ask()
        flat: Params = {}
        for name in space.parents_first:
            counts = space.is_active(name, flat)
            if counts or not self.takes_partial_trials:
                columns = space.columns_of(name)
                drawn = {
                    column: _suggest(trial, column, space.scalars[column]) for column in columns
                }
                if counts:
                    flat |= drawn
        return trial, space.unflatten(flat)

    def _tell(
        self,
        study: "optuna.Study",
        trials: "tuple[optuna.Trial, ...]",
        outcomes: list[Outcome],
        task: Task,
    ) -> None:
        from optuna.trial import TrialState

        for trial, outcome, fitness in zip(trials, outcomes, task.fitness(outcomes), strict=True):
            if outcome.status == "pruned" and self.takes_partial_trials and len(task.signs) == 1:
                for step, value in enumerate(outcome.steps):
                    trial.report(task.signs[0] * value, step)
                study.tell(trial, state=TrialState.PRUNED)
            else:
                # A failure is told as inf. Samplers ignore Optuna's FAIL, and would go back there.
                study.tell(trial, fitness.tolist())


def _by_index(scalar: Scalar) -> bool:
    return isinstance(scalar, Choice) and not scalar.plain


def _suggest(trial: "optuna.Trial", column: str, scalar: Scalar) -> Any:
    if isinstance(scalar, Choice):
        if _by_index(scalar):
            return scalar.level(trial.suggest_categorical(column, range(scalar.levels)))
        return trial.suggest_categorical(column, scalar.values)
    low, high = scalar.low, scalar.high
    if isinstance(scalar, Int):
        step = int(scalar.spacing)
        return trial.suggest_int(column, int(low), int(high), step=step, log=scalar.log)
    value = float(trial.suggest_float(column, low, high, step=scalar.step, log=scalar.log))
    # Optuna's steps carry binary error, as in 0.30000000000000004.
    return scalar.level(round((value - low) / scalar.step)) if scalar.step else value


@dataclass(frozen=True, kw_only=True)
class AnySampler(OptunaOptimiser):
    """An Optuna sampler that the user names: a class, a function that makes one, or an instance."""

    label: str
    source: Any
    settings: Mapping[str, Any] = field(default_factory=dict)

    several_objectives = True
    takes_partial_trials = True

    def make_sampler(self, seed: int, *, conditional: bool) -> "BaseSampler":
        if not callable(self.source):
            return deepcopy(self.source)  # Each search begins from the instance's state as given.
        seeded = {"seed": seed} if "seed" in parameters_of(self.source) else {}
        return build_part(self.label, self.source, {**seeded, **self.settings})

    def batches(self, task: Task) -> Iterator[int]:
        return (1 for _ in count())

    def check(self, task: Task) -> None:
        from optuna.samplers import GPSampler

        study = self._open(task)
        if isinstance(study.sampler, GPSampler) and find_spec("torch") is None:
            raise InputError("Optuna's GPSampler needs PyTorch: pip install torch")
        # A sampler says what it cannot do only when it is asked for a trial.
        try:
            with quiet():
                for _ in range(len(task.start) + 1):
                    self._ask(study, task.space)
        except ValueError as error:
            raise InputError(f"{self.label} cannot do this search: {error}") from error


def wrap_sampler(label: str, source: Any, settings: Mapping[str, Any]) -> AnySampler | None:
    """`source` as an optimiser, or None if it gives no Optuna sampler."""
    from optuna.samplers import BaseSampler

    if isinstance(source, type) and not issubclass(source, BaseSampler):
        return None
    if not callable(source) and not isinstance(source, BaseSampler):
        return None
    if settings and not callable(source):
        raise InputError(f"{label} is already built, so it takes no settings. Name its class.")
    wrapped = AnySampler(label=label, source=source, settings=settings)
    try:
        with quiet():
            made = wrapped.make_sampler(0, conditional=False)
    except InputError as error:
        if isinstance(source, type):
            raise
        raise InputError(
            f"{error} (a function given as an optimiser must return an Optuna sampler; "
            "for an algorithm of your own, call its first argument `objective`, or "
            "subclass optiresp.search.Algorithm)."
        ) from error
    return wrapped if isinstance(made, BaseSampler) else None
