"""Least squares on one-hot labels: a linear model that is quick on thousands of columns."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.special import softmax

from optiresp.errors import InputError
from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.rules import POSITIVE
from optiresp.models.spaces import floats

# With this, the probabilities of two classes follow the regression's estimate near one half.
SHARPNESS = 2.5


class Ridge(Classifier):
    """The penalty is `alpha` times the number of columns, so one value suits any width.

    It keeps a weight for each column and class, and no training row.
    """

    _rules: ClassVar = {"alpha": [POSITIVE]}

    def __init__(self, *, alpha: float = 0.7, random_state: int | None = None) -> None:
        self.alpha = alpha
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        targets = np.eye(len(self.classes_), dtype=np.float32)[labels]
        centre, shares = rows.mean(axis=0), targets.mean(axis=0)
        rows, targets, penalty = rows - centre, targets - shares, self.alpha * rows.shape[1]
        if len(rows) < rows.shape[1]:
            self.coef_ = rows.T @ solve_penalised(rows @ rows.T, targets, penalty)
        else:
            self.coef_ = solve_penalised(rows.T @ rows, rows.T @ targets, penalty)
        self.intercept_ = shares - centre @ self.coef_
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        estimates = self._rows(X) @ self.coef_.astype(float) + self.intercept_
        return softmax(SHARPNESS * estimates, axis=1)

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
