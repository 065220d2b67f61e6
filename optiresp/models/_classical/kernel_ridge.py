"""The least-squares SVM: as accurate as libsvm's, and far quicker on thousands of columns."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import cho_factor, cho_solve
from scipy.special import softmax

from optiresp.errors import InputError
from optiresp.models._classical._products import left_out_estimates, products
from optiresp.models._classical.ridge import SHARPNESS
from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.rules import (
    POSITIVE,
)
from optiresp.models.spaces import floats

MOST_ROWS = 30_000  # the kernel matrix then takes 3.6 GB


@dataclass(kw_only=True, eq=False, repr=False)
class KernelRidge(Classifier):
    """Ridge regression on one-hot labels, with the kernel exp(-|x - y|^2 / (width^2 * columns)).

    Unlike scikit-learn's regressor, it works in single precision and in place, and shrinks toward
    the classes' shares.
    """

    _rules: ClassVar = {"alpha": [POSITIVE], "width": [POSITIVE]}

    alpha: float = 0.3
    width: float = 1.5
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        kernel, labels = self._training_kernel(X, y)
        targets = np.eye(len(self.classes_), dtype=np.float32)[labels]
        self.shares_ = targets.mean(axis=0)
        kernel[np.diag_indices(len(kernel))] = 1 + self.alpha
        # The transpose is the same matrix in the order that LAPACK factors without a copy.
        factor = cho_factor(kernel.T, overwrite_a=True, check_finite=False)
        self.dual_ = cho_solve(factor, targets - self.shares_, check_finite=False)
        return self

    def _left_out(self, X: ArrayLike, y: ArrayLike, groups: np.ndarray) -> np.ndarray:
        kernel, labels = self._training_kernel(X, y)
        return softmax(SHARPNESS * left_out_estimates(kernel, self.alpha, labels, groups), axis=1)

    def _training_kernel(self, X: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        rows, labels = self._training_rows(X, y)
        if len(rows) > MOST_ROWS:
            raise InputError(
                f"kernel-ridge takes at most {MOST_ROWS:,} training rows, and was given "
                f"{len(rows):,}. Use gradient-boosting or logistic."
            )
        self.centre_ = rows.mean(axis=0)
        self.rows_ = rows - self.centre_
        return self._kernel(self.rows_), labels

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        rows = self._rows(X)
        estimates = self._kernel(rows - self.centre_) @ self.dual_.astype(float) + self.shares_
        return softmax(SHARPNESS * estimates, axis=1)

    def _kernel(self, rows: np.ndarray) -> np.ndarray:
        kernel = products(rows) if rows is self.rows_ else rows @ self.rows_.T
        kernel -= np.einsum("ij,ij->i", rows, rows)[:, None] / 2
        kernel -= np.einsum("ij,ij->i", self.rows_, self.rows_) / 2
        kernel *= 2 / (self.width**2 * rows.shape[1])
        # Below this the exponential is subnormal, which slows every later product.
        return np.exp(np.clip(kernel, -30, 0, out=kernel), out=kernel)

    def _array_options(self) -> dict[str, Any]:
        return {"dtype": np.float32}


MODEL = Model(
    KernelRidge,
    "Least-squares SVM with a Gaussian kernel; quick on thousands of columns.",
    {"alpha": floats(0.03, 3.0, log=True), "width": floats(0.7, 4.0, log=True)},
)
