"""minionpy's algorithms, among which are the winners of the CEC competitions."""

import re
import warnings
from ast import literal_eval
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from math import isfinite
from typing import Any

import numpy as np

from optiresp.errors import InputError, OptirespWarning, suggest
from optiresp.search._spaces.variables import is_number
from optiresp.search.checks import whole_number
from optiresp.search.optimisers.adapted.adapter import Adapted, draw_seed, stand_in
from optiresp.search.optimisers.adapted.objective import Objective
from optiresp.search.optimisers.base import LARGEST_POPULATION, Box, Task

SIZE = "population_size"
_OTHER_NAMES = {"Differential_Evolution": "DE", "Dual_Annealing": "DA"}
_WITHOUT_A_CLASS = ("NLSHADE_LBC",)
# These print what the objective raises and go on, so they are stopped by a callback.
_PRINT_ERRORS = ("L_BFGS", "L_BFGS_B", "Dual_Annealing")
_FEWEST_AGENTS = 6  # a trial needs several distinct parents


def is_minionpy(name: Any) -> bool:
    if isinstance(name, type):
        return name.__module__ == "minionpy.algorithms"
    return isinstance(name, str) and name.startswith(("minionpy:", "minionpy.algorithms:"))


def minion(name: Any, settings: Mapping[str, Any]) -> Adapted:
    """By its class, or by its name with or without hyphens: L-SHADE is LSHADE."""
    typed = name.__name__ if isinstance(name, type) else name.rpartition(":")[2]
    known = {_plain(each): each for each in _options()}
    if (found := known.get(_plain(typed))) is None:
        raise InputError(f"minionpy has no algorithm '{typed}'. {suggest(typed, known.values())}")
    return MinionAlgorithm(label=found, source=found, follows_search=False).with_settings(settings)


def _plain(name: str) -> str:
    return re.sub(r"[-_ ]", "", name).lower()


@cache
def _options() -> dict[str, dict[str, Any]]:
    """Each algorithm's options and their defaults, which only its docstrings list.

    minionpy takes any option without a word, so a mistyped one would be ignored.
    """
    try:
        import minionpy
    except ImportError:
        raise InputError("this needs minionpy. Install it with `pip install minionpy`.") from None
    options: dict[str, dict[str, Any]] = {name: {} for name in _WITHOUT_A_CLASS}
    for kind in minionpy.MinimizerBase.__subclasses__():
        text, own = f"{kind.__doc__} {kind.__init__.__doc__}", {}
        for key, default in re.findall(r'"(\w+)"\s*:\s*([^,\n}#]+)', text):
            with suppress(ValueError, SyntaxError):
                own[key] = literal_eval(default.strip())
        options[kind.__name__] = own
    del options["Minimizer"]
    return {name: own or {SIZE: 0} for name, own in options.items()}


@dataclass(frozen=True, kw_only=True, eq=False)
class MinionAlgorithm(Adapted):
    """`source` is the algorithm's name.

    Most size their population by the dimension and then shrink it, which is part of their design.
    So they take a population only as a setting of their own, and never the search's.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        known = _options()[self.source]
        for key, value in self.settings.items():
            if key not in known:
                raise InputError(f"{self.label} has no setting '{key}'. {suggest(key, known)}")
            kind = type(known[key])
            number = kind is float and is_number(value) and isfinite(value)
            if type(value) is not kind and not number:
                raise InputError(f"{key} must be a value like {known[key]!r}, not {value!r}.")
        if size := self.settings.get(SIZE):
            whole_number(f"the population of {self.label}", size, minimum=_FEWEST_AGENTS)

    def with_settings(self, settings: Mapping[str, Any]) -> Adapted:
        given = {SIZE if key == "population" else key: v for key, v in settings.items()}
        own = replace(self, settings={**self.settings, **given})
        return replace(own, population=min(own.settings.get(SIZE) or 10, LARGEST_POPULATION))

    def first_batch(self, box: Box) -> int:
        """How many points it asks for first. A setting that it refuses shows here too."""
        sizes: list[int] = []

        def count(points: Any) -> np.ndarray:
            sizes.append(len(points))
            if len(sizes) > 2:
                raise StopIteration
            return stand_in(box, np.array(points))

        try:
            with suppress(StopIteration):
                self._minimise(count, box, np.random.default_rng(0))
        except (RuntimeError, ValueError) as error:
            raise InputError(f"{self.label} cannot run with these settings: {error}") from None
        return sizes[0] if sizes else 0

    def check(self, task: Task) -> None:
        if (size := self.first_batch(task.box)) >= task.box.evaluations > 1:
            notice = (
                f"{self.label} begins with {size} random points here, so {task.box.evaluations} "
                f"evaluations make it a random search. Give it a smaller `{SIZE}`."
            )
            warnings.warn(notice, OptirespWarning, stacklevel=1)

    def run(self, objective: Objective, box: Box, rng: np.random.Generator) -> None:
        self._minimise(objective, box, rng)

    def _minimise(self, objective: Any, box: Box, rng: np.random.Generator) -> None:
        import minionpy

        raised: list[BaseException] = []

        def ask(points: list[list[float]]) -> list[float]:
            if not raised:
                try:
                    return objective(points).tolist() if points else []
                except BaseException as error:  # which minionpy would turn into a RuntimeError
                    raised.append(error)
            if self.source in _PRINT_ERRORS:
                return [0.0] * len(points)
            raise raised[0]

        known = _options()[self.source]
        options = {key: type(known[key])(value) for key, value in self.settings.items()}
        # Local searches need a point to start from, and for the others it is one more random agent.
        start = box.start if len(box.start) else box.sample(1, rng)
        minimiser = None
        try:
            # Not by its own class, since the class JADE runs L-SHADE.
            minimiser = minionpy.Minimizer(
                ask,
                list(zip(box.low.tolist(), box.high.tolist(), strict=True)),
                x0=start.tolist(),
                algo=_OTHER_NAMES.get(self.source, self.source),
                maxevals=int(box.evaluations),
                callback=(lambda _: bool(raised)) if self.source in _PRINT_ERRORS else None,
                seed=draw_seed(rng),
                options=options,
            )
            minimiser.optimize()
        except RuntimeError:
            if not raised:
                raise
        finally:
            # It and its C++ half hold each other, in a circle that the collector cannot see.
            getattr(minimiser, "__dict__", {}).clear()
        if raised:
            raise raised[0] from None
