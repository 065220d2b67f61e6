"""SMOTE as a pipeline step that copes with very rare classes, and with frames and images."""

import warnings

import numpy as np
from imblearn.over_sampling import SMOTE, RandomOverSampler
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator

from optiresp.errors import OptirespWarning


class Smote(BaseEstimator):
    """Fills every class up to the largest. The original rows come first, in their order."""

    def __init__(self, *, k_neighbors: int = 5, random_state: int | None = None) -> None:
        self.k_neighbors = k_neighbors
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> "Smote":
        self.fit_resample(X, y)
        return self

    def fit_resample(self, X: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        rows, labels = np.asarray(X), np.asarray(y)
        counts = np.unique(labels, return_counts=True)[1]
        self.k_neighbors_ = min(self.k_neighbors, int(counts.min()) - 1)
        if counts.min() == counts.max():
            return rows, labels
        if self.k_neighbors_ == 0:
            notice = "SMOTE repeats rows, because a class has only one training row."
            sampler = RandomOverSampler(random_state=self.random_state)
        else:
            notice = (
                f"SMOTE uses fewer neighbours than {self.k_neighbors}, because a class has "
                f"fewer than {self.k_neighbors + 1} training rows."
            )
            sampler = SMOTE(k_neighbors=self.k_neighbors_, random_state=self.random_state)
        if self.k_neighbors_ < self.k_neighbors:
            warnings.warn(notice, OptirespWarning, stacklevel=2)
        flat, labels = sampler.fit_resample(rows.reshape(len(rows), -1), labels)
        return flat.reshape(-1, *rows.shape[1:]), labels


def make_smote(seed: int) -> Smote:
    return Smote(random_state=seed)
