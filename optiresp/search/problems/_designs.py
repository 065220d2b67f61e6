"""Problems given by a cost, bounds and perhaps constraints: the engineering ones and the user's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optiresp.search._spaces.variables import Scalar

# A point that breaks a constraint gets this error, times 1 plus its violations. So any feasible
# point beats it, and of two infeasible ones the nearer wins: the rules of Deb (2000).
INFEASIBLE = 1e15

# From (n, D) points to their (n,) costs and their constraints, each (n,) and met at 0 or below.
Formula = Callable[[np.ndarray], tuple[np.ndarray, Sequence[np.ndarray]]]


@dataclass(frozen=True)
class Design:
    """Called with points as rows, it gives their errors; or with no `optimum`, their costs."""

    formula: Formula
    variables: list[Scalar]
    optimum: float | None  # the least cost known

    def __call__(self, points: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            costs, constraints = self.formula(points)
            errors = np.where(np.isfinite(costs), costs - (self.optimum or 0), np.inf)
            if not len(constraints):
                return errors
            # NaN, which is no number below 0, counts as a large violation.
            violation = np.fmin(np.maximum(constraints, 0).sum(axis=0), INFEASIBLE)
            return np.where(violation > 0, INFEASIBLE * (1 + violation), errors)
