"""`sampler`: an algorithm as an Optuna sampler.

The algorithm proposes an endless series of points, and each trial is marked in the study's storage
with its place in that series. So a sampler holds nothing that the study cannot give back: a new
one catches up by replaying the marked trials through the algorithm.
"""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np
from optuna import Study
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.samplers import BaseSampler, RandomSampler
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from optiresp._support.seeds import derive_seed
from optiresp.errors import InputError
from optiresp.search._spaces.space import Space
from optiresp.search._spaces.variables import Choice, Float, Int, Scalar
from optiresp.search.checks import whole_number
from optiresp.search.optimisers import get_optimiser
from optiresp.search.optimisers.adapted.adapter import Adapted
from optiresp.search.optimisers.base import Algorithm
from optiresp.search.optimisers.optuna_base import OptunaOptimiser, quiet
from optiresp.search.optimisers.random_search import RandomSearch

_MARK = "optiresp:place"


def sampler(
    name: Any, *, evaluations: int, population: int = 10, seed: int = 0, **settings: Any
) -> BaseSampler:
    """The optimiser `name`, with its `settings`, as a sampler for `optuna.create_study`.

    For `tpe`, `cmaes`, `nsga2`, `qmc` and `random` it is Optuna's own sampler. For the others:

    - The first trial is random. When a new variable appears, the algorithm starts again from the
      best trials.
    - Pruned and failed trials count as the worst possible.
    - In a reloaded study, a sampler with the same arguments goes on as if it had never stopped.
    - With `n_jobs`, the threads share a batch, and wait for it to end before the next.
    - With several processes, or `study.ask()` ahead of `tell`, a trial that finds the whole batch
      taken is drawn at random.
    - Several objectives raise a ValueError at the first trial.

    Args:
        name: an optimiser, as `optimise` takes it.
        evaluations: the number of trials in the whole study, over which the algorithm spreads its
            schedule. Beyond it, the algorithm starts again from the best trials.
        population: the number of agents.
        seed: the same seed gives the same trials.
        **settings: the optimiser's own.

    Examples:
        >>> import optuna
        >>> study = optuna.create_study(sampler=sampler("pso", evaluations=20))
        >>> study.optimize(lambda trial: abs(trial.suggest_int("x", 0, 3) - 2), n_trials=20)
        >>> study.best_params
        {'x': 2}
    """
    part = {"name": name, **settings} if not isinstance(name, dict) else name | settings
    optimiser = get_optimiser(part, population=population)
    evaluations = whole_number("evaluations", evaluations, minimum=1)
    seed = whole_number("seed", seed, minimum=0)
    if isinstance(optimiser, Algorithm):
        return AlgorithmSampler(optimiser, evaluations, seed)
    if isinstance(optimiser, RandomSearch):
        return RandomSampler(seed=seed % 2**32)
    if isinstance(optimiser, OptunaOptimiser):
        with quiet():
            return optimiser.make_sampler(seed % 2**32, conditional=False)
    raise InputError(
        f"{name!r} needs the whole space in advance, so it cannot be a sampler. "
        "For a grid, use optuna.samplers.GridSampler."
    )


class _Outset(TypedDict):
    """What a run of the algorithm begins with; stored in each of its trials, under "plan"."""

    first: int  # The number of the trial that began it.
    variables: int
    budget: int
    start: list[int]  # Earlier trials, which take its first places.


