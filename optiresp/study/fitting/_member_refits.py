"""A winner's test in two steps: each member alone, and then all together.

So members are fitted side by side, and one that several winners have in common is fitted once.
"""

from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np

from optiresp.evaluation.metrics import score_one
from optiresp.study.fitting._refitting import Tested, deciding
from optiresp.study.fitting._training import Params, Training, collecting_notices, setting
from optiresp.study.fitting.pipeline import _shown_weights
from optiresp.study.fitting.predictor import Predictor, class_probabilities


@dataclass(frozen=True)
class Refitted:
    """What is kept of one candidate that was fitted on all the training rows."""

    probabilities: np.ndarray  # of the test rows
    fit_seconds: float
    predict_seconds: float
    gains: dict[int, float] | None  # by column
    weighed: bool  # whether a step of its own gave it those
    notices: list[str]


def refit_member(
    table: np.ndarray, training: Training, params: Params, test: np.ndarray
) -> Refitted:
    with collecting_notices() as notices:
        started = perf_counter()
        pipeline = training.fit(table, training.train, params)
        fitted = perf_counter()
        found = class_probabilities(pipeline, training.values(table, test), len(training.classes))
        timings = (fitted - started, perf_counter() - fitted)
    gains = _shown_weights(pipeline, training.width(table))
    return Refitted(found, *timings, gains, "weigh" in pipeline.named_steps, notices)


def tested_together(
    table: np.ndarray,
    training: Training,
    members: list[Params],
    test: np.ndarray,
    weights: list[float] | None,
    stages: dict[str, Params],
    refits: dict[str, Refitted],
) -> Tested:
    """`refits` are by `setting`. A stage that has none could not be fitted, and scores NaN."""
    own, cases = [refits[setting(params)] for params in members], training.cases_of(test)

    def earned(params: Params) -> float:
        if (refit := refits.get(setting(params))) is None:
            return float("nan")
        pooled = training.pooled(refit.probabilities, cases, params)
        return _auc(training, test[cases.first], pooled)

    with collecting_notices() as notices:
        started = perf_counter()
        winner = deciding(table, training, members, weights)
        fitted = perf_counter()
        mean = np.average([each.probabilities for each in own], axis=0, weights=weights)
        probabilities = winner.adjusted(mean, training.recordings_of(test), cases)
        predict_seconds = perf_counter() - fitted + sum(each.predict_seconds for each in own)
        by_stage = {stage: earned(params) for stage, params in stages.items()}
    said = [text for key in sorted(refits) for text in refits[key].notices]
    return Tested(
        probabilities,
        winner.decide(probabilities),
        fitted - started + sum(each.fit_seconds for each in own),
        predict_seconds,
        _mean_gains(own, weights),
        list(dict.fromkeys(said + notices)),
        by_stage,
        _steps(training, winner, test, mean),
    )


def _mean_gains(members: list[Refitted], shares: list[float] | None) -> dict[int, float] | None:
    """A model that picks its own columns is described by the first and best member alone."""
    if not members[0].weighed:
        return members[0].gains
    used = sorted({column for member in members for column in member.gains or ()})
    gains = [[(member.gains or {}).get(column, 0.0) for column in used] for member in members]
    return dict(zip(used, np.average(gains, axis=0, weights=shares).tolist(), strict=True))


def _steps(
    training: Training, winner: Predictor, test: np.ndarray, mean: np.ndarray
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


def _auc(training: Training, rows: np.ndarray, probabilities: np.ndarray) -> float:
    scored = (training.labels[rows], probabilities.argmax(axis=1), probabilities)
    return float(score_one("auc", *scored, training.classes, training.positive))
