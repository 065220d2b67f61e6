"""The fitted winner: its pipelines averaged; then pooled, calibrated and thresholded if asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from optiresp.evaluation._operating import OperatingPoint
from optiresp.evaluation._pooling import Cases
from optiresp.evaluation.metrics import METRICS, influence, log_losses, positions, score_one
from optiresp.study._method_parts import POOLS
from optiresp.study.fitting._covariates import shifts

_FLOOR = 1e-7
_CLEAR_LEAD = 1.0  # in standard errors


def class_probabilities(pipeline: Any, values: np.ndarray, classes: int) -> np.ndarray:
    """A column for every class, even one that the training rows lacked."""
    probabilities = np.zeros((len(values), classes))
    probabilities[:, np.asarray(pipeline.classes_, dtype=int)] = pipeline.predict_proba(values)
    if not np.isfinite(probabilities).all():
        raise ValueError("the model's probabilities are not finite")
    return probabilities


@dataclass
class Predictor:
    pipelines: list[Any]
    classes: int
    calibration: list[float] | None = None  # a slope, then an offset for each class
    # On the probability of class 1; or one for each class, of which the furthest passed wins.
    threshold: float | list[float] | None = None
    context: float = 0.0  # the say of all the excerpts of an item's recording, beside its own
    weights: list[float] | None = None  # of the pipelines; without them, each counts the same
    pool: str | None = None  # the rule by which a subject's rows become one
    positive: int | None = None  # of two classes
    covariates: dict[str, Any] | None = None  # their codings and effects

    def predict_proba(
        self, values: np.ndarray, recordings: ArrayLike | None = None, cases: Cases | None = None
    ) -> np.ndarray:
        """A row for each of `cases`. Without them or `recordings`, each row stands alone."""
        return self.adjusted(self.averaged(values), recordings, cases)

    def averaged(self, values: np.ndarray) -> np.ndarray:
        distinct = {id(member): member for member in self.pipelines}
        found = {key: class_probabilities(distinct[key], values, self.classes) for key in distinct}
        members = [found[id(member)] for member in self.pipelines]
        return np.average(members, axis=0, weights=self.weights)

    def adjusted(
        self, probabilities: np.ndarray, recordings: ArrayLike | None, cases: Cases | None = None
    ) -> np.ndarray:
        """The members' mean probabilities: in context, pooled, and calibrated with covariates."""
        probabilities = in_context(probabilities, recordings, self.context)
        if cases and self.pool:
            probabilities = cases.pooled(probabilities, self.pool, self.positive)
        if not (cases and self.covariates):
            return calibrated(probabilities, self.calibration)
        logits = _logits(probabilities, np.asarray(self.calibration))
        return softmax(logits + shifts(self.covariates, cases, self.classes), axis=1)

    def decide(self, probabilities: np.ndarray) -> np.ndarray:
        if self.threshold is None:
            return probabilities.argmax(axis=1)
        if isinstance(self.threshold, list):
            return (probabilities / np.array(self.threshold)).argmax(axis=1)
        return (probabilities[:, 1] >= self.threshold).astype(int)


def calibrated(probabilities: np.ndarray, calibration: Sequence[float] | None) -> np.ndarray:
    if calibration is None:
        return probabilities
    return softmax(_logits(probabilities, np.asarray(calibration)), axis=1)


def in_context(probabilities: np.ndarray, recordings: ArrayLike | None, say: float) -> np.ndarray:
    """Each row's log-probabilities, moved this share of the way to its recording's mean."""
    if not say or recordings is None:
        return probabilities
    logs = np.log(np.maximum(probabilities, _FLOOR))
    owners = np.unique(np.asarray(recordings), return_inverse=True)[1]
    means = np.column_stack([np.bincount(owners, one) / np.bincount(owners) for one in logs.T])
    return softmax((1 - say) * logs + say * means[owners], axis=1)


def fit_context(probabilities: np.ndarray, labels: np.ndarray, recordings: np.ndarray) -> float:
    """The say, in tenths, of greatest likelihood once calibrated."""
    if len(np.unique(recordings)) == len(recordings):
        return 0.0

    def loss(say: float) -> float:
        moved = in_context(probabilities, recordings, say)
        return float(log_losses(labels, calibrated(moved, fit_calibration(moved, labels))).mean())

    return min((tenths / 10 for tenths in range(10)), key=loss)


def _choose_pool(
    probabilities: np.ndarray,
    labels: np.ndarray,
    cases: Cases,
    metric: str,
    names: list[str],
    positive: int | None,
) -> str:
    """The mean, unless another rule leads it clearly. `labels` has one for each case."""
    sign, found = 1 if METRICS[metric].higher_is_better else -1, {}
    for rule in POOLS:
        pooled = cases.pooled(probabilities, rule, positive)
        scored = (metric, labels, pooled.argmax(axis=1), pooled, names, positive)
        found[rule] = sign * score_one(*scored), influence(*scored)
    usual, its_parts = found[POOLS[0]]
    clear = [
        rule
        for rule, (score, parts) in found.items()
        if score - usual > _CLEAR_LEAD * np.linalg.norm(parts - its_parts) + 1e-9
    ]
    return max(clear, key=lambda rule: found[rule][0], default=POOLS[0])


def fit_calibration(probabilities: np.ndarray, labels: np.ndarray) -> list[float]:
    """Temperature and offsets of greatest likelihood; for two classes, Platt's scaling."""

    def loss(calibration: np.ndarray) -> float:
        logs = log_softmax(_logits(probabilities, calibration), axis=1)
        return -float(logs[np.arange(len(labels)), labels].mean())

    classes = probabilities.shape[1]
    # A positive slope keeps the ranking, and the cap keeps separable rows from saturating it.
    bounds = [(0.01, 20.0)] + [(-20.0, 20.0)] * classes
    return [float(value) for value in minimize(loss, [1.0] + [0.0] * classes, bounds=bounds).x]


def choose_threshold(
    probabilities: np.ndarray, labels: np.ndarray, metric: str, names: list[str], positive: Any
) -> float:
    """The cut with the best `metric`, smoothed over neighbouring cuts against lucky ones."""
    if point := OperatingPoint.named(metric):
        target = 1 if positive is None else int(positions([positive], names)[0])
        if len(np.unique(labels)) < 2:
            return 0.5
        cut = point.cut(labels == target, probabilities[:, target])
        return cut if target else 1 - cut
    cuts = np.quantile(probabilities[:, 1], np.linspace(0.005, 0.995, 199))
    sign = 1 if METRICS[metric].higher_is_better else -1
    decisions = ((probabilities[:, 1] >= cut).astype(int) for cut in cuts)
    scores = sign * np.array(
        [
            score_one(metric, labels, decided, probabilities, names, positive)
            for decided in decisions
        ]
    )
    scores = np.nan_to_num(scores, nan=min(sign, 0))
    smoothed = np.convolve(np.pad(scores, 4, mode="edge"), np.ones(9) / 9, mode="valid")
    return float(cuts[smoothed.argmax()])


def _logits(probabilities: np.ndarray, calibration: np.ndarray) -> np.ndarray:
    return calibration[0] * np.log(np.maximum(probabilities, _FLOOR)) + calibration[1:]
