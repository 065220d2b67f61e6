"""A study of the user's own function, with no data and no model."""

from dataclasses import replace

import pandas as pd

from optiresp.errors import InputError
from optiresp.evaluation.spread import deviation
from optiresp.registry import WithSources, load_reference
from optiresp.study.file.schema import CLASSIFIER_KEYS
from optiresp.study.fitting.calls import call_objective
from optiresp.study.kind import Kind
from optiresp.study.method import Method
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.planner import Planner
from optiresp.study.plan.spaces import with_search
from optiresp.study.record.journal import RunKey
from optiresp.study.run.estimate import Sampler
from optiresp.study.run.jobs import Context, Job
from optiresp.study.run.session import Session
from optiresp.study.run.tuning import Call


class ObjectiveKind(Kind):
    key = "objective"
    refused = (*CLASSIFIER_KEYS, "problems")
    headline = ("best_value",)

    def check(self, planner: Planner) -> None:
        with planner.file.blaming("objective"):
            if not callable(load_reference(planner.file.study.objective or "")):
                raise InputError("this must name a function, which is called with one dict.")

    def resolve(self, planner: Planner, draft: Draft, method: Method, *, skipped: bool) -> Method:
        study = planner.file.study
        names = ["value", *(f"value_{number}" for number in range(2, len(study.direction) + 1))]
        method = replace(
            method, objective=study.objective, objectives=names, directions=study.direction
        )
        return with_search(planner.file, draft, method, None, planner.notice)

    def open_job(self, session: Session, method: Method, key: RunKey) -> Job:
        return ObjectiveJob(session.context, method, key)

    def seconds_a_fit(self, sampler: Sampler, method: Method) -> float:
        return sampler.seconds_a_trial(method, call_objective, WithSources(method), warm=False)

    def means(self, scores: pd.DataFrame) -> pd.DataFrame:
        values = scores.groupby("method", observed=True)["best_value"]
        return values.agg(best_value="mean", sd=deviation, min="min", max="max")


class ObjectiveJob(Job):
    def __init__(self, context: Context, method: Method, key: RunKey) -> None:
        super().__init__(context, method, key)
        self.tuning = self._tuning(call_objective, context.shared(method))

    def next_call(self) -> Call | None:
        call = self.tuning.next_call()
        if self.tuning.done and not self.finished:
            self._finish(self._search_result(self.tuning, self._winners(self.tuning)[0]))
        return call


KIND = ObjectiveKind()
