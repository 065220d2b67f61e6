"""A study of classifiers: methods are tuned on training rows, and scored on held-out ones."""

import pandas as pd

from optiresp.data import check_options
from optiresp.evaluation.metrics import METRICS
from optiresp.study.kind import Kind
from optiresp.study.method import Method
from optiresp.study.plan.classifiers import with_parts, with_protocol
from optiresp.study.plan.defaults import with_defaults_first
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.planner import Planner, data_arguments
from optiresp.study.plan.protocol import Protocol
from optiresp.study.plan.recipe import following_recipe, with_ensemble
from optiresp.study.plan.weighing import with_tuning
from optiresp.study.record.journal import RunKey
from optiresp.study.record.results import Results
from optiresp.study.record.scores import RUN, scores_by
from optiresp.study.run.classifier_job import ClassifierJob
from optiresp.study.run.estimate import Sampler
from optiresp.study.run.growth import seconds_a_fit
from optiresp.study.run.jobs import Job
from optiresp.study.run.session import Session


class ClassifierKind(Kind):
    key = "data"
    refused = ("direction",)
    has_data = True
    unit = "fold"
    headline = ("accuracy", "auc")

    def check(self, planner: Planner) -> None:
        if planner.dataset is None:
            source, options = data_arguments(planner.file)
            with planner.file.blaming("data"):
                check_options(source, **options)

    def resolve(self, planner: Planner, draft: Draft, method: Method, *, skipped: bool) -> Method:
        draft = following_recipe(planner, draft)
        method = with_protocol(planner, draft, method)
        if skipped:
            return method
        method, default = with_parts(planner, draft, method)
        if not method.optimiser:
            return method
        method = with_tuning(planner, draft, method, default)
        return with_ensemble(planner, draft, with_defaults_first(planner, draft, method))

    def open_job(self, session: Session, method: Method, key: RunKey) -> Job:
        inputs = session.prepared.plan.inputs[method.name]
        table = session.prepared.tables[inputs.key]
        fold = session.protocol.fold(method, inputs, table, key.repeat, key.fold)
        return ClassifierJob(session.context, key, fold, inputs.columns or inputs.bands)

    def seconds_a_fit(self, sampler: Sampler, method: Method) -> float:
        dataset, inputs = sampler.prepared.dataset, sampler.prepared.plan.inputs[method.name]
        assert dataset is not None
        if inputs.key not in sampler.tables:
            sampler.found.faults.append(f"{method.name}: none of the sampled items gives features")
            return 0.0
        fold = Protocol(dataset, 0).fold(method, inputs, sampler.tables[inputs.key], 0, 0)
        return seconds_a_fit(sampler, fold)

    def fold_scores(self, results: Results) -> pd.DataFrame:
        return scores_by(results, results.predictions, RUN)

    def means(self, scores: pd.DataFrame) -> pd.DataFrame:
        return scores.groupby("method", observed=True)[list(METRICS)].mean()


KIND = ClassifierKind()
