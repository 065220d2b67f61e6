"""Spaces for `wide: true`, where a model's default space leaves out what is worth searching."""

from collections.abc import Mapping
from typing import Any

from optiresp.models.base import SpaceSpec
from optiresp.models.spaces import choice, floats

# The Laplacian kernel is held whole, and takes 8 bytes for each pair of rows.
_MOST_LAPLACIAN_ROWS = 8000


def wide_space(name: str, rows: int, columns: int, settings: Mapping[str, Any]) -> SpaceSpec | None:
    """None if the model has no other space than its default."""
    if name != "svm" or settings.keys() & {"kernel", "width"}:
        return None
    typical = 1 / max(columns, 1)
    space = {
        # The Laplacian kernel adds up distances without squaring, so outliers sway it less.
        "kernel": choice("rbf", "laplacian"),
        # With a smaller C, or a kernel that is nearly flat or a spike, the SVM names one class.
        "C": floats(0.3, 100.0, log=True),
        "gamma": floats(typical / 50, typical * 5, log=True),
    }
    if rows > _MOST_LAPLACIAN_ROWS:
        del space["kernel"]
    return {key: variable for key, variable in space.items() if key not in settings}
