"""Grid search."""

import math
import random
import warnings
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, chain, islice
from typing import Any

import numpy as np

from optiresp.errors import InputError, OptirespWarning
from optiresp.search._spaces.space import Params, Space
from optiresp.search._spaces.variables import Choice, Int, Scalar
from optiresp.search.checks import whole_number
from optiresp.search.optimisers.base import Optimiser, Proposals, Task

# An int with no step is tried at every value if it has no more than these.
SMALL_RANGE = 20
MOST_BRANCHES = 100_000


@dataclass(frozen=True, kw_only=True)
class Grid(Optimiser):
    """Every combination of choices, steps, small integer ranges and evenly spaced points.

    The budget is the grid's size. If `evaluations` is smaller, that many combinations are drawn
    at random, with a notice.

    Attributes:
        points: how many values to try of a continuous range or a wide integer range, ends included.
    """

    points: int = 5

    several_objectives = True

    def __post_init__(self) -> None:
        super().__post_init__()
        whole_number("points", self.points, minimum=2)

    def budget(self, task: Task) -> int:
        size = _Combinations(task.space, self.points).size
        room = task.box.evaluations - len(task.start)
        if room < size:
            shown = f"{size:,}" if size < 10**12 else f"about 10^{round(math.log10(size))}"
            warnings.warn(
                f"the grid has {shown} combinations, and only {room:,} of them, drawn at random, "
                "will be tried. Raise evaluations, or make the grid coarser, to try them all.",
                OptirespWarning,
                stacklevel=3,
            )
        return len(task.start) + min(size, room)

    def proposals(self, task: Task) -> Proposals:
        grid = _Combinations(task.space, self.points)
        fits = grid.size <= task.box.evaluations - len(task.start)
        order: Iterable[int] = range(grid.size) if fits else _shuffled(grid.size, task.seed)
        return _batches(task, map(grid.params, order), 0, task.box.evaluations)

    def rest(self, task: Task, tried: int, end: int) -> Proposals:
        """The combinations that follow those of a budget which was too small for them all."""
        grid = _Combinations(task.space, self.points)
        return _batches(task, map(grid.params, _shuffled(grid.size, task.seed)), tried, end)


def _batches(task: Task, combinations: Iterable[Params], first: int, end: int) -> Proposals:
    remaining = islice(chain(task.start, combinations), first, end)
    while batch := list(islice(remaining, task.batch)):
        yield batch


def _shuffled(size: int, seed: int) -> Iterator[int]:
    """range(size) in a random order, lazily, for a size may have hundreds of digits."""
    rng = random.Random(seed)
    moved: dict[int, int] = {}
    for place in range(size):
        pick = rng.randrange(place, size)
        yield moved.get(pick, pick)
        moved[pick] = moved.get(place, place)


def _axis(scalar: Scalar, points: int) -> Scalar:
    """A discrete variable whose levels are the values to try."""
    if isinstance(scalar, Choice) or scalar.step or 0 < scalar.levels <= max(SMALL_RANGE, points):
        return scalar
    spaced = (np.geomspace if scalar.log else np.linspace)(scalar.low, scalar.high, points)
    # Fifteen digits drop binary error, so that the grid holds 0.3 and not 0.30000000000000004.
    inner = [
        round(value) if isinstance(scalar, Int) else float(f"{value:.15g}")
        for value in spaced[1:-1].tolist()
    ]
    inside = [value for value in inner if scalar.low < value < scalar.high]
    return Choice(list(dict.fromkeys([scalar.low, *inside, scalar.high])))


class _Combinations:
    """The grid, numbered. A branch fixes the variables on which others depend."""

    def __init__(self, space: Space, points: int) -> None:
        self.space = space
        self.axes = {column: _axis(scalar, points) for column, scalar in space.scalars.items()}
        parents = {parent for variable in space.values() for parent in variable.when or ()}
        self.branches = [
            (fixed, self._free_columns(fixed, parents)) for fixed in self._settings_of(parents)
        ]
        sizes = [math.prod(self.axes[each].levels for each in free) for _, free in self.branches]
        self.firsts = list(accumulate(sizes, initial=0))
        self.size = self.firsts[-1]

    def params(self, number: int) -> Params:
        branch = bisect_right(self.firsts, number) - 1
        fixed, free = self.branches[branch]
        flat, rest = dict(fixed), number - self.firsts[branch]
        for column in reversed(free):
            rest, index = divmod(rest, self.axes[column].levels)
            flat[column] = self.axes[column].level(index)
        return self.space.unflatten(flat)

    def _free_columns(self, fixed: Params, parents: set[str]) -> list[str]:
        names = [name for name in self.space if name not in parents]
        active = [name for name in names if self.space.is_active(name, fixed)]
        return [column for name in active for column in self.space.columns_of(name)]

    def _settings_of(self, parents: set[str]) -> list[dict[str, Any]]:
        settings: list[dict[str, Any]] = [{}]
        for name in (each for each in self.space.parents_first if each in parents):
            axis = self.axes[name]
            if len(settings) * axis.levels > MOST_BRANCHES:
                raise InputError(
                    f"the space's conditions make over {MOST_BRANCHES:,} branches, which is too "
                    "many for a grid. Use random or qmc."
                )
            added = [{name: axis.level(index)} for index in range(axis.levels)]
            settings = [
                fixed | more
                for fixed in settings
                for more in (added if self.space.is_active(name, fixed) else [{}])
            ]
        return settings
