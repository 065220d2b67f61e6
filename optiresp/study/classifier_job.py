"""One outer fold of a classifier: search on its training part, refit, and test once."""

from concurrent.futures import Future
from typing import Any

import numpy as np

from optiresp.study.jobs import Context, Job, result_of
from optiresp.study.journal import RunKey
from optiresp.study.protocol import Fold
from optiresp.study.scoring import Tested, refit_and_test, score_candidate
from optiresp.study.tuning import Task


class ClassifierJob(Job):
    def __init__(self, context: Context, key: RunKey, fold: Fold, columns: list[str]) -> None:
        super().__init__(context, fold.training.method, key)
        self.fold, self.columns = fold, columns
        self.table = context.shared(fold.table)
        self.tuning = None
        if self.method.optimiser:
            self.tuning = self._tuning(score_candidate, self.table, context.shared(fold.training))
        self.result: dict[str, Any] | None = None

    def next_task(self) -> Task | None:
        if self.result is not None:
            return None
        members: list[dict[str, Any]] = [{}]
        if self.tuning:
            task = self.tuning.next_task()
            if not self.tuning.done:
                return task
            winners = self._winners(self.tuning)
            members = [trial.params for trial in winners]
            self.context.release(self.fold.training)
            self.result = self._search_result(self.tuning, winners[0]) | {"members": members}
        else:
            self.result = {"details": {}, "members": members}
        arguments = (self.table, self.fold.training, members, self.fold.test)
        return Task(refit_and_test, arguments, self._land)

    def _land(self, future: Future[Tested]) -> None:
        tested: Tested = result_of(future, self.key)
        training, test = self.fold.training, self.fold.test
        assert self.result is not None
        details = self.result["details"]
        if tested.weights and self.columns:
            names = self.columns if training.kept is None else np.array(self.columns)[training.kept]
            details["weights"] = {str(names[at]): weight for at, weight in tested.weights.items()}
        if tested.notices:
            details["notices"] = tested.notices
        for notice in tested.notices:
            self.context.progress.notice(notice)
        self._finish(
            self.result
            | {
                "fit_seconds": tested.fit_seconds,
                "predict_seconds": tested.predict_seconds,
                "train_items": len(training.train),
                "test_items": len(test),
                "majority": training.classes[np.bincount(training.labels[training.train]).argmax()],
                "test": {
                    "rows": test.tolist(),
                    "labels": training.labels[test].tolist(),
                    "predicted": tested.predicted.tolist(),
                    "probabilities": tested.probabilities.tolist(),
                },
            }
        )
