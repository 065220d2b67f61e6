"""Fits the steps before a model, and the model. A study and `any` both do it through this."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from optiresp.models.weighting import FeatureWeights


def fit_pipeline(
    pipeline: Pipeline,
    values: np.ndarray,
    labels: np.ndarray,
    groups: np.ndarray,
    events: Sequence[Any] | None = None,
) -> Pipeline:
    values, labels = fit_up_to_model(pipeline, values, labels)
    # Oversampled rows belong to no subject, so groups would no longer line up with them.
    known = {} if "smote" in pipeline.named_steps else {"groups": groups, "events": events}
    wanted = {key: value for key, value in known.items() if has_fit_parameter(pipeline[-1], key)}
    pipeline[-1].fit(values, labels, **wanted)
    return pipeline


def fit_up_to_model(pipeline: Pipeline, values: Any, labels: Any) -> tuple[np.ndarray, np.ndarray]:
    """The rows and labels that the model is to be given."""
    for _, step in pipeline.steps[:-1]:
        if hasattr(step, "fit_resample"):
            values, labels = step.fit_resample(values, labels)
            continue
        step.fit(values, labels)
        if isinstance(step, FeatureWeights):
            step.hand_over(pipeline[-1])
        values = step.transform(values)
    return values, labels
