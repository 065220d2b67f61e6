"""The adapter: an algorithm that calls the objective itself, as one that proposes points."""

import sys
import warnings
from abc import abstractmethod
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from optiresp._support.patching import may_patch
from optiresp.errors import OptirespError, OptirespWarning
from optiresp.search.optimisers.adapted.objective import LostError, Objective
from optiresp.search.optimisers.adapted.relay import (
    Ask,
    OwnRandomness,
    Stop,
    relay,
    stop_in_handlers,
)
from optiresp.search.optimisers.base import Algorithm, Box, Moves, Task

_MOST_FRUITLESS_RUNS = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class Adapted(Algorithm):
    """An algorithm that calls the objective itself. Subclasses write `run`.

    Attributes:
        label: its name in messages.
        source: the function, class or instance that the user gave.
        follows_search: whether a search's `population` is still to replace its own.
    """

    label: str
    source: Any
    settings: Mapping[str, Any] = field(default_factory=dict)
    follows_search: bool = True
    _population_is_lent: bool = field(default=False, init=False, repr=False)

    # The errors after which it starts again. Any other ends the search.
    survived: ClassVar[type[Exception]] = LostError

    @property
    def __name__(self) -> str:
        """What a study calls its method."""
        return self.label

    def __getstate__(self) -> dict[str, Any]:
        # A study knows an instance by its pickle, which must not change with use.
        return {name: {} if name == "_paces" else value for name, value in vars(self).items()}

    @abstractmethod
    def run(self, objective: Objective, box: Box, rng: np.random.Generator) -> None:
        """Run once, with a schedule of `box.evaluations` calls. It is stopped or run again."""

    def prepare(self, box: Box) -> None:
        """Called before the first run, in the driver's thread. It may refuse the box."""

    def with_settings(self, settings: Mapping[str, Any]) -> "Adapted":
        """A copy with more settings, among which `population` may be."""
        given = {**self.settings, **settings}
        follows = self.follows_search and "population" not in given
        population = given.pop("population", self.population)
        return replace(self, population=population, settings=given, follows_search=follows)

    def _with_lent(self, population: int) -> "Adapted":
        """With a search's population, which draws no notice since the user has not asked for it."""
        own = self.with_settings({"population": population})
        object.__setattr__(own, "_population_is_lent", True)
        return own

    def check(self, task: Task) -> None:
        self.prepare(task.box)
        if not (self.follows_search or self._population_is_lent) and self._ignores_population():
            notice = (
                f"{self.label} has no agents, or counts them itself, so its `population` of "
                f"{self.population} has no effect. Leave it out."
            )
            warnings.warn(notice, OptirespWarning, stacklevel=1)

    def _ignores_population(self) -> bool:
        return False

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        self.prepare(box)
        run = partial(self._keep_running, box=box, rng=rng)
        return relay(run, OwnRandomness(draw_seed(rng)), self.label)

    def evaluate_all(self, function: Ask, box: Box, seed: int) -> np.ndarray:
        """`function` at every point that `moves` would propose, without the cost of a thread."""
        self.prepare(box)
        rng, values = np.random.default_rng(seed), list[float]()
        if not may_patch("python"):  # Then only a thread can leave an algorithm that never stops.
            with closing(self.search(box, 0, rng)) as moves:
                points = next(moves)
                while len(points) < (left := box.evaluations - len(values)):
                    values.extend(fitness := function(points))
                    points = moves.send(fitness)
            return np.array([*values, *function(points[:left])])
        stops, tracer = 0, sys.gettrace()

        def ask(points: np.ndarray) -> np.ndarray:
            nonlocal stops
            if left := box.evaluations - len(values):
                values.extend(fitness := function(points[:left]))
                if len(points) < left:
                    return fitness
            if (stops := stops + 1) > 1:
                stop_in_handlers(below=Adapted.evaluate_all)
            raise Stop

        with OwnRandomness(draw_seed(rng)).in_place(), suppress(Stop):
            self._keep_running(ask, box, rng)
        if stops > 1:
            sys.settrace(tracer)
        return np.array(values)

    def _keep_running(self, ask: Ask, box: Box, rng: np.random.Generator) -> None:
        objective, start, fruitless = Objective(ask, box), box.start, 0
        if len(start):
            objective.try_first(start)
        while True:
            spent, cause = objective.spent, "it returned without calling the objective"
            left = box.evaluations - spent % box.evaluations + len(start)
            # Copies, since published code often changes its arguments.
            own = replace(box, low=box.low.copy(), high=box.high.copy(), start=start.copy())
            try:
                with np.errstate(all="ignore"):
                    self.run(objective, replace(own, evaluations=left), rng)
            except self.survived as error:
                cause = describe(error)
                if objective.spent > spent:
                    notice = f"{self.label} broke down ({cause}), and was started again."
                    warnings.warn(notice, OptirespWarning, stacklevel=1)
            start, fruitless = start[:0], 0 if objective.spent > spent else fruitless + 1
            if fruitless == _MOST_FRUITLESS_RUNS:
                raise OptirespError(f"{self.label} proposes no trials: {cause}.")


def draw_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31))


def describe(error: Exception) -> str:
    text = " ".join(str(error).split()).rstrip(".")
    return text if isinstance(error, LostError) else f"{type(error).__name__}: {text:.200}"


def stand_in(box: Box, points: np.ndarray) -> np.ndarray:
    """A bowl that costs nothing, on which to see how an algorithm behaves."""
    return 0.1 + (((box.clip(points) - box.low) / box.width - 0.3) ** 2).mean(axis=1)
