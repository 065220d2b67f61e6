"""Naive Bayes, on the columns as they are or on their discretised values."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.naive_bayes import CategoricalNB, GaussianNB

from optiresp.models._classical.discretise import find_cuts, to_bins
from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.rules import (
    POSITIVE,
)
from optiresp.models.spaces import floats


class NaiveBayes(Classifier):
    """One Gaussian for each class and column."""

    _rules: ClassVar = {"var_smoothing": [POSITIVE]}

    def __init__(self, *, var_smoothing: float = 1e-9, random_state: int | None = None) -> None:
        self.var_smoothing = var_smoothing
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        self.bayes_ = GaussianNB(var_smoothing=self.var_smoothing).fit(rows, labels)
        # Smoothing is relative to the largest variance, so it is nothing if all are zero.
        self.bayes_.var_[self.bayes_.var_ == 0] = 1.0
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        rows = self._rows(X)
        return self.bayes_.predict_proba(rows)


class BayesNet(Classifier):
    """A network in which the class is each discretised column's only parent.

    `alpha` is added to every count.
    """

    _rules: ClassVar = {"alpha": [POSITIVE]}

    def __init__(self, *, alpha: float = 0.5, random_state: int | None = None) -> None:
        self.alpha = alpha
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        self.cuts_ = find_cuts(rows, labels)
        self.bayes_ = CategoricalNB(alpha=self.alpha).fit(to_bins(rows, self.cuts_), labels)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        rows = self._rows(X)
        return self.bayes_.predict_proba(to_bins(rows, self.cuts_))


NAIVE = Model(NaiveBayes, "Gaussian naive Bayes.", {"var_smoothing": floats(1e-9, 10.0, log=True)})
NETWORK = Model(
    BayesNet,
    "Naive Bayes on discretised columns, as Weka's BayesNet is by default.",
    {"alpha": floats(0.01, 100.0, log=True)},
    standardise=False,
)
