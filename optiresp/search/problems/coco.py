"""COCO's `bbob` and `bbob-mixint` suites (Hansen et al. 2021; Tušar et al. 2019)."""

from types import ModuleType
from typing import Any

import numpy as np

from optiresp.errors import InputError
from optiresp.search._spaces.variables import Float, Int, Scalar

FUNCTIONS = range(1, 25)
# COCO also has bbob-mixint in 80 and 160 variables, built on functions whose optima it keeps back.
DIMENSIONS = {"bbob": (2, 3, 5, 10, 20, 40), "bbob-mixint": (5, 10, 20, 40)}
# COCO does not tell a bbob-mixint problem's optimum. It is the bbob problem's, times 10 to these.
MIXINT_POWERS = (
    0, -3, -1, -1, 0, -2, 0, -2, -2, -3, -2, -4, -1, 0, -1, 0, 1, 0, 1, -1, 0, 0, 1, -1,
)  # fmt: skip


def library() -> ModuleType:
    try:
        import cocoex
    except ImportError:
        raise InputError(
            "the bbob suites need coco-experiment. Install it with "
            "`pip install coco-experiment`, or keep to classic and classic-shifted."
        ) from None
    return cocoex


class CocoProblem:
    """One problem's variables, and its error above the optimum at points given as rows."""

    def __init__(self, problem: dict[str, Any]) -> None:
        cocoex = library()
        function, dimension, instance = (
            problem[key] for key in ("function", "dimension", "instance")
        )
        # The suite owns the problem's memory, so it must live as long.
        self._suite = cocoex.Suite(
            problem["suite"],
            f"instances: {instance}",
            f"dimensions: {dimension} function_indices: {function}",
        )
        self._function = self._suite[0]
        self._optimum = cocoex.BareProblem("bbob", function, dimension, instance).best_value()
        if problem["suite"] == "bbob-mixint":
            self._optimum *= 10.0 ** MIXINT_POWERS[function - 1]
        integers = self._function.number_of_integer_variables
        bounds = zip(self._function.lower_bounds, self._function.upper_bounds, strict=True)
        self.variables: list[Scalar] = [
            (Int if index < integers else Float)(low, high)
            for index, (low, high) in enumerate(bounds)
        ]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.array([self._function(point) for point in points]) - self._optimum
