"""A generalised additive model: logistic regression on a smooth curve of each column."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.linear_model import LogisticRegression

from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.rules import POSITIVE
from optiresp.models.spaces import floats

_SHARES = np.linspace(0, 1, 51)


class Additive(Classifier):
    """Each column becomes its rank among the training rows, and that four quadratic B-splines."""

    _rules: ClassVar = {"C": [POSITIVE]}

    def __init__(self, *, C: float = 1.0, random_state: int | None = None) -> None:
        self.C = C
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        self.quantiles_ = np.quantile(rows, _SHARES, axis=0).T
        self.regression_ = LogisticRegression(C=self.C, max_iter=500).fit(
            self._curves(rows), labels
        )
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        rows = self._rows(X)
        return self.regression_.predict_proba(self._curves(rows))

    def _curves(self, rows: np.ndarray) -> np.ndarray:
        # From below and from above, so that tied values take the middle of their ranks.
        ranks = np.column_stack(
            [
                np.interp(column, steps, _SHARES) + 1 - np.interp(-column, -steps[::-1], _SHARES)
                for column, steps in zip(rows.T, self.quantiles_, strict=True)
            ]
        )
        # `ranks` runs from 0 to 2, and the knots are at the whole numbers.
        first, last = np.maximum(1 - ranks, 0) ** 2 / 2, np.maximum(ranks - 1, 0) ** 2 / 2
        second = (2 - ranks) ** 2 / 2 - 3 * first
        return np.hstack([first, second, 1 - first - second - last, last])


MODEL = Model(
    Additive,
    "Logistic regression on a smooth curve of each column's rank.",
    {"C": floats(0.03, 30.0, log=True)},
    standardise=False,
)
