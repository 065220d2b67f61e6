"""The statistics of a clinical report. `subjects` numbers each row's, which count as one."""

from collections.abc import Sequence
from math import nan
from typing import NamedTuple

import numpy as np
from scipy import special

from optiresp.evaluation._wilson import cases_behind, limits, wilson
from optiresp.evaluation.intervals import Interval
from optiresp.evaluation.metrics import influence, score_one

_FLOOR = 1e-6
_Z = float(special.ndtri(0.975))
_DRAWS = 200


class Line(NamedTuple):
    """Cox's calibration. `intercept` is with the slope held at 1, and `offset` with it free."""

    slope: Interval
    intercept: Interval
    offset: float


def interval_of(
    name: str,
    subjects: np.ndarray,
    labels: np.ndarray,
    predicted: np.ndarray,
    probabilities: np.ndarray | None,
    classes: Sequence[str],
    positive: str | None,
) -> Interval:
    """One metric over all these rows, with its 95% interval."""
    rows = (labels, predicted, probabilities, classes, positive)
    subject = np.unique(subjects, return_inverse=True)[1]
    value, count = score_one(name, *rows), int(subject.max()) + 1
    if np.isnan(value) or count < 2:
        return Interval(value)
    variance = (np.bincount(subject, influence(name, *rows)) ** 2).sum() * count / (count - 1)
    t = float(special.stdtrit(count - 1, 0.975))
    cases = cases_behind(name, subject, labels, predicted, classes, positive)
    return Interval(value, *wilson(value, variance, t, limits(name, len(classes)), cases))


def share_of(truth: np.ndarray, subjects: np.ndarray) -> Interval:
    """The share of the rows that are true."""
    ones = np.ones(len(truth), dtype=int)
    return interval_of("sensitivity", subjects, ones, truth.astype(int), None, ["no", "yes"], None)


def calibration_line(truth: np.ndarray, risks: np.ndarray, subjects: np.ndarray) -> Line:
    """Logistic regressions of the outcome on the risk's logit, with errors robust to subjects."""
    logits, ones = special.logit(risks.clip(_FLOOR, 1 - _FLOOR)), np.ones(len(risks))
    (intercept,) = _logistic(ones[:, None], logits, truth, subjects)
    ill, well = logits[truth], logits[~truth]
    if ill.min() >= well.max() or ill.max() <= well.min():  # The best slope is then infinite.
        return Line(Interval(nan), intercept, nan)
    offset, slope = _logistic(np.column_stack([ones, logits]), 0 * ones, truth, subjects)
    return Line(slope, intercept, offset.value)


def _logistic(
    columns: np.ndarray, offsets: np.ndarray, truth: np.ndarray, subjects: np.ndarray
) -> list[Interval]:
    def loss(fitted: np.ndarray) -> float:
        return -float(special.log_expit((2 * truth - 1) * (offsets + columns @ fitted)).sum())

    fitted = np.zeros(columns.shape[1])
    for _ in range(100):  # Newton's method, with a step halved until it helps
        risks = special.expit(offsets + columns @ fitted)
        inverse = np.linalg.pinv(columns.T * (risks * (1 - risks)) @ columns)
        step = inverse @ columns.T @ (truth - risks)
        while loss(fitted + step) > loss(fitted) and abs(step).max() > 1e-9:
            step /= 2
        if abs(step).max() <= 1e-9:
            break
        fitted = fitted + step
    subject = np.unique(subjects, return_inverse=True)[1]
    pulls = np.column_stack([np.bincount(subject, each * (truth - risks)) for each in columns.T])
    errors = np.linalg.norm(pulls @ inverse, axis=0) * _Z
    return [
        Interval(b, b - e, b + e) for b, e in zip(fitted.tolist(), errors.tolist(), strict=True)
    ]


def net_benefit(truth: np.ndarray, risks: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    """Of acting on each risk at or above a threshold (Vickers and Elkin, 2006)."""
    hits, alarms = (
        len(own) - np.searchsorted(own, thresholds)
        for own in (np.sort(risks[truth]), np.sort(risks[~truth]))
    )
    return (hits - alarms * thresholds / (1 - thresholds)) / len(truth)


def roc_band(
    truth: np.ndarray,
    risks: np.ndarray,
    subjects: np.ndarray,
    folds: Sequence[np.ndarray],
    grid: np.ndarray,
) -> np.ndarray:
    """(2, grid): the 95% limits of the folds' mean sensitivity at each false positive rate.

    By a Bayesian bootstrap of subjects, in which no draw leaves a fold without a class.
    """
    subject = np.unique(subjects, return_inverse=True)[1]
    weights = np.random.default_rng(0).standard_exponential((_DRAWS, subject.max() + 1), "f")
    curves = []
    for rows in (rows for rows in folds if truth[rows].any() and not truth[rows].all()):
        rows = rows[np.argsort(-risks[rows])]
        ends = np.append(np.flatnonzero(np.diff(risks[rows])), len(rows) - 1)
        own = weights[:, subject[rows]]
        sums = (np.cumsum(own * side, axis=1)[:, ends] for side in (~truth[rows], truth[rows]))
        rates = (np.pad(each / each[:, -1:], ((0, 0), (1, 0))) for each in sums)
        curves.append([np.interp(grid, *draw) for draw in zip(*rates, strict=True)])
    return np.quantile(np.mean(curves, axis=0), [0.025, 0.975], axis=0)