class _Run:
    """The algorithm at work on a fixed set of variables."""

    def __init__(
        self,
        algorithm: Algorithm,
        seed: int,
        outset: _Outset,
        distributions: dict[str, BaseDistribution],
        ended: dict[int, FrozenTrial],
    ) -> None:
        self.outset = outset
        self.distributions = dict(sorted(distributions.items()))
        self.space = Space({name: _variable(each) for name, each in self.distributions.items()})
        seed = derive_seed(seed, outset["first"])
        start = self.space.box.sample(len(outset["start"]), np.random.default_rng([seed, 1]))
        for point, number in zip(start, outset["start"], strict=True):
            self.correct(point, ended[number])
        box = replace(self.space.box, evaluations=outset["budget"], start=start, diagnostics={})
        self.moves = algorithm.moves(box, seed)
        self.points = next(self.moves)
        self.offset = 0  # The place of points[0].

    @property
    def places(self) -> range:
        return range(self.offset, self.offset + len(self.points))

    def params(self, point: np.ndarray) -> dict[str, Any]:
        (decoded,) = self.space.decode(point[None])
        return {name: self.distributions[name].to_external_repr(x) for name, x in decoded.items()}

    def correct(self, point: np.ndarray, trial: FrozenTrial) -> None:
        """Make `point` what the trial really used: a value may be fixed, or its range narrower."""
        (decoded,) = self.space.decode(point[None])
        for index, (name, distribution) in enumerate(self.distributions.items()):
            # A value outside the range that the algorithm knows leaves the coordinate as it is.
            with suppress(KeyError, ValueError):
                used = distribution.to_internal_repr(trial.params[name])
                if used != decoded[name]:
                    point[index] = self.space.scalars[name].position(used)

    def advance(self, trials: Sequence[FrozenTrial | None], sign: int) -> None:
        for point, trial in zip(self.points, trials, strict=True):
            if trial is not None:
                self.correct(point, trial)
        self.offset += len(self.points)
        self.points = self.moves.send(np.array([_fitness(trial, sign) for trial in trials]))


