"""What mealpy's and NiaPy's algorithms share: settings, a rehearsal, and a fitted schedule."""

import warnings
from abc import abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any, ClassVar, NamedTuple

import numpy as np

from optiresp.errors import InputError, OptirespWarning, suggest
from optiresp.search._spaces.space import Space
from optiresp.search._spaces.variables import Float, Vector
from optiresp.search.checks import parameters_of
from optiresp.search.optimisers.adapted._settings import (
    changed_attributes,
    noting_reads,
    settings_of_class,
    within_reach,
)
from optiresp.search.optimisers.adapted.adapter import Adapted, describe, draw_seed, stand_in
from optiresp.search.optimisers.adapted.draws import WatchedGenerator
from optiresp.search.optimisers.adapted.objective import LostError, Objective
from optiresp.search.optimisers.adapted.relay import OwnRandomness, Stop
from optiresp.search.optimisers.base import Box, Task

_REHEARSED_ITERATIONS = 10
_MOST_REHEARSED_CALLS = 1000
_REHEARSALS = 3
_MOST_IDLE_ITERATIONS = 100
_OTHER_POPULATIONS = (10, 20, 30, 40, 50, 100)


class Pace(NamedTuple):
    """The calls that an algorithm makes before its first iteration, and in each."""

    first: int
    rate: float


class Finished(Exception):
    """Ends one run of an algorithm."""


class Schedule:
    """Tells an algorithm which iteration it is in, by the share of the budget that it has spent.

    With as many calls in every iteration, that is plain counting. Otherwise a number is now and
    then skipped or given twice, so that the last iteration still comes as the budget ends.
    """

    def __init__(self, objective: Objective, evaluations: int, iterations: int) -> None:
        self._objective, self._evaluations = objective, evaluations
        self._outset = objective.calls
        self.iterations = iterations
        self.marks: list[int] = []  # The calls before each iteration.

    def advance(self) -> int:
        """The iteration that begins now, counted from 0."""
        self.marks.append(calls := self._objective.calls - self._outset)
        recent = self.marks[-_MOST_IDLE_ITERATIONS:]
        if len(recent) == _MOST_IDLE_ITERATIONS and recent[0] == calls:
            raise Finished
        return self._place(calls)

    def _place(self, calls: int) -> int:
        if calls >= self._evaluations:
            raise Finished
        first = self.marks[0]
        return self.iterations * (calls - first) // (self._evaluations - first)


class _Counted(Schedule):
    """Plain counting, whatever the budget."""

    def _place(self, calls: int) -> int:
        if len(self.marks) > self.iterations:
            raise Finished
        return len(self.marks) - 1


