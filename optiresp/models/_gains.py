"""The one form of feature weights: which columns a model gets, and the gain of each.

`weigh`, `subset`, `select`, the set weights of `any` and ODEC's own columns are ways to write it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Gains(NamedTuple):
    columns: np.ndarray  # positions along the last axis, in the order in which they are given on
    factors: np.ndarray  # one for each of `columns`, to follow any standardising

    @classmethod
    def unweighted(cls, columns: ArrayLike) -> "Gains":
        return cls(np.asarray(columns), np.ones(np.shape(columns)))

    def apply(self, values: ArrayLike) -> np.ndarray:
        taken = np.asarray(values).take(self.columns, axis=-1)
        taken = taken.astype(np.result_type(taken.dtype, np.float32), copy=False)
        taken *= self.factors.astype(taken.dtype)
        return taken

    def then(self, later: "Gains") -> "Gains":
        """Both in turn. The columns of `later` are positions among those that this one gives."""
        return Gains(self.columns[later.columns], self.factors[later.columns] * later.factors)

    def by_column(self) -> dict[int, float]:
        return dict(zip(self.columns.tolist(), self.factors.tolist(), strict=True))


def gains_of(step: Any) -> Gains | None:
    """What a fitted step, model or pipeline does to the columns. None if it takes all, as is."""
    if hasattr(step, "_gains"):
        return step._gains()
    if hasattr(step, "column_weights"):  # a user's model
        own = step.column_weights()
        return Gains(np.array(list(own), dtype=int), np.array(list(own.values()), dtype=float))
    return None


def gains_of_steps(steps: list[tuple[str, Any]]) -> Gains | None:
    found = None
    for _, step in steps:
        if (own := gains_of(step)) is not None:
            found = own if found is None else found.then(own)
    return found
