"""A classifier's runs: search on the training rows, settle the winner, and test it once."""

from abc import abstractmethod
from collections import deque
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from math import isnan
from typing import Any

import numpy as np

from optiresp.search import Trial
from optiresp.study.executors import Shared
from optiresp.study.fitting._member_refits import Refitted, refit_member, tested_together
from optiresp.study.fitting._refitting import Tested
from optiresp.study.fitting._training import Params, Training, setting
from optiresp.study.fitting._winner import Winner, blended, by_the_evidence
from optiresp.study.fitting.scoring import score_and_keep
from optiresp.study.method import Method
from optiresp.study.plan._front_ends import inputs_of, is_of_front_end
from optiresp.study.plan.protocol import Fold
from optiresp.study.record.finished import FinishedRun, FoldPredictions
from optiresp.study.record.journal import RunKey
from optiresp.study.record.stored import plain
from optiresp.study.run import _sharing
from optiresp.study.run._tables import Tables
from optiresp.study.run.jobs import Context, Job, result_of
from optiresp.study.run.tuning import Call


class _WinnerJob(Job):
    """Finds the winner. It is given no test row. `tables` serves trials of other front ends."""

    def __init__(
        self,
        context: Context,
        key: RunKey,
        table: np.ndarray,
        training: Training,
        tables: Tables | None = None,
    ) -> None:
        super().__init__(context, training.method, key)
        self.table, self.training = context.shared(table), training
        self.tables = tables if self.method.searches_front_end else None
        self.tuning = None
        if self.method.optimiser:
            self.tuning = self._tuning(score_and_keep, self.table, context.shared(training))
            if self.tables:
                self.tuning.scorer_of = partial(self.tables.scorer, training)
                if self.method.screen:
                    self.tuning.foregone = self.tables.screen(training).outcome_of
        self.result: FinishedRun | None = None
        self._winner: Winner | None = None  # from when it is settled until it is used

    def next_call(self) -> Call | None:
        if self.result is None and not self.waits_for_another and (call := self._search()):
            return call
        winner, self._winner = self._winner, None
        if winner is None:
            return None
        assert self.result is not None
        self.result = replace(self.result, members=winner.members, weights=winner.weights)
        if self.tuning and self.method.keep_defaults:
            self.result.details["untuned_share"] = winner.share_of({})
        if self.tuning and (
            self.method.blend or self.method.ensemble > 1 or _has_stages(self.method)
        ):
            self.result.details["members"] = _described(winner, self.tuning.trials)
        return self._use(winner)

    @abstractmethod
    def _use(self, winner: Winner) -> Call | None:
        """The last step, which finishes the run."""

    def _inputs(self, members: list[Params]) -> tuple[Any, Training]:
        """The table and the training with which a worker can fit these members."""
        if self.tables is None:
            return self.table, self.training
        return self.tables.for_members(self.training, members)[1:]

    def _search(self) -> Call | None:
        method = self.method
        if not self.tuning:
            searched = self._searched or FinishedRun()
            self.result = FinishedRun(searched.best_value, searched.best_number, searched.params)
            self._winner = Winner.of([searched.params or {}])
            return None
        call = self.tuning.next_call()
        if not self.tuning.done:
            return call and self._trial(call)
        best = self._winners(self.tuning)
        self.context.release(self.training)
        self.training = replace(self.training, known=self.tuning.kept)
        self.result = self._search_result(self.tuning, best[0])
        trials = [trial.params for trial in best]
        if method.blend:
            default = self.tuning.trials[: method.trusted or len(method.start)]
            arguments = (self.training, trials, [trial.params for trial in default])
            return Call(blended, arguments, self._settle)
        if method.keep_defaults or method.diverse:
            return Call(by_the_evidence, (*self._inputs([*trials, {}]), trials), self._settle)
        self._winner = Winner.of(trials)
        return None

    def _trial(self, call: Call) -> Call:
        return call

    def _settle(self, future: Future[Winner]) -> None:
        self._winner = result_of(future, self.key)


def _described(winner: Winner, trials: list[Trial]) -> list[dict[str, Any]]:
    numbers = {setting(trial.params): trial.number for trial in reversed(trials)}
    return [
        {"trial": numbers.get(setting(params)), "weight": weight, "params": params}
        for params, weight in zip(winner.members, winner.weights, strict=True)
    ]


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and isnan(value)


def _has_stages(method: Method) -> bool:
    return bool(method.optimiser and (method.blend or method.choices or method.searches_front_end))


def _stages(method: Method, best: Params) -> dict[str, Params]:
    """From the untuned pipeline to the best trial, taking on one kind of variable at a time."""
    of_front_end = [name for name in method.space if is_of_front_end(name, method)]
    kinds = {
        "audio": [name for name in of_front_end if name.startswith("audio.")],
        "features": of_front_end,
        "model": list(method.space),
    }
    stages: dict[str, Params] = {"untuned": {}}
    so_far = 0
    for stage, names in kinds.items():
        if len(names) > so_far:
            stages[stage], so_far = {key: best[key] for key in best if key in names}, len(names)
    return stages


