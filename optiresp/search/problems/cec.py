"""The CEC 2022 suite (Kumar et al. 2021), as IOHexperimenter computes it."""

from types import ModuleType
from typing import Any

import numpy as np

from optiresp.errors import InputError
from optiresp.search._spaces.variables import Float, Scalar

FUNCTIONS = range(1, 13)
DIMENSIONS = (10, 20)
_FIRST_ID = 1001


def library() -> ModuleType:
    try:
        import ioh
    except ImportError:
        raise InputError(
            "the cec2022 suite needs ioh. Install it with `pip install ioh`, or keep to classic "
            "and classic-shifted."
        ) from None
    return ioh


class CecProblem:
    """One problem's variables, and its error above the optimum at points given as rows."""

    def __init__(self, problem: dict[str, Any]) -> None:
        ioh = library()
        number = _FIRST_ID + problem["function"] - 1
        self._function = ioh.get_problem(number, 1, problem["dimension"], ioh.ProblemClass.CEC2022)
        self._optimum = self._function.optimum.y
        bounds = zip(self._function.bounds.lb, self._function.bounds.ub, strict=True)
        self.variables: list[Scalar] = [Float(low, high) for low, high in bounds]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.array([self._function(point) for point in points.tolist()]) - self._optimum
