"""Fits a winner on all the training rows, with the steps that follow, and tests it once."""

from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any

import numpy as np

from optiresp.evaluation.cutoffs import choose_cutoffs
from optiresp.evaluation.metrics import score_one
from optiresp.study.fitting import predictor as post
from optiresp.study.fitting._covariates import fit_joined
from optiresp.study.fitting._training import Params, Training, collecting_notices, setting
from optiresp.study.fitting.pipeline import mean_weights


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


def refit_and_test(
    table: np.ndarray,
    training: Training,
    members: list[Params],
    test: np.ndarray,
    weights: list[float] | None = None,
    stages: dict[str, Params] | None = None,
) -> Tested:
    """`stages` are single candidates, scored only to show what each step earned."""
    with collecting_notices() as notices:
        started = perf_counter()
        winner = fit_winner(table, training, members, weights)
        fitted = perf_counter()
        mean, cases = winner.averaged(training.values(table, test)), training.cases_of(test)
        probabilities = winner.adjusted(mean, training.recordings_of(test), cases)
        timings = (fitted - started, perf_counter() - fitted)
        known = dict(zip(map(setting, members), winner.pipelines, strict=True))
        earned = {
            stage: _tested_auc(table, training, params, test, known)
            for stage, params in (stages or {}).items()
        }
    gains = mean_weights(winner.pipelines, training.width(table), weights)
    decided, steps = winner.decide(probabilities), _steps(training, winner, test, mean)
    return Tested(probabilities, decided, *timings, gains, notices, earned, steps)


def _steps(
    training: Training, winner: post.Predictor, test: np.ndarray, mean: np.ndarray
) -> dict[str, Any]:
    """The rule and the cut-off, and the test rows' AUC before pooling and before covariates."""
    steps: dict[str, Any] = {}
    if isinstance(cut := winner.threshold, float):
        steps["cutoff"] = 1 - cut if training.target == 0 else cut
    if training.method.covariates_only:
        return steps
    cases = training.cases_of(test)
    if winner.pool:
        steps |= {"pool": winner.pool, "auc_by_item": _auc(training, test, mean)}
    if winner.covariates:
        heard = replace(winner, covariates=None).adjusted(mean, training.recordings_of(test), cases)
        steps["auc_without_covariates"] = _auc(training, test[cases.first], heard)
    return steps


def _tested_auc(
    table: np.ndarray, training: Training, params: Params, test: np.ndarray, fitted: dict[str, Any]
) -> float:
    try:
        if (key := setting(params)) not in fitted:
            fitted[key] = training.fit(table, training.train, params)
        values = training.values(table, test)
        found = post.class_probabilities(fitted[key], values, len(training.classes))
    except Exception:  # No trial has shown that this mixture of settings works.
        return float("nan")
    cases = training.cases_of(test)
    return _auc(training, test[cases.first], training.pooled(found, cases, params))


def _auc(training: Training, rows: np.ndarray, probabilities: np.ndarray) -> float:
    scored = (training.labels[rows], probabilities.argmax(axis=1), probabilities)
    return float(score_one("auc", *scored, training.classes, training.positive))
