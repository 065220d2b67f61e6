"""One optimiser's run on one test problem, as a single call."""

from concurrent.futures import Future
from typing import Any

from optiresp._support.seeds import derive_seed
from optiresp.study.fitting.calls import solve_problem
from optiresp.study.method import Method
from optiresp.study.record.finished import FinishedRun
from optiresp.study.record.journal import RunKey
from optiresp.study.run.jobs import Context, Job, result_of
from optiresp.study.run.tuning import Call


class BenchmarkJob(Job):
    def __init__(
        self, context: Context, method: Method, key: RunKey, problem: dict[str, Any]
    ) -> None:
        super().__init__(context, method, key)
        # By the problem's name, so that its numbers do not depend on which others are in the study.
        seed = derive_seed(context.seed, "search", method.seeded_by, key.repeat, problem["name"])
        self.calls = [Call(solve_problem, (context.shared(method), problem, seed), self._land)]

    def next_call(self) -> Call | None:
        return self.calls.pop() if self.calls else None

    def _land(self, future: Future[dict[str, Any]]) -> None:
        self._finish(FinishedRun(**result_of(future, self.key)))