class AlgorithmSampler(BaseSampler):
    """Made by `sampler`."""

    def __init__(self, algorithm: Algorithm, evaluations: int, seed: int) -> None:
        self._algorithm, self._evaluations, self._seed = algorithm, evaluations, seed
        self._changed = threading.Condition()
        self._this_thread = threading.local()
        self._forget(None)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return AlgorithmSampler, (self._algorithm, self._evaluations, self._seed)

    def reseed_rng(self) -> None:
        # Optuna calls this in each thread of `n_jobs`. Draws differ by trial without a new seed.
        self._this_thread.is_job = True

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        with self._changed:
            self._read(study)
            return dict(self._distributions)

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        self._raise_error_if_multi_objective(study)
        if not search_space:
            return {}
        with self._changed:
            while True:
                self._read(study)
                if not self._distributions:
                    return {}
                run, place = self._next_place(trial.number)
                if place is not None or not self._in_jobs:
                    break
                # Timed, because a trial that is ended through the storage wakes nobody.
                self._changed.wait(timeout=1)
            if place is None:
                # Nobody knows when the batch will end, so this trial explores instead of waiting.
                rng = np.random.default_rng([self._seed, trial.number])
                (point,) = run.space.box.sample(1, rng)
            else:
                point = run.points[place - run.offset]
                if getattr(self._this_thread, "is_job", False):
                    self._in_jobs.add(trial.number)
            mark = {"plan": run.outset, "place": place, "batch": run.offset}
            study._storage.set_trial_system_attr(trial._trial_id, _MARK, mark)  # type: ignore[arg-type]
            return {name: x for name, x in run.params(point).items() if name in search_space}

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        self._raise_error_if_multi_objective(study)
        uniform = RandomSampler(seed=derive_seed(self._seed, trial.number, param_name))
        return uniform.sample_independent(study, trial, param_name, param_distribution)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        with self._changed:
            if trial.number in self._in_jobs:
                # The storage hears of the end only after this, too late for the threads woken here.
                ended = copy(trial)
                ended.state, ended.values = state, None if values is None else list(values)
                self._note(ended)
                self._changed.notify_all()
            last = (trial.number + 1) % self._evaluations == 0
            if isinstance(self._algorithm, Adapted) and (state == TrialState.FAIL or last):
                # This may be the study's end, which must leave no thread. If not, it is replayed.
                self._drop_run()

    def _forget(self, study_name: str | None) -> None:
        self._study_name = study_name
        self._sign = 1
        self._seen = 0
        self._unfinished: list[int] = []
        self._ended: dict[int, FrozenTrial] = {}
        self._distributions: dict[str, BaseDistribution] = {}
        self._outset: _Outset | None = None
        self._run: _Run | None = None
        self._holders: dict[int, int] = {}  # The trial at each place of the run.
        self._explorers: dict[int, set[int]] = {}  # By batch, ended trials that it had no room for.
        self._in_jobs: set[int] = set()  # Trials with a place that a thread of `n_jobs` will end.

    def _drop_run(self) -> None:
        if self._run is not None:
            self._run.moves.close()
        self._run = None

    def _read(self, study: Study) -> None:
        # From the storage, because Hyperband hands samplers a study of only one bracket's trials.
        trials = study._storage.get_all_trials(study._study_id, deepcopy=False)
        if study.study_name != self._study_name or len(trials) < self._seen:
            self._forget(study.study_name)
            self._sign = -1 if study.directions[0] == StudyDirection.MAXIMIZE else 1
        news = [*self._unfinished, *range(self._seen, len(trials))]
        for number in news:
            self._note(trials[number])
        self._seen = len(trials)
        self._unfinished = [number for number in news if number not in self._ended]

    def _note(self, trial: FrozenTrial) -> None:
        if trial.state.is_finished():
            self._ended[trial.number] = trial
            self._in_jobs.discard(trial.number)
        if trial.state in (TrialState.COMPLETE, TrialState.PRUNED):
            for name, distribution in trial.distributions.items():
                if name not in self._distributions and not distribution.single():
                    self._distributions[name] = distribution
        if (mark := trial.system_attrs.get(_MARK)) is None:
            return
        if self._outset is None or mark["plan"]["first"] > self._outset["first"]:
            self._adopt(mark["plan"])
        if mark["plan"] != self._outset:
            return
        if mark["place"] is not None:
            self._holders.setdefault(mark["place"], trial.number)
        elif trial.state.is_finished():
            self._explorers.setdefault(mark["batch"], set()).add(trial.number)

    def _adopt(self, outset: _Outset) -> None:
        self._outset, self._run = outset, None
        self._holders, self._explorers = dict(enumerate(outset["start"])), {}

    def _current_run(self, number: int) -> _Run:
        """The run in hand, or a new one if variables have appeared or the budget is spent."""
        outset = self._outset
        if (
            outset is None
            or outset["variables"] != len(self._distributions)
            or len(self._holders) >= outset["budget"]
        ):
            ranked = sorted(self._ended, key=lambda n: (_fitness(self._ended[n], self._sign), n))
            start = ranked[: self._algorithm.population]
            left = self._evaluations - number if number < self._evaluations else self._evaluations
            outset = _Outset(
                first=max(number, outset["first"] + 1 if outset else 0),
                variables=len(self._distributions),
                budget=len(start) + left,
                start=start,
            )
            self._adopt(outset)
        if self._run is None:
            self._run = _Run(self._algorithm, self._seed, outset, self._distributions, self._ended)
        return self._run

    def _next_place(self, number: int) -> tuple[_Run, int | None]:
        """The first free place; None while the whole batch is out and some of it has not ended."""
        run = self._current_run(number)
        while True:
            for place in run.places:
                if place not in self._holders:
                    return run, place
            trials = [self._ended.get(self._holders[place]) for place in run.places]
            # A process that was killed leaves its trial running for ever.
            overdue = len(self._explorers.get(run.offset, ())) >= self._algorithm.population
            passed = run.places.stop in self._holders
            if any(trial is None for trial in trials) and not (overdue or passed):
                return run, None
            run.advance(trials, self._sign)


def _fitness(trial: FrozenTrial | None, sign: int) -> float:
    if trial is None or trial.state != TrialState.COMPLETE or trial.value is None:
        return math.inf
    return sign * trial.value if math.isfinite(trial.value) else math.inf


def _variable(distribution: BaseDistribution) -> Scalar:
    """The variable whose values are the distribution's internal ones: an index for a choice."""
    if isinstance(distribution, CategoricalDistribution):
        return Choice(range(len(distribution.choices)))
    assert isinstance(distribution, FloatDistribution | IntDistribution)
    kind = Int if isinstance(distribution, IntDistribution) else Float
    return kind(distribution.low, distribution.high, log=distribution.log, step=distribution.step)
