"""Replace this with your own training. An exception or NaN fails that trial alone."""

from math import log10
from typing import Any


def loss(params: dict[str, Any]) -> float:
    penalty = 0.0 if params["kind"] == "lstm" else 0.3
    return (log10(params["rate"]) + 2.5) ** 2 + (params["units"] / 64 - 1) ** 2 + penalty
