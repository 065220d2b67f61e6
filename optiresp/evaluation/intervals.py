"""One fitted model's scores on new subjects, each with its 95% interval."""

from collections.abc import Sequence
from math import nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from optiresp.evaluation._wilson import cases_behind, limits, wilson
from optiresp.evaluation.metrics import influence, score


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
    also: Sequence[str] = (),
) -> dict[str, Interval]:
    """Every metric, by name. A subject's rows count as one piece of evidence."""
    subject = np.unique(np.asarray(subjects), return_inverse=True)[1]
    rows = (labels, predicted, probabilities, classes, positive)
    count = int(subject.max()) + 1
    found = {}
    for name, value in score(*rows, also).items():
        if np.isnan(value) or count < 2:
            found[name] = Interval(value)
            continue
        variance = (np.bincount(subject, influence(name, *rows)) ** 2).sum() * count / (count - 1)
        t = float(special.stdtrit(count - 1, 0.975))
        said = np.asarray(labels), np.asarray(predicted)
        cases = cases_behind(name, subject, *said, classes, positive)
        ends = wilson(value, variance, t, limits(name, len(classes)), cases)
        found[name] = Interval(value, *ends)
    return found
