"""What an optimiser is: frozen settings, and a generator that proposes points."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, fields, replace
from math import ceil, inf, isfinite
from typing import ClassVar, Literal, get_args, get_origin

import numpy as np

from optiresp.errors import InputError, OptirespError
from optiresp.search._spaces.box import Box
from optiresp.search._spaces.space import Params, Space
from optiresp.search._spaces.variables import is_number
from optiresp.search.checks import one_of, whole_number
from optiresp.search.outcome import Outcome
from optiresp.search.result import Trial

__all__ = ["Algorithm", "Box", "Moves", "Optimiser", "Proposals", "Task", "best_of", "keep_better"]

LARGEST_POPULATION = 10_000

# Yields (n, D) points, and is sent their (n,) fitness.
Moves = Generator[np.ndarray, np.ndarray, None]
# Yields a batch of parameters, and is sent their outcomes.
Proposals = Generator[list[Params], list[Outcome], None]


@dataclass(frozen=True)
class Task:
    """What an optimiser is asked to do.

    Attributes:
        box: the space's box, with the budget and the starting points.
        signs: 1 for each objective to minimise, -1 for each to maximise.
        start: the parameters that must be proposed first.
        batch: how many trials to propose at once when outcomes make no difference to them.
    """

    space: Space
    box: Box
    seed: int
    signs: tuple[int, ...]
    start: Sequence[Params]
    batch: int

    def fitness(self, outcomes: Sequence[Outcome]) -> np.ndarray:
        """Values to minimise, inf unless complete: (n,), or (n, objectives) for several."""
        lost = [sign * inf for sign in self.signs]
        values = [each.values if each.status == "complete" else lost for each in outcomes]
        fitness = np.array(values) * self.signs
        return fitness[:, 0] if len(self.signs) == 1 else fitness


@dataclass(frozen=True, kw_only=True)
class Optimiser(ABC):
    """Anything that a Search can drive. A subclass's fields are its settings."""

    population: int = 10

    minimum_population: ClassVar[int] = 1
    several_objectives: ClassVar[bool] = False
    # If so, it proposes on one BLAS thread: more only spin against the workers on small matrices.
    uses_linear_algebra: ClassVar[bool] = False
    # If so, a search whose budget is raised goes on from all its trials, not its best population.
    remembers_every_trial: ClassVar[bool] = False

    def __post_init__(self) -> None:
        whole_number("population", self.population, minimum=self.minimum_population)
        if self.population > LARGEST_POPULATION:
            raise InputError(
                f"population must be at most {LARGEST_POPULATION:,}, not {self.population:,}."
            )
        for field in fields(self):
            value = getattr(self, field.name)
            if get_origin(field.type) is Literal:
                one_of(field.name, value, get_args(field.type))
            elif field.type is bool and not isinstance(value, bool):
                raise InputError(f"{field.name} must be true or false, not {value!r}.")
            elif field.type is float and not (is_number(value) and isfinite(value)):
                raise InputError(f"{field.name} must be a number, not {value!r}.")
            elif field.type is int and not (
                is_number(value) and isinstance(value, int | np.integer)
            ):
                raise InputError(f"{field.name} must be a whole number, not {value!r}.")

    def check(self, task: Task) -> None:  # noqa: B027
        """Raise InputError if the task is beyond this optimiser."""

    def budget(self, task: Task) -> int:
        """How many trials there will be."""
        return task.box.evaluations

    def _best(self, task: Task, trials: Sequence[Trial]) -> Trial | None:
        """The best of these complete trials, if it may be another than that of the least value."""
        return None

    @abstractmethod
    def proposals(self, task: Task) -> Proposals:
        """Batches of parameters, beginning with `task.start`, for as long as they are wanted."""


