"""One fitted model's scores on new subjects, each with its 95% interval."""

from collections.abc import Sequence
from math import nan, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from optiresp.evaluation.metrics import influence, positions, score

# Every other metric lies between 0 and 1.
_RANGES = {"mcc": (-1.0, 1.0), "brier": (0.0, 2.0)}


class Interval(NamedTuple):
    value: float
    low: float = nan
    high: float = nan


def scores_with_intervals(
    subjects: ArrayLike,
    labels: ArrayLike,
    predicted: ArrayLike,
    probabilities: ArrayLike,
    classes: Sequence[Any],
    positive: Any = None,
) -> dict[str, Interval]:
    """Every metric, by name. A subject's rows count as one piece of evidence."""
    subject = np.unique(np.asarray(subjects), return_inverse=True)[1]
    rows = (labels, predicted, probabilities, classes, positive)
    codes, count = positions(labels, classes), int(subject.max()) + 1
    fewest = min(len(np.unique(subject[codes == code])) for code in np.unique(codes))
    found = {}
    for name, value in score(*rows).items():
        if np.isnan(value) or count < 2:
            found[name] = Interval(value)
            continue
        variance = (np.bincount(subject, influence(name, *rows)) ** 2).sum() * count / (count - 1)
        found[name] = _interval(name, value, variance, count, fewest)
    return found


def _interval(name: str, value: float, variance: float, subjects: int, fewest: int) -> Interval:
    t = float(special.stdtrit(subjects - 1, 0.975))
    if name == "log_loss":
        return Interval(value, max(value - t * sqrt(variance), 0.0), value + t * sqrt(variance))
    # Wilson's interval, for as many independent cases as would give this variance. A perfect
    # score has no variance, and is as sure as the subjects of the rarest class make it.
    least, most = _RANGES.get(name, (0.0, 1.0))
    share, variance = (value - least) / (most - least), variance / (most - least) ** 2
    spread = share * (1 - share)
    cases = spread / variance if variance > 1e-15 and spread > 0 else fewest
    middle = (share + t**2 / (2 * cases)) / (1 + t**2 / cases)
    reach = t * sqrt(max(spread, 0) / cases + t**2 / (4 * cases**2)) / (1 + t**2 / cases)
    low, high = (least + (most - least) * end for end in (middle - reach, middle + reach))
    return Interval(value, max(min(low, value), least), min(max(high, value), most))
