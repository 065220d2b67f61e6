"""A method at one setting, as an imbalanced-learn pipeline that sees training rows only."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from imblearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import has_fit_parameter

from optiresp.evaluation.oversampling import make_smote
from optiresp.models import get_model
from optiresp.models._steps import BestColumns
from optiresp.models.weighting import FeatureWeights
from optiresp.study._method_parts import PipelinePart
from optiresp.study.fitting._candidate import Candidate


def build_pipeline(
    method: PipelinePart, params: Mapping[str, Any], *, rank: int, seed: int
) -> Pipeline:
    """Scale, weigh or select, oversample, classify. The variable `select` sets the columns kept."""
    return _pipeline_of(Candidate.of(method, params), rank=rank, seed=seed, smote=method.smote)


def _pipeline_of(candidate: Candidate, *, rank: int, seed: int, smote: bool) -> Pipeline:
    model = get_model(candidate.model)
    estimator = model.build(**candidate.settings)
    estimator.set_params(
        **{key: seed for key in estimator.get_params() if key.rpartition("__")[2] == "random_state"}
    )
    select = candidate.select if rank == 1 else None
    steps: list[tuple[str, Any]] = []
    if model.standardise and rank == 1:
        steps.append(("scale", StandardScaler()))
    if (weights := candidate.weights) is not None:
        how = {"power": weights.power, "scale": weights.scale}
        steps.append(("weigh", FeatureWeights(weights.columns, select=select, **how)))
    elif select is not None:
        steps.append(("select", BestColumns(k=select)))
    if smote:
        steps.append(("smote", make_smote(seed)))
    return Pipeline([*steps, ("model", estimator)])


def fit_pipeline(
    pipeline: Pipeline,
    values: np.ndarray,
    labels: np.ndarray,
    groups: np.ndarray,
    events: Sequence[Any] | None = None,
) -> Pipeline:
    values, labels = _fit_up_to_model(pipeline, values, labels)
    # Oversampled rows belong to no subject, so groups would no longer line up with them.
    known = {} if "smote" in pipeline.named_steps else {"groups": groups, "events": events}
    wanted = {key: value for key, value in known.items() if has_fit_parameter(pipeline[-1], key)}
    pipeline[-1].fit(values, labels, **wanted)
    return pipeline


def fit_in_stages(pipeline: Pipeline, values: np.ndarray, labels: np.ndarray) -> Iterator[Pipeline]:
    """Yield the pipeline, ready to predict, after each share of its network's epochs."""
    for _ in pipeline[-1].staged_fit(*_fit_up_to_model(pipeline, values, labels)):
        yield pipeline


def _fit_up_to_model(
    pipeline: Pipeline, values: np.ndarray, labels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    for _, step in pipeline.steps[:-1]:
        if hasattr(step, "fit_resample"):
            values, labels = step.fit_resample(values, labels)
            continue
        step.fit(values, labels)
        if isinstance(step, FeatureWeights):
            step.hand_over(pipeline[-1])
        values = step.transform(values)
    return values, labels


def column_weights(pipeline: Pipeline, width: int) -> dict[int, float] | None:
    """The columns or bands that a fitted pipeline uses, with their weights; None for all, as is."""
    if "inputs" in pipeline.named_steps:
        width = pipeline["inputs"].index.shape[-1]
    positions, gains = np.arange(width), np.ones(width)
    if weighed := "weigh" in pipeline.named_steps:
        positions, gains = pipeline["weigh"].kept_, pipeline["weigh"].gains_
    elif "select" in pipeline.named_steps:
        positions = pipeline["select"].get_support(indices=True)
    if hasattr(pipeline[-1], "column_weights"):
        own = pipeline[-1].column_weights()
    elif weighed or len(positions) < width:
        own = dict.fromkeys(range(len(positions)), 1.0)
    else:
        return None
    weights = {int(positions[at]): float(gains[positions[at]] * own[at]) for at in own}
    return {column: weight for column, weight in weights.items() if gains[column]}


def mean_weights(
    pipelines: Sequence[Pipeline], width: int, shares: Sequence[float] | None = None
) -> dict[int, float] | None:
    """Over an ensemble, in which a column that a member leaves out has no weight there.

    A model that picks its own columns is described by the first and best member alone.
    """
    if "weigh" not in pipelines[0].named_steps:
        return column_weights(pipelines[0], width)
    members = [column_weights(pipeline, width) or {} for pipeline in pipelines]
    used = sorted(set().union(*members))
    gains = [[member.get(at, 0.0) for at in used] for member in members]
    return dict(zip(used, np.average(gains, axis=0, weights=shares).tolist(), strict=True))


def traded(method: PipelinePart, values: list[float], width: int) -> list[float]:
    """A trial's objectives; for an optimiser that takes one, with the columns' cost added in."""
    if "column_cost" not in method.weighing:
        return values
    fitness, columns = values
    return [fitness + method.weighing["column_cost"] * columns / width]
