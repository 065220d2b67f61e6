"""A study of optimisers on test problems. Each problem takes the place of a fold."""

from concurrent.futures import Future
from dataclasses import replace
from typing import Any

import pandas as pd

from optiresp.registry import WithSources
from optiresp.seeds import derive_seed
from optiresp.study.file.schema import CLASSIFIER_KEYS
from optiresp.study.fitting.calls import solve_problem
from optiresp.study.kind import Kind
from optiresp.study.method import Method
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.planner import Planner
from optiresp.study.plan.spaces import check_search
from optiresp.study.record.finished import FinishedRun
from optiresp.study.record.journal import RunKey
from optiresp.study.run.estimate import Sampler
from optiresp.study.run.jobs import Context, Job, result_of
from optiresp.study.run.session import Session
from optiresp.study.run.tuning import Call

_ANY_SPACE = {name: {"type": "float", "low": -1.0, "high": 1.0} for name in "xy"}
_SAMPLED_EVALUATIONS = 60


class BenchmarkKind(Kind):
    key = "problems"
    refused = (
        *(*CLASSIFIER_KEYS, "start", "constraints", "patience", "pruner", "time_limit"),
        *("space", "direction", "trial_timeout"),
    )
    keeps_every_trial = False
    headline = ("mean_rank", "median_error")

    def check(self, planner: Planner) -> None:
        from optiresp.search.problems import list_problems

        with planner.file.blaming("problems"):
            planner.plan.problems = list_problems(planner.file.study.problems)

    def resolve(self, planner: Planner, draft: Draft, method: Method, *, skipped: bool) -> Method:
        method = replace(method, objectives=["error"], folds=len(planner.plan.problems))
        check_search(planner.file, draft, replace(method, space=_ANY_SPACE))
        return method

    def open_job(self, session: Session, method: Method, key: RunKey) -> Job:
        return BenchmarkJob(session.context, method, key, session.prepared.plan.problems[key.fold])

    def seconds_a_fit(self, sampler: Sampler, method: Method) -> float:
        short = replace(method, evaluations=min(method.evaluations, _SAMPLED_EVALUATIONS))
        problem = sampler.prepared.plan.problems[0]
        seconds, _ = sampler.timed(solve_problem, WithSources(short), problem, 0, warm=True)
        return seconds / short.evaluations

    def means(self, scores: pd.DataFrame) -> pd.DataFrame:
        errors = scores.groupby(["fold", "method"], observed=True)["best_value"].mean()
        ranks = errors.groupby("fold").rank().groupby("method", observed=True).mean()
        medians = scores.groupby("method", observed=True)["best_value"].median()
        return pd.DataFrame({"mean_rank": ranks, "median_error": medians})


class BenchmarkJob(Job):
    def __init__(
        self, context: Context, method: Method, key: RunKey, problem: dict[str, Any]
    ) -> None:
        super().__init__(context, method, key)
        # By the problem's name, so that its numbers do not depend on which others are in the study.
        seed = derive_seed(context.seed, "search", method.name, key.repeat, problem["name"])
        self.calls = [Call(solve_problem, (context.shared(method), problem, seed), self._land)]

    def next_call(self) -> Call | None:
        return self.calls.pop() if self.calls else None

    def _land(self, future: Future[dict[str, Any]]) -> None:
        self._finish(FinishedRun(**result_of(future, self.key)))


KIND = BenchmarkKind()
