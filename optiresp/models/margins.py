"""Probabilities from a decision function, with no calibration folds."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.validation import check_is_fitted


def margin_probabilities(margins: np.ndarray) -> np.ndarray:
    """Scores that sum to one and are largest for the predicted class. They are not calibrated."""
    if margins.ndim == 2:
        return softmax(2 * margins, axis=1)
    # A logistic curve would round margins beyond 37 to exactly 1, and their order would be lost.
    half = 0.5 * margins / np.hypot(1, margins)
    return np.column_stack([0.5 - half, 0.5 + half])


class MarginClassifier(ClassifierMixin, BaseEstimator):
    """Gives `predict_proba` to a user's classifier that has only `decision_function`."""

    def __init__(self, estimator: Any) -> None:
        self.estimator = estimator

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self.estimator_ = clone(self.estimator).fit(X, y)
        self.classes_ = np.unique(y)
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        return self.estimator_.predict(X)

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        return margin_probabilities(np.asarray(self.estimator_.decision_function(X), dtype=float))
