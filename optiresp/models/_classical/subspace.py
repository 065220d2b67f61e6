"""Random-subspace ensembles: every learner sees all the rows and a share of the columns."""

from functools import partial
from typing import Any

from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import BaggingClassifier

from optiresp.models._classical.neighbours import Knn
from optiresp.models.base import Model
from optiresp.models.spaces import floats, integers


def _subspace(
    learner: Any,
    *,
    n_estimators: int = 30,
    max_features: float = 0.5,
    random_state: int | None = None,
) -> BaggingClassifier:
    return BaggingClassifier(
        clone(learner),
        n_estimators=n_estimators,
        max_features=max_features,
        bootstrap=False,
        random_state=random_state,
    )


_SPACE = {"n_estimators": integers(10, 100), "max_features": floats(0.1, 0.9)}

DISCRIMINANT = Model(
    # Least squares, unlike the default solver, copes with a subspace of constant columns.
    partial(_subspace, LinearDiscriminantAnalysis(solver="lsqr")),
    "Thirty linear discriminants, each on a random half of the columns.",
    _SPACE,
)
KNN = Model(
    partial(_subspace, Knn(n_neighbors=1)),
    "Thirty nearest-neighbour rules, each on a random half of the columns.",
    _SPACE,
)