class ExportJob(_WinnerJob):
    """The same search as on a fold, on all the data. Nothing is left to test on."""

    def _use(self, winner: Winner) -> None:
        assert self.result is not None
        self._finish(self.result)


class ClassifierJob(_WinnerJob):
    def __init__(
        self,
        context: Context,
        key: RunKey,
        fold: Fold,
        columns: list[str],
        tables: Tables | None = None,
    ) -> None:
        super().__init__(context, key, fold.table, fold.training, tables)
        self.fold, self.columns = fold, columns
        self._trials_made = 0
        self._as_trial = _sharing.what_decides_a_trial(self.method)
        self._refits: deque[Call] = deque()  # yet to be made
        self._refitted: dict[str, Refitted | None] = {}  # by setting; None if it failed
        self._wanted = 0
        self._test: Call | None = None  # made once every refit has landed
        self._lent: list[Any] = []  # the shared values of this job alone

    def next_call(self) -> Call | None:
        if call := super().next_call():
            return call
        if self._refits:
            return self._refits.popleft()
        if self._test is None or not self.nearly_done:
            return None
        test, self._test = self._test, None
        refits = {key: refit for key, refit in self._refitted.items() if refit}
        return replace(test, arguments=(*test.arguments, refits))

    @property
    def nearly_done(self) -> bool:
        return self._test is not None and len(self._refitted) >= self._wanted

    def _trial(self, call: Call) -> Call:
        self._trials_made += 1
        if self.method.pruner or self._trials_made > _sharing.FIRST_TRIALS:
            return call
        params = call.arguments[-2]
        key = ("trial", id(self.fold.table), self._as_trial, setting(params))
        return _sharing.SharedCall(**vars(call), key=key)

    def _use(self, winner: Winner) -> Call | None:
        assert self.result is not None
        former, method = self.run.former, self.method
        if former and former.members:
            was = Winner.of(former.members, former.weights)
            if was.members == plain(winner.members) and np.allclose(was.weights, winner.weights):
                # More trials found no other winner, so its fit and its test stand.
                details = former.details | self.result.details
                self._finish(FinishedRun(**{**former, **self.result, "details": details}))
                return None
        if self.tables:
            heard = [inputs_of(method, params) for params in winner.members]
            if any((each.columns or each.bands) != self.columns for each in heard):
                self.columns = []  # No one list of weights describes them all.
        stages = _stages(method, self.result.params or {}) if _has_stages(method) else {}
        self._plan_the_test(winner, stages)
        return None

    def _plan_the_test(self, winner: Winner, stages: dict[str, Params]) -> None:
        candidates = {setting(params): params for params in (*winner.members, *stages.values())}
        table, training = self._inputs(list(candidates.values()))
        self._lent = [lean := replace(training, known={})]
        if not isinstance(table, Shared):
            self._lent.append(table)
            table = self.context.shared(table)
        fit = ("refit", id(self.fold.table), _sharing.what_decides_a_fit(self.method))
        for key, params in candidates.items():
            arguments = (table, self.context.shared(lean), params, self.fold.test)
            record = partial(self._land_refit, key, needed=params in winner.members)
            self._refits.append(
                _sharing.SharedCall(refit_member, arguments, record, key=(*fit, key))
            )
        self._wanted = len(candidates)
        together = (table, training, winner.members, self.fold.test, winner.weights, stages)
        self._test = Call(tested_together, together, self._land)

    def _land_refit(self, key: str, future: Future[Refitted], *, needed: bool) -> None:
        # No trial has shown that a stage's mixture of settings works.
        failed = not needed and future.exception()
        self._refitted[key] = None if failed else result_of(future, self.key)

    def _land(self, future: Future[Tested]) -> None:
        for value in self._lent:
            self.context.release(value)
        tested: Tested = result_of(future, self.key)
        training = self.fold.training
        # A subject is recorded as its first row.
        train, test = (at[training.cases_of(at).first] for at in (training.train, self.fold.test))
        assert self.result is not None
        details = self.result.details
        if tested.weights and self.columns:
            names = self.columns if training.kept is None else np.array(self.columns)[training.kept]
            details["weights"] = {str(names[at]): weight for at, weight in tested.weights.items()}
        for key, found in (("stages", tested.stages), ("steps", tested.steps)):
            if found:
                details[key] = {k: None if _is_nan(v) else v for k, v in found.items()}
        if tested.notices:
            details["notices"] = tested.notices
        for notice in tested.notices:
            self.context.progress.notice(notice)
        held_out = FoldPredictions(
            rows=test.tolist(),
            labels=training.labels[test].tolist(),
            predicted=tested.predicted.tolist(),
            probabilities=tested.probabilities.tolist(),
        )
        finished = replace(
            self.result,
            fit_seconds=tested.fit_seconds,
            predict_seconds=tested.predict_seconds,
            train_items=len(train),
            test_items=len(test),
            majority=training.classes[np.bincount(training.labels[train]).argmax()],
            test=held_out,
        )
        self._finish(finished)
