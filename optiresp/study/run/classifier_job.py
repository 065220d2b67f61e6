"""One outer fold of a classifier: search on its training part, refit, and test once."""

from concurrent.futures import Future
from dataclasses import replace
from typing import Any

import numpy as np

from optiresp.study.fitting.scoring import Tested, refit_and_test, score_candidate
from optiresp.study.plan.protocol import Fold
from optiresp.study.record.finished import FinishedRun, FoldPredictions
from optiresp.study.record.journal import RunKey
from optiresp.study.run.jobs import Context, Job, result_of
from optiresp.study.run.tuning import Call


class ClassifierJob(Job):
    def __init__(self, context: Context, key: RunKey, fold: Fold, columns: list[str]) -> None:
        super().__init__(context, fold.training.method, key)
        self.fold, self.columns = fold, columns
        self.table = context.shared(fold.table)
        self.tuning = None
        if self.method.optimiser:
            self.tuning = self._tuning(score_candidate, self.table, context.shared(fold.training))
        self.result: FinishedRun | None = None

    def next_call(self) -> Call | None:
        if self.result is not None or self.waits_for_another:
            return None
        members: list[dict[str, Any]] = [{}]
        if self.tuning:
            call = self.tuning.next_call()
            if not self.tuning.done:
                return call
            winners = self._winners(self.tuning)
            members = [trial.params for trial in winners]
            self.context.release(self.fold.training)
            self.result = replace(self._search_result(self.tuning, winners[0]), members=members)
        elif (searched := self._searched) is not None:
            members = [searched.params or {}]
            self.result = FinishedRun(
                searched.best_value, searched.best_number, searched.params, members=members
            )
        else:
            self.result = FinishedRun(members=members)
        arguments = (self.table, self.fold.training, members, self.fold.test)
        return Call(refit_and_test, arguments, self._land)

    def _land(self, future: Future[Tested]) -> None:
        tested: Tested = result_of(future, self.key)
        training, test = self.fold.training, self.fold.test
        assert self.result is not None
        details = self.result.details
        if tested.weights and self.columns:
            names = self.columns if training.kept is None else np.array(self.columns)[training.kept]
            details["weights"] = {str(names[at]): weight for at, weight in tested.weights.items()}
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
            train_items=len(training.train),
            test_items=len(test),
            majority=training.classes[np.bincount(training.labels[training.train]).argmax()],
            test=held_out,
        )
        self._finish(finished)