@dataclass(frozen=True, kw_only=True)
class Algorithm(Optimiser):
    """An optimiser that moves points about a box. Subclasses write `search`.

    A subclass is a frozen dataclass whose fields are its settings. `minimum_population = 2` in its
    body declares a least population. With `several_objectives = True` it accepts several, and its
    fitness is then (n, objectives).

    Args:
        population: the number of agents.

    Examples:
        >>> from optiresp import Int, optimise
        >>> class Scatter(Algorithm):
        ...     def search(self, box, iterations, rng):
        ...         while True:
        ...             yield box.sample(self.population, rng)
        >>> optimise(lambda p: p["x"], {"x": Int(2, 5)}, Scatter, evaluations=30).best_params
        {'x': 2}
    """

    @abstractmethod
    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        """Yield (n, D) points, and receive their (n,) fitness.

        Fitness is always minimised, and is inf for a trial that failed, was pruned or was
        infeasible. Points are clipped and rounded for the objective, but not in the array yielded.
        The user's starting points (`box.start`) are written over the first rows yielded, in place.
        The driver stops at the budget (`box.evaluations`), in mid-batch if need be, and starts
        again a search that ends early. All randomness must come from `rng`.

        Args:
            box: the bounds. `box.record(name, value)` adds to the result's `diagnostics`.
            iterations: how many batches of one population the budget has room for, after the first.
            rng: seeded by the search.
        """

    def iterations(self, evaluations: int) -> int:
        """The iterations that spend the budget, at a population each, after the first agents."""
        return max(1, ceil(evaluations / self.population) - 1)

    def moves(self, box: Box, seed: int) -> Moves:
        """`search` as the driver runs it: seeded, checked, given its starts, and without end."""
        rng = np.random.default_rng(seed)
        start = box.start
        while True:
            search = self.search(box, self.iterations(box.evaluations), rng)
            if not isinstance(search, Generator):
                raise OptirespError(
                    f"{type(self).__name__}.search must yield its points, not return them."
                )
            # Closed, and not left to the collector, for a search may hold a thread.
            with closing(search):
                points = self._checked(next(search, None), box)
                while True:
                    if len(start):
                        points[: len(start)], start = start[: len(points)], start[len(points) :]
                    fitness = yield points
                    try:
                        points = self._checked(search.send(fitness), box)
                    except StopIteration:
                        break
            box = replace(box, start=start)

    def proposals(self, task: Task) -> Proposals:
        with closing(self.moves(task.box, task.seed)) as moves:
            points, start = next(moves), task.start
            while True:
                batch = task.space.decode(points)
                batch[: len(start)], start = start[: len(batch)], start[len(batch) :]
                points = moves.send(task.fitness((yield batch)))

    def _checked(self, points: object, box: Box) -> np.ndarray:
        name = type(self).__name__
        if (
            not isinstance(points, np.ndarray)
            or points.shape[1:] != (box.dimension,)
            or not points.size
        ):
            shown = f"shape {points.shape}" if isinstance(points, np.ndarray) else repr(points)
            raise OptirespError(
                f"{name}.search must yield arrays of shape (n, {box.dimension}), not {shown:.80}."
            )
        if np.isnan(points).any():
            raise OptirespError(
                f"{name}.search yielded NaN. Does it allow for a fitness of inf, which marks a "
                "trial that failed?"
            )
        return points.astype(float, copy=False)


def keep_better(
    agents: np.ndarray, fitness: np.ndarray, trials: np.ndarray, trial_fitness: np.ndarray
) -> None:
    """Greedy selection, in place: a trial replaces its parent only if strictly better."""
    better = trial_fitness < fitness
    agents[better] = trials[better]
    fitness[better] = trial_fitness[better]


def best_of(count: int, *batches: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Copies of the `count` best (points, fitness) among the batches; the earlier wins a tie."""
    points = np.concatenate([batch[0] for batch in batches])
    fitness = np.concatenate([batch[1] for batch in batches])
    order = np.argsort(fitness, kind="stable")[:count]
    return points[order], fitness[order]
