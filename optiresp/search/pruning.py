"""Optuna's pruners, with decisions that depend only on earlier batches.

A pruner that saw trials as they ended would decide differently with two workers than with one.
So each trial of a batch gets a judge that holds the same record: that of the batches before.
"""

import pickle
from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import optuna
from optuna.trial import TrialState

from optiresp._support.registry import Registry
from optiresp.errors import InputError
from optiresp.search.checks import build_part, split_part
from optiresp.search.optimisers.optuna_base import quiet
from optiresp.search.result import Trial

PRUNERS = Registry(
    "pruner",
    "optiresp.pruners",
    {
        "median": "optuna.pruners:MedianPruner",
        "percentile": "optuna.pruners:PercentilePruner",
        "halving": "optuna.pruners:SuccessiveHalvingPruner",
        "hyperband": "optuna.pruners:HyperbandPruner",
        "threshold": "optuna.pruners:ThresholdPruner",
        "wilcoxon": "optuna.pruners:WilcoxonPruner",
    },
)
# Hyperband deals trials to brackets by a hash of the study's name.
_STUDY = "pruning"


def _fresh_pruner(part: Any) -> optuna.pruners.BasePruner:
    name, settings = split_part("pruner", part)
    found = PRUNERS.get(name) if isinstance(name, str) else name
    if callable(found):
        found = build_part(name if isinstance(name, str) else "pruner", found, settings)
    elif settings:
        raise InputError(f"{name!r} is already built, so it takes no settings. Name its class.")
    if not isinstance(found, optuna.pruners.BasePruner):
        raise InputError(
            f"{name!r} is not a pruner. Give one of Optuna's, or one of these names: "
            f"{', '.join(PRUNERS.names())}."
        )
    return deepcopy(found)


def _open(storage: optuna.storages.BaseStorage, part: Any) -> optuna.Study:
    return optuna.load_study(
        study_name=_STUDY,
        storage=storage,
        sampler=optuna.samplers.RandomSampler(),
        pruner=_fresh_pruner(part),
    )


class _Judge:
    """Says whether to prune one trial, given its steps so far. Can be sent to a worker."""

    def __init__(self, pruner: Any, record: bytes, place: int, full_length: int) -> None:
        self._arguments = (pruner, record, place, full_length)
        self._trial: optuna.Trial | None = None
        self._reported: list[float] = []

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return _Judge, self._arguments

    def __call__(self, steps: Sequence[float]) -> bool:
        pruner, record, place, full_length = self._arguments
        with quiet():
            if self._trial is None or list(steps[:-1]) != self._reported:
                study = _open(pickle.loads(record), pruner)
                # Stand-ins for the batch's earlier trials give this one its own number.
                self._trial, self._reported = [study.ask() for _ in range(place + 1)][-1], []
            prune = False
            for value in steps[len(self._reported) :]:
                self._trial.report(value, len(self._reported))
                self._reported.append(value)
                prune = self._trial.should_prune()
        # After its last step, pruning a trial would save nothing and lose its result.
        return bool(prune) and len(steps) != full_length


class Pruning:
    """The record of finished batches, from which judges are made."""

    def __init__(self, pruner: Any, *, sign: int) -> None:
        self._pruner = pruner
        self._storage = optuna.storages.InMemoryStorage()
        self._full_length = 0
        with quiet():
            optuna.create_study(
                study_name=_STUDY,
                storage=self._storage,
                direction="minimize" if sign > 0 else "maximize",
                pruner=_fresh_pruner(pruner),
            )

    def appoint_judges(self, batch: Sequence[Trial]) -> None:
        record = pickle.dumps(self._storage)
        for place, trial in enumerate(batch):
            trial.judge = _Judge(self._pruner, record, place, self._full_length)

    def learn(self, batch: Sequence[Trial]) -> None:
        with quiet():
            study = _open(self._storage, self._pruner)
            for outcome in (trial.outcome for trial in batch if trial.outcome):
                entry = study.ask()
                if outcome.status not in ("complete", "pruned"):
                    study.tell(entry, state=TrialState.FAIL)
                    continue
                for step, value in enumerate(outcome.steps):
                    entry.report(value, step)
                    entry.should_prune()  # Successive halving notes a trial's rungs when asked.
                if outcome.status == "pruned":
                    study.tell(entry, state=TrialState.PRUNED)
                else:
                    study.tell(entry, outcome.values[0])
                    self._full_length = max(self._full_length, len(outcome.steps))
