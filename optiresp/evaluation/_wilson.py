"""An interval for a score that keeps within its range, and is no surer than its cases allow."""

from collections.abc import Sequence
from math import inf, sqrt
from typing import Any

import numpy as np

from optiresp.evaluation.metrics import positions

_FEW = 10  # cases, whose spread says little of the next one


def limits(name: str, classes: int) -> tuple[float, float]:
    """The least and the most that a metric can be."""
    others = {"mcc": (-1.0, 1.0), "log_loss": (0.0, inf), "brier": (0.0, 1.0 + (classes > 2))}
    return others.get(name, (0.0, 1.0))


def wilson(
    value: float, variance: float, t: float, span: tuple[float, float], cases: tuple[float, float]
) -> tuple[float, float]:
    """Wilson's interval, for as many independent cases as would give this variance.

    `cases` is as `cases_behind` gives it.
    """
    least, most = span
    if most == inf:
        return max(value - t * sqrt(variance), least), value + t * sqrt(variance)
    share, variance = (value - least) / (most - least), variance / (most - least) ** 2
    spread = max(share * (1 - share), 0)
    count = min(spread / variance, cases[1]) if variance > 1e-15 and spread else cases[0]
    middle = (share + t**2 / (2 * count)) / (1 + t**2 / count)
    reach = t * sqrt(spread / count + t**2 / (4 * count**2)) / (1 + t**2 / count)
    low, high = (least + (most - least) * end for end in (middle - reach, middle + reach))
    return max(min(low, value), least), min(max(high, value), most)


def cases_behind(
    name: str,
    subjects: np.ndarray,
    labels: np.ndarray,
    predicted: np.ndarray,
    classes: Sequence[Any],
    positive: Any,
) -> tuple[float, float]:
    """How many cases a score with no variance is worth, and the most that any score is.

    A rate of 2 in 2 has no variance, and adds none to a mean of rates. It is as sure as the
    subjects of its denominator make it.
    """
    labels, predicted = positions(labels, classes), positions(predicted, classes)
    present = np.unique(labels)
    targets = present
    if len(classes) == 2:
        targets = np.array([1]) if positive is None else positions([positive], classes)
    if name in ("precision", "fdr"):
        parts = [(predicted == c, labels == c) for c in targets]
    elif name == "npv":
        parts = [(predicted != c, labels != c) for c in targets]
    elif name in ("specificity", "fpr"):
        parts = [(labels != c, predicted != c) for c in targets]
    elif name == "f1":
        parts = [((labels == c) | (predicted == c), labels == predicted) for c in targets]
    else:
        own = name in ("sensitivity", "fnr", "average_precision")
        parts = [(labels == c, predicted == c) for c in (targets if own else present)]
    sizes = np.array([max(len(np.unique(subjects[rows])), 1) for rows, _ in parts])
    blind = sizes.min() < _FEW or any(len(np.unique(right[rows])) < 2 for rows, right in parts)
    if name in ("accuracy", "brier") or not blind:  # the first are means over rows, not of rates
        return float(sizes.min()), inf
    if name in ("auc", "average_precision") and sizes.min() >= _FEW:  # no cut-off bears on them
        return float(sizes.min()), inf
    return float(sizes.min()), float(len(sizes) ** 2 / (1 / sizes).sum())
