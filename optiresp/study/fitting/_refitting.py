"""Fits a winner on all the training rows, and the steps that follow its members' mean."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optiresp.evaluation.cutoffs import choose_cutoffs
from optiresp.study.fitting import predictor as post
from optiresp.study.fitting._covariates import fit_joined
from optiresp.study.fitting._training import Params, Training, setting


def fit_winner(
    table: np.ndarray, training: Training, members: list[Params], weights: list[float] | None = None
) -> post.Predictor:
    """A member that is listed twice counts twice, and is fitted once."""
    distinct = {setting(params): params for params in members}
    fitted = {key: training.fit(table, training.train, params) for key, params in distinct.items()}
    pipelines = [fitted[setting(params)] for params in members]
    return replace(deciding(table, training, members, weights), pipelines=pipelines)


def deciding(
    table: np.ndarray, training: Training, members: list[Params], weights: list[float] | None = None
) -> post.Predictor:
    """The steps that follow the members' mean, from the validation rows; as yet no pipelines."""
    method, winner = training.method, post.Predictor([], len(training.classes), weights=weights)
    if training.subjects is not None:
        winner.pool, winner.positive = members[0].get("pool", method.pool), training.target
    if not (method.calibrate or method.threshold or method.cutoffs or winner.pool == "auto"):
        return winner
    rows = training.validation_rows
    cases, recordings = training.cases_of(rows), training.recordings_of(rows)
    labels = training.labels[rows[cases.first]]
    mean = training.validated(table, members, weights).astype(float)
    if method.context:
        winner.context = post.fit_context(mean, labels, recordings)
    if winner.pool == "auto":
        # The rules differ in scale too, which counts only if no later step mends it.
        mended = method.calibrate or method.threshold or "_at_" in method.searched_metrics[0]
        judged = ("auc" if mended else method.searched_metrics[0], training.classes)
        winner.pool = post._choose_pool(mean, labels, cases, *judged, training.target)
    pooled = winner.adjusted(mean, recordings, cases)
    if method.covariates:
        winner.calibration, winner.covariates = fit_joined(pooled, labels, cases)
    elif method.calibrate:
        winner.calibration = post.fit_calibration(pooled, labels)
    if metric := method.cutoffs or method.threshold:
        choose = choose_cutoffs if method.cutoffs else post.choose_threshold
        final = winner.adjusted(mean, recordings, cases)
        winner.threshold = choose(final, labels, metric, training.classes, training.positive)
    return winner


@dataclass(frozen=True)
class Tested:
    probabilities: np.ndarray
    predicted: np.ndarray
    fit_seconds: float
    predict_seconds: float
    weights: dict[int, float] | None
    notices: list[str]
    stages: dict[str, float] = field(default_factory=dict)  # the test rows' AUC after each
    steps: dict[str, Any] = field(default_factory=dict)  # what followed the members' mean
