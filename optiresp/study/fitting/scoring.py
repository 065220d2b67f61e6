"""What a worker does in a classifier study: score a candidate, or refit the winner."""

import json
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from imblearn.pipeline import Pipeline
from sklearn.dummy import DummyClassifier

from optiresp.data.items import Span
from optiresp.errors import OptirespWarning
from optiresp.evaluation._pooling import Cases
from optiresp.evaluation.cutoffs import choose_cutoffs
from optiresp.evaluation.metrics import METRICS, score_one
from optiresp.models._steps import OwnInputs
from optiresp.search.outcome import Outcome, evaluate
from optiresp.study.executors import restart_clock
from optiresp.study.fitting import predictor as post
from optiresp.study.fitting._candidate import Candidate
from optiresp.study.fitting._covariates import fit_joined
from optiresp.study.fitting.class_weights import _for_classes
from optiresp.study.fitting.pipeline import (
    _fit_up_to_model,
    _pipeline_of,
    column_weights,
    fit_in_stages,
    fit_pipeline,
    mean_weights,
    traded,
)
from optiresp.study.method import _POOLS, Method

Params = dict[str, Any]
Split = tuple[np.ndarray, np.ndarray]


class _Place(NamedTuple):
    """Where one candidate's inputs lie in a table that is not the method's own."""

    positions: np.ndarray  # in the shape that its model takes
    sets: list[list[Any]]  # the name and shape of each of its feature sets


@dataclass(frozen=True)
class Training:
    """All that a fit needs besides the table. It holds no row of the outer test fold."""

    method: Method
    labels: np.ndarray  # as positions in `classes`, for every row of the table
    groups: np.ndarray
    classes: list[str]
    positive: str | None
    kept: np.ndarray | None  # the table's columns that this method uses
    train: np.ndarray
    validation: list[Split]
    seed: int
    # What `validated` has given, by `setting`, so that the winner need not repeat a trial's fits.
    known: dict[str, np.ndarray] = field(default_factory=dict)
    events: dict[int, Sequence[Span]] = field(default_factory=dict)  # of the rows in `train`
    recordings: np.ndarray | None = None  # for every row, a number for the recording it is cut from
    places: dict[str, _Place] = field(default_factory=dict)  # by `setting`, if front ends differ
    subjects: np.ndarray | None = None  # for every row, a number; only if subjects are pooled
    covariates: dict[str, np.ndarray] = field(default_factory=dict)  # a cell for every row

    def cases_of(self, rows: np.ndarray) -> Cases:
        cells = {name: column[rows] for name, column in self.covariates.items()}
        if self.subjects is None:
            return Cases(np.arange(len(rows)), cells)
        return Cases.of(self.subjects[rows], cells)

    def pooled(self, probabilities: np.ndarray, cases: Cases, params: Params) -> np.ndarray:
        """By a trial's own rule. If that is left to `auto`, trials are compared by the mean."""
        rule = params.get("pool", self.method.pool)
        return cases.pooled(probabilities, rule if rule in _POOLS else _POOLS[0], self.target)

    @property
    def target(self) -> int | None:
        """The positive class's place, if there are two."""
        return self.classes.index(self.positive) if self.positive else None

    def recordings_of(self, rows: np.ndarray) -> np.ndarray:
        return rows if self.recordings is None else self.recordings[rows]

    def values(self, table: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return table[rows] if self.kept is None else table[np.ix_(rows, self.kept)]

    def unfitted(self, table: np.ndarray, params: Params) -> Any:
        if self.method.covariates_only:
            return Pipeline([("model", DummyClassifier(strategy="uniform"))])
        candidate, rank = Candidate.of(self.method, params), table.ndim - 1
        if place := self.places.get(setting(params)):
            rank = place.positions.ndim
            if "sets" in candidate.settings:
                candidate.settings["sets"] = place.sets
        pipeline = _pipeline_of(candidate, rank=rank, seed=self.seed, smote=self.method.smote)
        pipeline.steps[-1] = ("model", _for_classes(pipeline[-1], self.classes, self.positive))
        if place:
            pipeline.steps.insert(0, ("inputs", OwnInputs(place.positions)))
        return pipeline

    def fit(self, table: np.ndarray, rows: np.ndarray, params: Params) -> Any:
        pipeline = self.unfitted(table, params)
        events = [self.events.get(row, ()) for row in rows] if self.events else None
        return fit_pipeline(
            pipeline, self.values(table, rows), self.labels[rows], self.groups[rows], events
        )

    def validate(self, table: np.ndarray, params: Params) -> Iterator[tuple[Any, np.ndarray]]:
        """For each validation split, the fitted pipeline and its probabilities there."""
        if self.method.leave_one_out and (found := self._left_out(table, params)):
            yield from ((found[0], found[1][held_out]) for _, held_out in self.validation)
            return
        for train, held_out in self.validation:
            pipeline = self.fit(table, train, params)
            values = self.values(table, held_out)
            yield pipeline, post.class_probabilities(pipeline, values, len(self.classes))

    def _left_out(self, table: np.ndarray, params: Params) -> tuple[Any, np.ndarray] | None:
        """None unless the model has a closed form, and no step before it learns from the labels."""
        pipeline, rows = self.unfitted(table, params), self.train
        blind = pipeline.named_steps.keys() <= {"inputs", "scale", "model"}
        if not (blind and hasattr(pipeline[-1], "_left_out")):
            return None
        values, labels = _fit_up_to_model(pipeline, self.values(table, rows), self.labels[rows])
        probabilities = np.zeros((len(self.labels), len(self.classes)))
        found = pipeline[-1]._left_out(values, labels, self.groups[rows])
        probabilities[np.ix_(rows, np.unique(labels))] = found
        return pipeline, probabilities

    @property
    def pools_validation(self) -> bool:
        """A split that lacks a class cannot be scored alone, so then all are scored as one."""
        present = [len(np.unique(self.labels[rows])) for _, rows in self.validation]
        return len(present) > 1 and min(present) < 2

    @property
    def validation_rows(self) -> np.ndarray:
        return np.concatenate([rows for _, rows in self.validation])

    def validated(
        self, table: np.ndarray, members: list[Params], weights: list[float] | None = None
    ) -> np.ndarray:
        """The members' mean probabilities on `validation_rows`."""
        for params in members:
            if setting(params) not in self.known:
                by_split = [probabilities for _, probabilities in self.validate(table, params)]
                self.known[setting(params)] = np.concatenate(by_split)
        return np.average([self.known[setting(each)] for each in members], axis=0, weights=weights)

    def width(self, table: np.ndarray) -> int:
        return table.shape[-1] if self.kept is None else len(self.kept)


def setting(params: Params) -> str:
    return json.dumps(params)


@contextmanager
def collecting_notices() -> Iterator[list[str]]:
    """Keep our own warnings for the user. The libraries' would come once a trial, so they go."""
    notices: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", OptirespWarning)
        yield notices
    notices.extend(dict.fromkeys(str(warning.message) for warning in caught))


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
