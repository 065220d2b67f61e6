"""Classification metrics as fractions. One that is undefined (0 / 0) is NaN, never 0.

Labels are members of `classes`, or integer positions in it. `probabilities` has a column a class,
in the same order. More than two classes give macro averages over the classes that are present.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from math import nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optiresp.errors import InputError, suggest
from optiresp.evaluation._operating import OperatingPoint

# SPRSound's challenge counts such recordings in neither its sensitivity nor its specificity.
_UNRATED = "poor-quality"


@dataclass(frozen=True)
class Metric:
    label: str
    higher_is_better: bool = True
    percent: bool = True  # whether tables print it as a percentage


class _Metrics(dict[str, Metric]):
    """It lists the usual metrics, and also knows every operating point by name."""

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or OperatingPoint.named(name) is not None

    def __missing__(self, name: str) -> Metric:
        if (point := OperatingPoint.named(name)) is None:
            raise KeyError(name)
        return Metric(point.label)


_USUAL = {
    "accuracy": Metric("Accuracy"),
    "sensitivity": Metric("Sensitivity"),
    "specificity": Metric("Specificity"),
    "precision": Metric("Precision"),
    "fpr": Metric("FPR", higher_is_better=False),
    "fnr": Metric("FNR", higher_is_better=False),
    "npv": Metric("NPV"),
    "fdr": Metric("FDR", higher_is_better=False),
    "f1": Metric("F1"),
    "mcc": Metric("MCC", percent=False),
    "auc": Metric("AUC", percent=False),
    "average_precision": Metric("Average precision", percent=False),
    "balanced_accuracy": Metric("Balanced accuracy"),
    "score": Metric("SPRSound Score"),
    "icbhi_score": Metric("ICBHI Score"),
    "log_loss": Metric("Log loss", higher_is_better=False, percent=False),
    "brier": Metric("Brier score", higher_is_better=False, percent=False),
}
METRICS = _Metrics(_USUAL)


def score(
    labels: ArrayLike,
    predicted: ArrayLike,
    probabilities: ArrayLike | None,
    classes: Sequence[Any],
    positive: Any = None,
    also: Sequence[str] = (),
) -> dict[str, float]:
    """Every usual metric by name, and the operating points that `also` names."""
    tally = _Tally(labels, predicted, probabilities, classes, positive)
    return {name: float(_formula(name)(tally)) for name in (*METRICS, *also)}


def score_one(
    name: str,
    labels: ArrayLike,
    predicted: ArrayLike,
    probabilities: ArrayLike | None,
    classes: Sequence[Any],
    positive: Any = None,
) -> float:
    """One metric, at the cost of that one alone."""
    return float(_formula(name)(_Tally(labels, predicted, probabilities, classes, positive)))


def influence(
    name: str,
    labels: ArrayLike,
    predicted: ArrayLike,
    probabilities: ArrayLike | None,
    classes: Sequence[Any],
    positive: Any = None,
) -> np.ndarray:
    """How far each row moves a metric: its derivative by the row's weight. 0 if undefined.

    A score's sampling error is about the sum of these, so they give its variance without
    resampling (the infinitesimal jackknife; for AUC, DeLong's method).
    """
    formula, tally = _formula(name), _Tally(labels, predicted, probabilities, classes, positive)
    if np.isnan(formula(tally)):
        return np.zeros(len(tally.labels))
    if (point := OperatingPoint.named(name)) or name in _CURVE_SLOPES:
        scores = np.asarray(probabilities, dtype=float)
        slopes = point.slopes if point else _CURVE_SLOPES[name]
        return np.mean([slopes(tally.labels == c, scores[:, c]) for c in tally.targets], axis=0)
    if name in _ROW_LOSSES:
        losses = _ROW_LOSSES[name](tally.labels, np.asarray(probabilities, dtype=float))
        return (losses - losses.mean()) / len(losses)
    by_cell = np.zeros_like(tally.matrix)
    for cell in zip(*np.nonzero(tally.matrix), strict=True):
        step = np.zeros_like(by_cell)
        step[cell] = 1e-3
        by_cell[cell] = (formula(tally.moved(step)) - formula(tally.moved(-step))) / 2e-3
    return by_cell[tally.labels, positions(predicted, classes)]


def confusion(labels: ArrayLike, predicted: ArrayLike, classes: Sequence[Any]) -> np.ndarray:
    """Counts, with a row for each true class and a column for each predicted one."""
    size = len(classes)
    pairs = positions(labels, classes) * size + positions(predicted, classes)
    return np.bincount(pairs, minlength=size * size).reshape(size, size)


def positions(labels: ArrayLike, classes: Sequence[Any]) -> np.ndarray:
    """Each label's place in `classes`."""
    values = np.asarray(labels)
    if values.dtype.kind in "iu" and isinstance(classes[0], str):
        return values.astype(np.intp, copy=False)
    places = np.full(values.shape, -1, dtype=np.intp)
    for place, name in enumerate(classes):
        places[values == name] = place
    if (places < 0).any():
        stranger = values[places < 0][0]
        raise InputError(f"'{stranger}' is not a class. {suggest(stranger, map(str, classes))}")
    return places


def threshold_counts(truth: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """True and false positives at each distinct threshold, from (0, 0) to (all, all)."""
    order = np.argsort(-scores)
    ends = np.append(np.flatnonzero(np.diff(scores[order])), len(order) - 1)
    hits = np.cumsum(truth[order])[ends]
    return np.append(0, hits), np.append(0, ends + 1 - hits)


def _formula(name: str) -> Callable[["_Tally"], float]:
    if name not in METRICS:
        raise InputError(f"no metric is called '{name}'. {suggest(name, METRICS)}")
    point = OperatingPoint.named(name)
    return partial(_Tally.at_point, point=point) if point else _FORMULAS[name]


def log_losses(labels: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """For each row. The floor keeps one sure mistake, such as a tree's, from being infinite."""
    return -np.log(np.maximum(probabilities[np.arange(len(labels)), labels], 1e-7))


def squared_errors(labels: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """For each row. Two classes count once, as in scikit-learn's Brier score."""
    classes = probabilities.shape[1]
    return ((probabilities - np.eye(classes)[labels]) ** 2).sum(axis=1) / (2 if classes == 2 else 1)


def _ratio(above: float, below: float) -> float:
    return above / below if below else nan


class _Tally:
    """The counts behind every metric, each made when first needed."""

    def __init__(
        self,
        labels: ArrayLike,
        predicted: ArrayLike,
        probabilities: ArrayLike | None,
        classes: Sequence[Any],
        positive: Any,
    ) -> None:
        self.classes = list(classes)
        self.labels = positions(labels, self.classes)
        self.probabilities = probabilities
        self.matrix = confusion(labels, predicted, self.classes).astype(float)
        self.actual, self.called = self.matrix.sum(axis=1), self.matrix.sum(axis=0)
        self.total = self.actual.sum()
        if len(self.classes) == 2:
            self.targets = [1 if positive is None else positions([positive], self.classes)[0]]
        else:
            self.targets = list(np.flatnonzero(self.actual))

    def moved(self, step: np.ndarray) -> "_Tally":
        """With `step` added to the confusion matrix."""
        other = copy(self)
        other.matrix = self.matrix + step
        other.actual, other.called = other.matrix.sum(axis=1), other.matrix.sum(axis=0)
        other.total = other.actual.sum()
        vars(other).pop("challenge_rates", None)
        return other

    def averaged(self, formula: Callable[[float, float, float, float], float]) -> float:
        """The mean of formula(tp, fp, fn, tn) over the target classes, each against the rest."""
        values = []
        for target in self.targets:
            tp = self.matrix[target, target]
            fp, fn = self.called[target] - tp, self.actual[target] - tp
            values.append(formula(tp, fp, fn, self.total - tp - fp - fn))
        return _ratio(sum(values), len(values))

    def mcc(self) -> float:
        """Gorodkin's form, which is Matthews' for two classes."""
        square = self.total**2
        spread = (square - self.called @ self.called) * (square - self.actual @ self.actual)
        return _ratio(self.matrix.trace() * self.total - self.called @ self.actual, spread**0.5)

    def balanced_accuracy(self) -> float:
        present = self.actual > 0
        if present.sum() < 2:
            return nan
        return (self.matrix.diagonal()[present] / self.actual[present]).mean()

    @cached_property
    def curves(self) -> list[tuple[np.ndarray, np.ndarray]]:
        if self.probabilities is None or np.count_nonzero(self.actual) < 2:
            return []
        scores = np.asarray(self.probabilities, dtype=float)
        if not np.isfinite(scores).all():
            return []
        return [threshold_counts(self.labels == c, scores[:, c]) for c in self.targets]

    def mean_loss(self, losses: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> float:
        if self.probabilities is None:
            return nan
        return _ratio(losses(self.labels, np.asarray(self.probabilities, float)).sum(), self.total)

    def auc(self) -> float:
        areas = [np.trapezoid(tp, fp) / (tp[-1] * fp[-1]) for tp, fp in self.curves]
        return _ratio(sum(areas), len(areas))

    def at_point(self, point: OperatingPoint) -> float:
        if not self.curves:
            return nan
        scores = np.asarray(self.probabilities, dtype=float)
        return float(np.mean([point.value(self.labels == c, scores[:, c]) for c in self.targets]))

    def average_precision(self) -> float:
        areas = [np.diff(tp) @ (tp[1:] / (tp + fp)[1:]) / tp[-1] for tp, fp in self.curves]
        return _ratio(sum(areas), len(areas))

    @cached_property
    def challenge_rates(self) -> tuple[float, float]:
        """Abnormal items given their exact class, and normal items called normal."""
        names = [str(name).lower() for name in self.classes]
        if len(names) == 2:
            normal = 1 - self.targets[0]
        elif "normal" in names:
            normal = names.index("normal")
        else:
            return nan, nan
        abnormal = [
            at
            for at, name in enumerate(names)
            if at != normal and (len(names) == 2 or name != _UNRATED)
        ]
        right = self.matrix.diagonal()
        return (
            _ratio(right[abnormal].sum(), self.actual[abnormal].sum()),
            _ratio(right[normal], self.actual[normal]),
        )

    def sprsound_score(self) -> float:
        sensitivity, specificity = self.challenge_rates
        both = sensitivity + specificity
        harmonic = 2 * sensitivity * specificity / both if both else 0.0
        return (both / 2 + harmonic) / 2


_FORMULAS: dict[str, Callable[[_Tally], float]] = {
    "accuracy": lambda t: _ratio(t.matrix.trace(), t.total),
    "sensitivity": lambda t: t.averaged(lambda tp, fp, fn, tn: _ratio(tp, tp + fn)),
    "specificity": lambda t: t.averaged(lambda tp, fp, fn, tn: _ratio(tn, tn + fp)),
    "precision": lambda t: t.averaged(lambda tp, fp, fn, tn: _ratio(tp, tp + fp)),
    "fpr": lambda t: t.averaged(lambda tp, fp, fn, tn: _ratio(fp, fp + tn)),
    "fnr": lambda t: t.averaged(lambda tp, fp, fn, tn: _ratio(fn, fn + tp)),
    "npv": lambda t: t.averaged(lambda tp, fp, fn, tn: _ratio(tn, tn + fn)),
    "fdr": lambda t: t.averaged(lambda tp, fp, fn, tn: _ratio(fp, fp + tp)),
    "f1": lambda t: t.averaged(lambda tp, fp, fn, tn: _ratio(2 * tp, 2 * tp + fp + fn)),
    "mcc": _Tally.mcc,
    "auc": _Tally.auc,
    "average_precision": _Tally.average_precision,
    "balanced_accuracy": _Tally.balanced_accuracy,
    "score": _Tally.sprsound_score,
    "icbhi_score": lambda t: sum(t.challenge_rates) / 2,
    "log_loss": lambda t: t.mean_loss(log_losses),
    "brier": lambda t: t.mean_loss(squared_errors),
}


def _auc_slopes(truth: np.ndarray, scores: np.ndarray) -> np.ndarray:
    level, hits, misses = _by_level(truth, scores)
    hits, misses = hits / hits.sum(), misses / misses.sum()
    # The share of the other class that a row is rightly ranked against; ties count half.
    beaten, beaten_by = 1 - np.cumsum(misses) + misses / 2, np.cumsum(hits) - hits / 2
    area = hits @ beaten
    of_hit, of_miss = (beaten - area) / truth.sum(), (beaten_by - area) / (~truth).sum()
    return np.where(truth, of_hit[level], of_miss[level])


def _average_precision_slopes(truth: np.ndarray, scores: np.ndarray) -> np.ndarray:
    level, hits, misses = _by_level(truth, scores)
    called = np.cumsum(hits + misses)
    precision = np.cumsum(hits) / called
    # A row counts in the precision at its own threshold, and at every lower one.
    of_miss = -np.cumsum((hits * precision / called)[::-1])[::-1]
    of_hit = of_miss + np.cumsum((hits / called)[::-1])[::-1] + precision
    of_hit -= hits @ precision / hits.sum()
    return np.where(truth, of_hit[level], of_miss[level]) / hits.sum()


def _by_level(truth: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's place among the distinct scores, highest first; and each class's counts there."""
    level = np.unique(-scores, return_inverse=True)[1]
    return level, np.bincount(level, truth), np.bincount(level, ~truth)


# Every other metric is a function of the confusion matrix.
_CURVE_SLOPES = {"auc": _auc_slopes, "average_precision": _average_precision_slopes}
_ROW_LOSSES = {"log_loss": log_losses, "brier": squared_errors}
OF_PROBABILITIES = frozenset([*_CURVE_SLOPES, *_ROW_LOSSES])
