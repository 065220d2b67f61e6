"""Decision trees and forests."""

from functools import partial

from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from sklearn.tree import DecisionTreeClassifier

from optiresp.models.base import Model
from optiresp.models.spaces import choice, floats, integers

_LEAF = {"min_samples_leaf": integers(1, 20, log=True)}
_CRITERION = {"criterion": choice("gini", "entropy")}


def _tree(splits: int) -> Model:
    return Model(
        partial(DecisionTreeClassifier, max_leaf_nodes=splits + 1),
        f"A decision tree of at most {splits} splits.",
        {"max_leaf_nodes": integers(2, 2 * splits + 1, log=True)} | _LEAF | _CRITERION,
        standardise=False,
    )


COARSE = _tree(4)
MEDIUM = _tree(20)
FINE = _tree(100)
BAGGED = Model(
    partial(RandomForestClassifier, n_estimators=30, max_features=None),
    "Thirty trees, each grown on a bootstrap sample with every column.",
    {"n_estimators": integers(10, 100)} | _LEAF,
    standardise=False,
)
FOREST = Model(
    RandomForestClassifier,
    "Random forest.",
    {"max_depth": integers(2, 24), "max_features": floats(0.02, 0.5, log=True)}
    | _LEAF
    | _CRITERION,
    standardise=False,
)
EXTRA = Model(
    ExtraTreesClassifier,
    "A forest whose trees split at random thresholds.",
    {"max_features": floats(0.05, 1.0, log=True)} | _LEAF,
    standardise=False,
)
FOREST_GRID = Model(
    RandomForestClassifier,
    "Random forest, with a grid over the depth and the criterion.",
    {"max_depth": choice(4, 8, 16)} | _CRITERION,
    standardise=False,
)
