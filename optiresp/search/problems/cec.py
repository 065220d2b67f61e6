"""The suites of the CEC competitions, by minionpy's build of the organisers' own C code."""

import threading
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from optiresp.errors import InputError
from optiresp.search._spaces.variables import Float, Scalar

FUNCTIONS = range(1, 13)
DIMENSIONS = (10, 20)


class _Suite(NamedTuple):
    functions: range
    dimensions: tuple[int, ...]


_SUITES = {
    "cec2014": _Suite(range(1, 31), (10, 20, 30, 50, 100)),
    "cec2017": _Suite(range(1, 31), (10, 30, 50, 100)),
    "cec2020": _Suite(range(1, 11), (5, 10, 15, 20)),
    "cec2022": _Suite(FUNCTIONS, DIMENSIONS),
}
# The competitions' rules count a smaller error as 0.
_SOLVED = 1e-8
# ioh computes other functions under these numbers of CEC 2022. A stored problem of one of them
# is the organisers' only if it has the key `code`, so the two never share a run.
_NOT_AS_IN_IOH = (3, 5, 9)
_loaded = threading.local()


def library() -> ModuleType:
    try:
        import minionpy
    except ImportError:
        raise InputError(
            "the CEC suites need minionpy. Install it with `pip install minionpy`, or keep to "
            "classic, classic-shifted and engineering."
        ) from None
    return minionpy


def _marks(suite: str, function: int) -> dict[str, Any]:
    """What a problem's description has beyond the usual keys."""
    if suite == "cec2020" and function == 4:
        return {"shifted": False}  # whatever the competition's report says
    return {"code": "organisers"} if suite == "cec2022" and function in _NOT_AS_IN_IOH else {}


def _is_from_ioh(problem: dict[str, Any]) -> bool:
    return "code" in _marks(problem["suite"], problem["function"]) and "code" not in problem


class CecProblem:
    """One problem's variables, and its error above the optimum at points given as rows."""

    def __init__(self, problem: dict[str, Any]) -> None:
        suite = getattr(library(), f"{problem['suite'].upper()}Functions")
        self._function = suite(problem["function"], problem["dimension"])
        self._others = [suite(number, problem["dimension"]) for number in (1, 2)]
        self.variables: list[Scalar] = [Float(*ends) for ends in self._function.get_bounds()]
        self._optimum = self._function.get_f_opt()

    def __call__(self, points: np.ndarray) -> np.ndarray:
        if getattr(_loaded, "problem", None) is not self:
            # minionpy reads a function's shift and rotation only when the number or the dimension
            # changes, so F1 of one suite would go on with those of another's F1.
            for other in self._others:
                other(points[:1].tolist())
            _loaded.problem = self
        # It reads lists three times as fast as arrays.
        errors = [value - self._optimum for value in self._function(points.tolist())]
        return np.array([0.0 if error < _SOLVED else error for error in errors])
