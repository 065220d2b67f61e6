"""Boosted trees."""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.ensemble import (
    AdaBoostClassifier,
    HistGradientBoostingClassifier,
    RandomForestClassifier,
)
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils import check_random_state
from sklearn.utils.class_weight import compute_sample_weight

from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.rules import (
    COUNT,
    POSITIVE,
)
from optiresp.models.spaces import choice, floats, integers


def adaboost_forest(
    *,
    n_estimators: int = 20,
    criterion: str = "gini",
    trees: int = 10,
    max_depth: int = 3,
    learning_rate: float = 1.0,
    random_state: int | None = None,
) -> AdaBoostClassifier:
    """AdaBoost over `n_estimators` forests of `trees` trees."""
    # A forest of full depth makes no error on its training rows, which ends boosting at once.
    forest = RandomForestClassifier(trees, criterion=criterion, max_depth=max_depth)
    return AdaBoostClassifier(
        forest, n_estimators=n_estimators, learning_rate=learning_rate, random_state=random_state
    )


class GradientBoosting(HistGradientBoostingClassifier):
    """Histogram gradient boosting, with `class_weight` keyed by label.

    scikit-learn 1.9's, unlike its other classifiers, keys it by the label's place in `classes_`.
    """

    class_weight: Any

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: Any = None, **options: Any) -> Self:
        by_label = self.class_weight
        if isinstance(by_label, dict):
            given = 1 if sample_weight is None else np.asarray(sample_weight)
            sample_weight, self.class_weight = given * compute_sample_weight(by_label, y), None
        try:
            return super().fit(X, y, sample_weight, **options)
        finally:
            self.class_weight = by_label


@dataclass(kw_only=True, eq=False, repr=False)
class RusBoost(Classifier):
    """AdaBoost.M2 over trees, each grown on an equal random sample of every class.

    imbalanced-learn's version boosts by SAMME instead, which stops, or refuses to fit, once a
    tree errs on half the rows: a common case when the sample is balanced and the rows are not.
    """

    _rules: ClassVar = {
        "n_estimators": [COUNT],
        "splits": [COUNT],
        "learning_rate": [POSITIVE],
    }

    n_estimators: int = 30
    splits: int = 20
    learning_rate: float = 0.1
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        rng = check_random_state(self.random_state)
        own = labels[:, None] == np.arange(len(self.classes_))
        members = [np.flatnonzero(column) for column in own.T]
        rarest = min(map(len, members))
        weights = ~own / (~own).sum()  # one for each row and wrong class
        self.trees_, votes = [], []
        for _ in range(self.n_estimators):
            sample = np.concatenate([rng.choice(each, rarest, replace=False) for each in members])
            tree = DecisionTreeClassifier(
                max_leaf_nodes=self.splits + 1, random_state=rng.randint(2**31 - 1)
            )
            tree.fit(rows[sample], labels[sample], sample_weight=weights[sample].sum(axis=1))
            belief = tree.predict_proba(rows)
            lead = belief[own][:, None] - belief
            pseudo_loss = np.clip(0.5 * (weights * (1 - lead)).sum(), 1e-6, 0.5 - 1e-6)
            vote = self.learning_rate * np.log((1 - pseudo_loss) / pseudo_loss)
            weights = weights * np.exp(-0.5 * vote * (1 + lead))
            weights /= weights.sum()
            self.trees_.append(tree)
            votes.append(vote)
        self.votes_ = np.array(votes) / sum(votes)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        rows = self._rows(X)
        beliefs = [tree.predict_proba(rows) for tree in self.trees_]
        return np.average(beliefs, axis=0, weights=self.votes_)


GRADIENT = Model(
    # Early stopping would hold out rows without regard to their subjects.
    partial(GradientBoosting, early_stopping=False),
    "Histogram gradient boosting.",
    {
        "learning_rate": floats(0.01, 0.5, log=True),
        "max_iter": integers(20, 200),
        "max_leaf_nodes": integers(2, 32, log=True),
        "min_samples_leaf": integers(2, 50, log=True),
        "l2_regularization": floats(0.001, 10.0, log=True),
        "max_features": floats(0.1, 1.0),
    },
    standardise=False,
)
ADABOOST = Model(
    adaboost_forest,
    "AdaBoost over small random forests, with a grid over their number and criterion.",
    {"n_estimators": choice(10, 25), "criterion": choice("gini", "entropy")},
    standardise=False,
)
RUSBOOST = Model(
    RusBoost,
    "Thirty boosted trees, each on a sample with equal classes.",
    {
        "n_estimators": integers(10, 100),
        "splits": integers(1, 100, log=True),
        "learning_rate": floats(0.01, 1.0, log=True),
    },
    standardise=False,
)
