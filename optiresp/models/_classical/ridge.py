"""Least squares on one-hot labels: a linear model that is quick on thousands of columns."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.special import softmax

from optiresp.errors import InputError
from optiresp.models._classical._products import left_out_estimates, products
from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.rules import NOTHING, POSITIVE
from optiresp.models.spaces import floats

# With this, the probabilities of two classes follow the regression's estimate near one half.
SHARPNESS = 2.5


class Ridge(Classifier):
    """The penalty is `alpha` times the number of columns, so one value suits any width.

    It keeps a weight for each column and class, and no training row. With `clip`, no value counts
    as further from zero than that, which in a study is so many standard deviations.
    """

    clip: float | None = None  # for exports of format 1, which lack the setting

    _rules: ClassVar = {"alpha": [POSITIVE], "clip": [POSITIVE, NOTHING]}

    def __init__(
        self, *, alpha: float = 0.7, random_state: int | None = None, clip: float | None = None
    ) -> None:
        self.alpha = alpha
        self.clip = clip
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        rows = self._clipped(rows)
        targets = np.eye(len(self.classes_), dtype=np.float32)[labels]
        centre, shares = rows.mean(axis=0), targets.mean(axis=0)
        rows, targets, penalty = rows - centre, targets - shares, self.alpha * rows.shape[1]
        if len(rows) < rows.shape[1]:
            self.coef_ = rows.T @ solve_penalised(products(rows), targets, penalty)
        else:
            self.coef_ = solve_penalised(rows.T @ rows, rows.T @ targets, penalty)
        self.intercept_ = shares - centre @ self.coef_
        return self

    def _left_out(self, X: ArrayLike, y: ArrayLike, groups: np.ndarray) -> np.ndarray:
        rows, labels = self._training_rows(X, y)
        rows, penalty = self._clipped(rows), self.alpha * rows.shape[1]
        # The constant stands for the intercept, which each fit works out for itself.
        kernel = products(rows - rows.mean(axis=0)) + np.float32(rows.shape[1])
        return softmax(SHARPNESS * left_out_estimates(kernel, penalty, labels, groups), axis=1)

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        estimates = self._clipped(self._rows(X)) @ self.coef_.astype(float) + self.intercept_
        return softmax(SHARPNESS * estimates, axis=1)

    def _clipped(self, rows: np.ndarray) -> np.ndarray:
        return rows if self.clip is None else np.clip(rows, -self.clip, self.clip)

    def _array_options(self) -> dict[str, Any]:
        return {"dtype": np.float32}


def solve_penalised(products: np.ndarray, targets: np.ndarray, penalty: float) -> np.ndarray:
    """Solve (products + penalty * I) x = targets. `products` is symmetric, and is overwritten."""
    products[np.diag_indices(len(products))] += penalty
    try:
        # The transpose is the same matrix in the order that LAPACK factors without a copy.
        factor = cho_factor(products.T, overwrite_a=True, check_finite=False)
    except LinAlgError:
        raise InputError("`alpha` is too small for columns that are so alike. Raise it.") from None
    return cho_solve(factor, targets, check_finite=False)


MODEL = Model(
    Ridge,
    "Linear least squares; quick on thousands of columns, and keeps no training row.",
    {"alpha": floats(0.03, 10.0, log=True)},
)
