"""The fitted winner: its pipelines averaged, then calibrated and thresholded if asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from optiresp.evaluation.metrics import METRICS, log_losses, score_one

_FLOOR = 1e-7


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

    def predict_proba(self, values: np.ndarray, recordings: ArrayLike | None = None) -> np.ndarray:
        """Without `recordings`, each row is taken as the only excerpt of its own."""
        distinct = {id(member): member for member in self.pipelines}
        found = {key: class_probabilities(distinct[key], values, self.classes) for key in distinct}
        members = [found[id(member)] for member in self.pipelines]
        return self.adjusted(np.average(members, axis=0, weights=self.weights), recordings)

    def adjusted(self, probabilities: np.ndarray, recordings: ArrayLike | None) -> np.ndarray:
        """The members' mean probabilities, in context and calibrated."""
        return calibrated(in_context(probabilities, recordings, self.context), self.calibration)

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
