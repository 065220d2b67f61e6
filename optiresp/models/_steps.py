"""Steps that a study puts round a model. An exported model names them, so they must not move."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin
from sklearn.feature_selection import SelectKBest

from optiresp.errors import InputError
from optiresp.models._gains import Gains, gains_of
from optiresp.models.weighting import _anova_f

# Settings of other libraries that take class 1 for the positive one.
ABOUT_CLASS_1 = {
    *("scale_pos_weight", "pos_label", "base_score", "monotone_constraints", "monotonic_cst"),
    *("pos_bagging_fraction", "neg_bagging_fraction"),
}


class OwnInputs(TransformerMixin, BaseEstimator):
    """One member's values from a row that holds every member's, with training means in any gaps.

    `index` has the shape of the member's input, and holds each value's place in the row.
    """

    def __init__(self, index: ArrayLike) -> None:
        self.index = index

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        values = self._taken(X)
        known = ~np.isnan(values)
        if (known.sum(axis=0) < len(values) / 2).any():
            raise InputError("its features could be extracted for under half of the items")
        self.fill_ = values.mean(axis=0, where=known)
        return self

    def transform(self, X: ArrayLike) -> np.ndarray:
        values = self._taken(X)
        np.copyto(values, self.fill_, where=np.isnan(values))
        return values

    def _taken(self, X: ArrayLike) -> np.ndarray:
        return np.asarray(X).take(np.asarray(self.index), axis=1)


class BestColumns(SelectKBest):
    """By ANOVA's F. scikit-learn's can round to below zero for a column that is perfect."""

    def __init__(self, k: int = 10) -> None:
        self.k = k

    @property
    def score_func(self) -> Any:
        return _anova_f

    def _gains(self) -> Gains:
        return Gains.unweighted(self.get_support(indices=True))


class ClassesSwapped(ClassifierMixin, BaseEstimator):
    """For two classes of which the first is the positive one: the estimator sees it as class 1."""

    def __init__(self, estimator: Any) -> None:
        self.estimator = estimator

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self.estimator.fit(X, 1 - np.asarray(y))
        self.classes_ = 1 - np.asarray(self.estimator.classes_)[::-1]
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        return self.estimator.predict_proba(X)[:, ::-1]

    def predict(self, X: ArrayLike) -> np.ndarray:
        return 1 - self.estimator.predict(X)

    def _gains(self) -> Gains | None:
        return gains_of(self.estimator)
