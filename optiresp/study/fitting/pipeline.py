"""A method at one setting, as an imbalanced-learn pipeline that sees training rows only."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from imblearn.pipeline import Pipeline
from sklearn.feature_selection import SelectKBest
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import has_fit_parameter

from optiresp.evaluation.oversampling import make_smote
from optiresp.models import get_model
from optiresp.study.method import Method, settings_of


def build_pipeline(method: Method, params: Mapping[str, Any], *, rank: int, seed: int) -> Pipeline:
    """Scale, select, oversample, classify. A variable called `select` sets the columns kept."""
    assert method.model is not None
    settings = settings_of(method.model) | dict(params)
    select = settings.pop("select", method.select)
    model = get_model(method.model["name"])
    estimator = model.build(**settings)
    estimator.set_params(
        **{key: seed for key in estimator.get_params() if key.rpartition("__")[2] == "random_state"}
    )
    steps: list[tuple[str, Any]] = []
    if model.standardise and rank == 1:
        steps.append(("scale", StandardScaler()))
    if select is not None and rank == 1:
        steps.append(("select", SelectKBest(k=select)))
    if method.smote:
        steps.append(("smote", make_smote(seed)))
    return Pipeline([*steps, ("model", estimator)])


def fit_pipeline(
    pipeline: Pipeline, values: np.ndarray, labels: np.ndarray, groups: np.ndarray
) -> Pipeline:
    # Oversampled rows belong to no subject, so groups would no longer line up with them.
    if has_fit_parameter(pipeline[-1], "groups") and "smote" not in pipeline.named_steps:
        return pipeline.fit(values, labels, model__groups=groups)
    return pipeline.fit(values, labels)


def fit_in_stages(pipeline: Pipeline, values: np.ndarray, labels: np.ndarray) -> Iterator[Pipeline]:
    """Yield the pipeline, ready to predict, after each share of its network's epochs."""
    for _, step in pipeline.steps[:-1]:
        if hasattr(step, "fit_resample"):
            values, labels = step.fit_resample(values, labels)
        else:
            values = step.fit_transform(values, labels)
    for _ in pipeline[-1].staged_fit(values, labels):
        yield pipeline


def column_weights(pipeline: Pipeline, width: int) -> dict[int, float] | None:
    """The columns that a fitted pipeline uses, each with its weight; None if it takes them all."""
    positions = np.arange(width)
    if "select" in pipeline.named_steps:
        positions = pipeline["select"].get_support(indices=True)
    if hasattr(pipeline[-1], "column_weights"):
        weights = pipeline[-1].column_weights()
        return {int(positions[column]): float(weight) for column, weight in weights.items()}
    return dict.fromkeys(positions.tolist(), 1.0) if len(positions) < width else None
