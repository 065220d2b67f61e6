"""Spaces that gain more on new data than a model's default one, which stored studies rely on."""

from collections.abc import Mapping
from typing import Any

from optiresp.models.base import SpaceSpec
from optiresp.models.spaces import choice, floats, integers

# The Laplacian kernel and the squared hinge take 8 bytes for each pair of rows.
_MOST_ROWS_OF_A_WHOLE_KERNEL = 8000

_BOOSTING = {
    "learning_rate": floats(0.02, 0.2, log=True),
    "max_iter": integers(40, 150),
    "max_leaf_nodes": integers(3, 31, log=True),
    "min_samples_leaf": integers(3, 40, log=True),
    # Few columns at each split is what helps most on small tables.
    "max_features": floats(0.05, 1.0, log=True),
}


def revised_space(name: str, rows: int, columns: int, settings: Mapping[str, Any]) -> SpaceSpec:
    """Without the variables that `settings` fixes; empty if the model has no such space."""
    from optiresp.models import MODELS, any_family

    model, space = MODELS.get(name), dict[str, Any]()
    if model is any_family.MODEL:
        space |= any_family._space(columns, settings, lambda n, *own: revised_space(n, rows, *own))
    elif model is MODELS.get("gradient-boosting"):
        space |= _BOOSTING
    elif model is MODELS.get("svm") and not settings.keys() & {"kernel", "width"}:
        space |= _svm(rows, columns)
    return {key: variable for key, variable in space.items() if key not in settings}


def _svm(rows: int, columns: int) -> SpaceSpec:
    typical = 1 / max(columns, 1)
    shapes = {
        # The Laplacian kernel adds up distances without squaring, so outliers sway it less.
        "kernel": choice("rbf", "laplacian"),
        # The squared hinge draws on more of the rows, and ranks noisy data better.
        "loss": choice("hinge", "squared_hinge"),
    }
    # With a smaller C, or a kernel that is nearly flat or a spike, the SVM names one class.
    return (shapes if rows <= _MOST_ROWS_OF_A_WHOLE_KERNEL else {}) | {
        "C": floats(0.3, 100.0, log=True),
        "gamma": floats(typical / 50, typical * 5, log=True),
    }
