"""Scores one trial of a classifier study on its validation rows, inside a worker."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from optiresp.evaluation._pooling import Cases
from optiresp.evaluation.metrics import METRICS, score_one
from optiresp.search.outcome import Outcome, evaluate
from optiresp.study.executors import restart_clock
from optiresp.study.fitting import predictor as post
from optiresp.study.fitting._training import Params, Training, _Place, collecting_notices, setting
from optiresp.study.fitting.pipeline import column_weights, fit_in_stages, traded


def score_candidate(
    table: np.ndarray, training: Training, params: Params, judge: Any
) -> tuple[Outcome, list[str]]:
    return score_and_keep(table, training, params, judge)[:2]


def score_and_keep(
    table: np.ndarray, training: Training, params: Params, judge: Any
) -> tuple[Outcome, list[str], np.ndarray | None]:
    """Also gives the trial's validation probabilities, if the winner will want them."""
    by_split: list[np.ndarray] = []

    def steps(params: Params) -> Iterator[Any]:
        for scores in _scores_so_far(table, training, params, by_split):
            yield scores[0] if len(scores) == 1 else scores

    restart_clock()
    with collecting_notices() as notices:
        outcome = evaluate(steps, params, judge, len(training.method.directions))
    wanted = training.method.validates_winner and outcome.status == "complete" and by_split
    if not wanted:
        return outcome, notices, None
    # A blend's are kept in the journal, and must be the same when read back.
    return (
        outcome,
        notices,
        np.concatenate(by_split, dtype="<f4" if training.method.blend else None),
    )


def _score_in_place(
    table: np.ndarray, training: Training, place: _Place, params: Params, judge: Any
) -> tuple[Outcome, list[str], np.ndarray | None]:
    training = replace(training, kept=None, places={setting(params): place})
    return score_and_keep(table, training, params, judge)


def _scores_so_far(
    table: np.ndarray, training: Training, params: Params, by_split: list[np.ndarray]
) -> Iterator[list[float]]:
    """What a pruner judges: the mean after each inner fold, or a network's epochs on one split."""
    width = training.width(table)
    if place := training.places.get(setting(params)):
        width = place.positions.shape[-1]

    def fitness(pipeline: Any, rows: np.ndarray, probabilities: np.ndarray) -> list[float]:
        if training.subjects is not None:
            cases = Cases.of(training.subjects[rows])
            rows, probabilities = rows[cases.first], training.pooled(probabilities, cases, params)
        return _fitness(training, pipeline, rows, probabilities, width)

    if training.method.pruner and len(training.validation) == 1:
        pipeline = training.unfitted(table, params)
        if hasattr(pipeline[-1], "staged_fit"):
            train, rows = training.validation[0]
            values = training.values(table, rows)
            for _ in fit_in_stages(pipeline, training.values(table, train), training.labels[train]):
                probabilities = post.class_probabilities(pipeline, values, len(training.classes))
                yield fitness(pipeline, rows, probabilities)
            return
    scores, pooled = [], training.pools_validation
    fits = training.validate(table, params)
    for (_, rows), (pipeline, probabilities) in zip(training.validation, fits, strict=True):
        by_split.append(probabilities)
        if not pooled:
            scores.append(fitness(pipeline, rows, probabilities))
            yield np.mean(scores, axis=0).tolist()
    if pooled:
        yield fitness(pipeline, training.validation_rows, np.vstack(by_split))


def _fitness(
    training: Training, pipeline: Any, rows: np.ndarray, probabilities: np.ndarray, width: int
) -> list[float]:
    values = [
        float(len(column_weights(pipeline, width) or range(width)))
        if name == "columns"
        else _loss(training, name, training.labels[rows], probabilities)
        for name in training.method.searched_metrics
    ]
    return traded(training.method, values, width)


def _loss(training: Training, name: str, labels: np.ndarray, probabilities: np.ndarray) -> float:
    predicted = probabilities.argmax(axis=1)
    score = score_one(name, labels, predicted, probabilities, training.classes, training.positive)
    # A metric is undefined when, say, nothing is called positive: a poor trial, not a failure.
    if not METRICS[name].higher_is_better:
        return 1.0 if np.isnan(score) else score
    if training.method.fitness == "complement":
        return 1.0 if np.isnan(score) else 1 - score
    return 1 / max(float(np.nan_to_num(score)), 1e-6)
