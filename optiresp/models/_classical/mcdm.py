"""Choosing a classifier by several criteria at once: TOPSIS with entropy weights."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import entr
from sklearn.metrics import precision_recall_fscore_support, roc_auc_score
from sklearn.model_selection import StratifiedGroupKFold

from optiresp.errors import InputError
from optiresp.models import get_model
from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.libraries import require
from optiresp.models.rules import (
    COUNT,
    Rule,
    number,
)
from optiresp.models.spaces import integers

_CANDIDATES = ("svm", "logistic", "knn", "naive-bayes", "medium-tree", "random-forest")


@dataclass(kw_only=True, eq=False, repr=False)
class Mcdm(Classifier):
    """Ranks `candidates` on inner folds, and averages the probabilities of the best `keep`.

    The criteria are accuracy, AUC, F1, and each class's recall and precision. `closeness_` holds
    each candidate's TOPSIS score, and `chosen_` the names of those kept.
    """

    _rules: ClassVar = {
        "candidates": [Rule("a list", lambda value: isinstance(value, list | tuple))],
        "keep": [COUNT],
        "folds": [number("a whole number from 2", lambda value: value >= 2, Integral)],
    }

    candidates: Sequence[str] = _CANDIDATES
    keep: int = 1
    folds: int = 3
    random_state: int | None = None

    def check_settings(self) -> None:
        super().check_settings()
        if not self.candidates or not all(isinstance(name, str) for name in self.candidates):
            raise InputError(f"'candidates' must list names of models; got {self.candidates!r}.")
        for name in self.candidates:
            if 1 not in get_model(name).dimensions:
                raise InputError(f"'{name}' reads frames or images; a candidate reads columns.")
            for library in get_model(name).needs:
                require(library)

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """The inner folds keep each of `groups` on one side."""
        rows, labels = self._training_rows(X, y)
        groups = np.arange(len(rows)) if groups is None else np.asarray(groups)
        splits = self._splits(labels, groups)
        validated = labels[np.concatenate([validation for _, validation in splits])]
        scores = []
        for name in self.candidates:
            probabilities = [
                self._build(name).fit(rows[train], labels[train]).predict_proba(rows[validation])
                for train, validation in splits
            ]
            scores.append(_criteria(validated, np.vstack(probabilities)))
        self.criteria_ = np.array(scores)
        self.closeness_ = topsis(self.criteria_, entropy_weights(self.criteria_))
        best = np.argsort(-self.closeness_, kind="stable")[: self.keep]
        self.chosen_ = [self.candidates[index] for index in best]
        self.members_ = [self._build(name).fit(rows, labels) for name in self.chosen_]
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        rows = self._rows(X)
        return np.mean([member.predict_proba(rows) for member in self.members_], axis=0)

    def _build(self, name: str) -> Any:
        estimator = get_model(name).build()
        seeds = [key for key in estimator.get_params() if key.endswith("random_state")]
        return estimator.set_params(**dict.fromkeys(seeds, self.random_state))

    def _splits(self, labels: np.ndarray, groups: np.ndarray) -> list[tuple[np.ndarray, ...]]:
        classes = len(self.classes_)
        folds = min(self.folds, *(len(set(groups[labels == each])) for each in range(classes)))
        splits = []
        if folds >= 2:
            splitter = StratifiedGroupKFold(folds, shuffle=True, random_state=self.random_state)
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                splits = list(splitter.split(labels, labels, groups))
        usable = [split for split in splits if len(set(labels[split[0]])) == classes]
        if not usable:
            raise InputError(
                "mcdm ranks its candidates on inner folds, which takes at least two subjects of "
                "every class in the training rows. Use more data, or another model."
            )
        return usable


def _criteria(labels: np.ndarray, probabilities: np.ndarray) -> list[float]:
    predicted = probabilities.argmax(axis=1)
    classes = range(probabilities.shape[1])
    precision, recall, f1, support = precision_recall_fscore_support(
        labels, predicted, labels=classes, zero_division=0
    )
    areas = [
        roc_auc_score(labels == each, probabilities[:, each])
        for each in classes
        if 0 < support[each] < len(labels)
    ]
    return [np.mean(predicted == labels), np.mean(areas or [0.5]), f1.mean(), *recall, *precision]


def entropy_weights(scores: np.ndarray) -> np.ndarray:
    """A weight for each criterion (column): more where the candidates (rows) differ more."""
    varies = np.ptp(scores, axis=0) > 1e-6
    if not varies.any():
        return np.full(scores.shape[1], 1 / scores.shape[1])
    shares = scores[:, varies] / scores[:, varies].sum(axis=0)
    weights = np.zeros(scores.shape[1])
    weights[varies] = 1 - entr(shares).sum(axis=0) / np.log(len(scores))
    return weights / weights.sum()


def topsis(scores: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each row's closeness to the best of every column (1) as against the worst (0)."""
    weighted = weights * scores / np.maximum(np.linalg.norm(scores, axis=0), 1e-12)
    to_best = np.linalg.norm(weighted - weighted.max(axis=0), axis=1)
    to_worst = np.linalg.norm(weighted - weighted.min(axis=0), axis=1)
    return to_worst / np.maximum(to_best + to_worst, 1e-12)


MODEL = Model(
    Mcdm,
    "The best of six classical classifiers, by TOPSIS over validation metrics.",
    {"keep": integers(1, len(_CANDIDATES))},
)
