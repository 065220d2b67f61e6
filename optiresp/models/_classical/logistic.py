"""Logistic regression."""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.linear_model import LogisticRegression
from sklearn.multiclass import OneVsRestClassifier
from sklearn.utils.class_weight import compute_sample_weight

from optiresp.errors import InputError
from optiresp.models.base import Model
from optiresp.models.fitting import Classifier, noting_iteration_limit
from optiresp.models.rules import (
    CLASS_WEIGHT,
    COUNT,
    NOTHING,
    POSITIVE,
    one_of,
)
from optiresp.models.spaces import choice, conditional, floats


@dataclass(kw_only=True, eq=False, repr=False)
class Logistic(Classifier):
    """Logistic regression. Without `solver`, L2 is fitted by L-BFGS and L1 by LIBLINEAR."""

    _rules: ClassVar = {
        "C": [POSITIVE],
        "penalty": [one_of("l1", "l2"), NOTHING],
        "solver": [
            one_of("lbfgs", "liblinear", "newton-cg", "newton-cholesky", "sag", "saga"),
            NOTHING,
        ],
        "class_weight": CLASS_WEIGHT,
        "max_iter": [COUNT],
    }

    C: float = 1.0
    penalty: str | None = "l2"
    solver: str | None = None
    class_weight: str | dict[Any, float] | None = None
    max_iter: int = 1000
    random_state: int | None = None

    def check_settings(self) -> None:
        super().check_settings()
        if self.penalty == "l1" and self.solver not in (None, "liblinear", "saga"):
            raise InputError(
                f"the solver '{self.solver}' cannot fit an L1 penalty. Use 'liblinear' or 'saga'."
            )
        if self.penalty is None and self.solver == "liblinear":
            raise InputError("the solver 'liblinear' needs a penalty. Use 'lbfgs'.")

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        sparse = self.penalty == "l1"
        solver = self.solver or ("liblinear" if sparse else "lbfgs")
        weights = self._weights_by_index(self.class_weight)
        one_against_rest = solver == "liblinear" and len(self.classes_) > 2
        regression = LogisticRegression(
            C=self.C if self.penalty else np.inf,
            l1_ratio=float(sparse),
            solver=solver,
            # LIBLINEAR's last digits of an L1 fit take most of its time and change no prediction.
            tol=1e-3 if sparse else 1e-4,
            class_weight=None if one_against_rest else weights,
            max_iter=self.max_iter,
            random_state=self.random_state,
        )
        if one_against_rest:
            regression = OneVsRestClassifier(regression)
        with noting_iteration_limit("logistic regression"):
            self.regression_ = regression.fit(rows, labels)
            if one_against_rest and weights is not None:
                # Each part sees only "this class" and "the rest", so the weights go on the rows.
                row_weights = compute_sample_weight(weights, labels)
                for index, part in enumerate(regression.estimators_):
                    part.fit(rows, (labels == index).astype(int), sample_weight=row_weights)
        parts = getattr(regression, "estimators_", [regression])
        self.n_iter_ = np.concatenate([part.n_iter_ for part in parts])
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        rows = self._rows(X)
        return self.regression_.predict_proba(rows)


MODEL = Model(Logistic, "Logistic regression.", {"C": floats(1e-4, 100.0, log=True)})
GRID = Model(
    Logistic,
    "Logistic regression, with a grid over C, the penalty and the solver.",
    conditional(
        {
            "penalty": choice("l2", "l1"),
            "C": choice(0.001, 0.01, 0.1, 1.0),
            "solver": choice("lbfgs", "liblinear", when={"penalty": ["l2"]}),
        }
    ),
)
SPARSE = Model(
    partial(Logistic, penalty="l1", C=0.1),
    "Sparse (L1) logistic regression, standing in for Weka's SimpleLogistic.",
    {"C": floats(0.001, 10.0, log=True)},
)