@dataclass(frozen=True, kw_only=True, eq=False)
class LibraryAlgorithm(Adapted):
    """`source` is one of the library's classes, or an instance, of which each run takes a copy."""

    _paces: dict[int, Pace] = field(default_factory=dict, init=False, repr=False)

    # Many divide by the spread of the fitness, which is 0 on a plateau.
    survived = Exception
    population_setting: ClassVar[str]
    # Settings that are not the constructor's, and arguments of it that are not settings.
    extra_settings: ClassVar[tuple[str, ...]] = ()
    withheld: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        known = {"population", *self.extra_settings}
        if isinstance(self.source, type):
            known |= settings_of_class(self.source)
        for key in self.settings:
            if key in known - set(self.withheld):
                continue
            if not isinstance(self.source, type):
                raise InputError(f"{self.label} is already built. To set '{key}', name its class.")
            hint = suggest(key, known - set(self.withheld))
            raise InputError(f"{self.label} has no setting '{key}'. {hint}")

    def with_settings(self, settings: Mapping[str, Any]) -> Adapted:
        given = dict(settings)
        if self.population_setting in given:
            given["population"] = given.pop(self.population_setting)
        if isinstance(self.source, type):
            return super().with_settings(given)
        own = getattr(self.source, self.population_setting, None) or self.population
        if given.setdefault("population", own) != own:
            raise InputError(
                f"{self.label} is already built, with a population of {own}. Name its class."
            )
        return super().with_settings(given)

    def check(self, task: Task) -> None:
        super().check(task)
        for key in [key for key in self.settings if key not in self.extra_settings]:
            ignored = False
            with suppress(Exception):  # It does not run without it, or its source is not known.
                ignored = self._ignores(key, _stand_in_box(task.box))
            if ignored:
                notice = (
                    f"{self.label} makes no use of its setting '{key}'. The library overwrites it "
                    "or never reads it, or uses it only with other settings."
                )
                warnings.warn(notice, OptirespWarning, stacklevel=1)
        # mealpy's instances have 100 agents unless told, which is `optimise`'s whole budget.
        if not isinstance(self.source, type) and self.population >= task.box.evaluations:
            notice = (
                f"{self.label} has {self.population} agents, so {task.box.evaluations} evaluations "
                f"end before any of them moves. Lower its {self.population_setting}, or raise "
                "`evaluations`."
            )
            warnings.warn(notice, OptirespWarning, stacklevel=1)

    def _ignores_population(self) -> bool:
        if not isinstance(self.source, type):
            return False
        other = replace(self, population=2 * self.population)
        with suppress(Exception):
            return len({getattr(x._built(), self.population_setting) for x in (self, other)}) == 1
        return False

    def _ignores(self, key: str, box: Box) -> bool:
        """Whether the class overwrites this setting, or keeps it and never looks at it."""
        value, read = self.settings[key], set[str]()
        without = replace(self, settings={k: v for k, v in self.settings.items() if k != key})
        plain, parameter = without._built(), parameters_of(self.source).get(key)
        default: Any = getattr(plain, key, getattr(parameter, "default", None))
        if np.array_equal(default, value):
            return False
        changed = changed_attributes(self._built(), plain, without._built())
        noting = replace(self, source=noting_reads(self.source, read))
        points, _ = noting._rehearse(box, 0)
        if changed and changed & within_reach(self.source, read):
            return False
        return np.array_equal(points, without._rehearse(box, 0)[0])

    def _built(self) -> Any:
        """The library's own object."""
        raise NotImplementedError

    @abstractmethod
    def solve(self, objective: Objective, box: Box, seed: int, schedule: Schedule) -> None:
        """Run the library's own loop, and ask `schedule` for the number of each iteration."""

    def allowed_iterations(self, wanted: int) -> int:
        """The length of schedule nearest to `wanted` that the algorithm accepts."""
        return wanted

    def watched(
        self, rng: np.random.Generator, objective: Objective, box: Box
    ) -> np.random.Generator:
        # Room for every agent to draw for each coordinate and each other agent, many times over.
        most = 5000 + 20 * self.population * (box.dimension + self.population)
        return WatchedGenerator(rng, objective, most)

    def prepare(self, box: Box) -> None:
        if box.dimension in self._paces:
            return
        box = _stand_in_box(box)
        try:
            self._paces[box.dimension] = self._rehearsed(box)
        except InputError:
            raise
        except Exception as error:
            variables = f"{box.dimension} variable" + "s" * (box.dimension > 1)
            raise InputError(
                f"{self.label} cannot search {variables} with a population of {self.population} "
                f"({describe(error)}). {self._remedy(box)}"
            ) from error

    def run(self, objective: Objective, box: Box, rng: np.random.Generator) -> None:
        first, rate = self._paces[box.dimension]
        wanted = max(1, ceil((box.evaluations - first) / rate))
        schedule = Schedule(objective, box.evaluations, self.allowed_iterations(wanted))
        with suppress(Finished):
            self.solve(objective, box, draw_seed(rng), schedule)

    def _rehearsed(self, box: Box) -> Pace:
        """Run it on a stand-in for the objective: does it work and repeat, and at what pace?"""
        for seed in range(_REHEARSALS):
            try:
                points, pace = self._rehearse(box, seed)
                break
            except Exception:  # Perhaps by rare chance, which a search survives.
                if seed == _REHEARSALS - 1:
                    raise
        with suppress(Exception):
            if np.array_equal(points, self._rehearse(box, seed)[0]):
                return pace
        raise InputError(
            f"{self.label} draws random numbers that no seed controls, so its search could be "
            "neither repeated nor resumed. Choose another optimiser."
        )

    def _rehearse(self, box: Box, seed: int) -> tuple[np.ndarray, Pace]:
        asked: list[np.ndarray] = []
        most = max(_MOST_REHEARSED_CALLS, 4 * self.population)

        def ask(points: np.ndarray) -> np.ndarray:
            if objective.calls > most:
                raise Stop
            asked.append(points)
            return stand_in(box, points)

        objective = Objective(ask, box)
        schedule = _Counted(objective, most, self.allowed_iterations(_REHEARSED_ITERATIONS))
        own = replace(box, low=box.low.copy(), high=box.high.copy(), start=box.start[:0])
        with OwnRandomness(seed).in_place(), np.errstate(all="ignore"), suppress(Finished, Stop):
            self.solve(objective, replace(own, evaluations=most), seed, schedule)
        first, *later = schedule.marks or [0]
        if objective.spent <= first:
            raise LostError("it proposes nothing after its first agents")
        rate = (later[-1] - first) / len(later) if later else objective.calls - first
        return np.concatenate(asked), Pace(first, rate or 1)

    def _remedy(self, box: Box) -> str:
        if isinstance(self.source, type):
            for size in sorted(_OTHER_POPULATIONS, key=lambda size: abs(size - self.population)):
                with suppress(Exception):
                    replace(self, population=size)._rehearse(box, 0)
                    return f"It runs with a population of {size}."
        return "Check its settings, or choose another optimiser."


def _stand_in_box(box: Box) -> Box:
    return Space({"x": Vector(Float(-5, 10), box.dimension)}).box
