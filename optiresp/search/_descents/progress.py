"""What a long search keeps between its descents: the best point, and what it has spent."""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

import numpy as np

from optiresp.search._auto.cube import Cube
from optiresp.search._descents import Descent
from optiresp.search._spaces.box import Box

T = TypeVar("T")
# Yields points of the box, is sent their fitness, and returns what it has found.
Steps = Generator[np.ndarray, np.ndarray, T]


class Found(NamedTuple):
    value: float
    unit: np.ndarray


class Progress:
    def __init__(self, box: Box) -> None:
        self.cube, self.spent = Cube(box), 0
        self.every_column = np.arange(box.dimension)
        self.best = Found(np.inf, np.full(box.dimension, 0.5))
        self.spacing = np.minimum(self.cube.spacing(self.best.unit), 1)

    @property
    def left(self) -> int:
        """Never 0, since a caller may ask for more than the budget."""
        return max(self.cube.box.evaluations - self.spent, 1)

    def evaluate(self, units: np.ndarray) -> Steps[np.ndarray]:
        fitness = yield self.cube.to_box(units)
        self.note(units, fitness)
        return fitness

    def note(self, units: np.ndarray, fitness: np.ndarray) -> None:
        self.spent += len(units)
        if fitness[at := fitness.argmin()] < self.best.value:
            self.best = Found(fitness[at], units[at].copy())

    def begin(self) -> Steps[Found]:
        """Evaluate the user's starting points, if there are any and it is yet to do."""
        if len(start := self.cube.box.start) and not self.spent:
            yield from self.evaluate(self.cube.from_box(start))
        return self.best

    def follow(
        self,
        descent: Descent,
        budget: float,
        columns: np.ndarray | None = None,
        about: np.ndarray | None = None,
    ) -> Steps[Found]:
        """Run it in these `columns`, the others being as in `about`, or else the best."""
        about = self.best.unit if about is None else about
        end, found = self.spent + budget, Found(np.inf, about)
        units = next(descent)
        while True:
            if columns is not None and len(columns) < len(about):
                own, units = units, np.repeat(about[None], len(units), axis=0)
                units[:, columns] = own
            fitness = yield from self.evaluate(units)
            if fitness[at := fitness.argmin()] < found.value:
                found = Found(fitness[at], units[at].copy())
            if self.spent >= end:
                return found
            try:
                units = descent.send(fitness)
            except StopIteration:
                return found
