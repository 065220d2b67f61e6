"""The optimisers for thousands of evaluations. Each sizes its own populations by the budget."""

from dataclasses import dataclass

import numpy as np

from optiresp.errors import InputError
from optiresp.search._descents.covariance import covariance_adaptation, largest_size, usual_size
from optiresp.search._descents.differential import differential_evolution, suited_size
from optiresp.search._descents.dividing import Dividing
from optiresp.search._descents.progress import Progress
from optiresp.search.checks import whole_number
from optiresp.search.optimisers.base import Algorithm, Box, Moves, Task
from optiresp.search.optimisers.cma_es import MOST_VARIABLES


@dataclass(frozen=True, kw_only=True)
class _SelfSized(Algorithm):
    """`population` is not used. No population of its own is smaller than `batch`."""

    batch: int = 1

    uses_linear_algebra = True

    def __post_init__(self) -> None:
        super().__post_init__()
        whole_number("batch", self.batch, minimum=1)


@dataclass(frozen=True, kw_only=True)
class Shade(_SelfSized):
    """Success-history differential evolution. It starts again if its agents meet early."""

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        progress = Progress(box)
        start = progress.cube.from_box(box.start)
        while True:
            size = max(suited_size(box.dimension, progress.left), self.batch, len(start))
            agents = rng.random((size, box.dimension))
            agents[: len(start)], start = start, start[:0]
            evolution = differential_evolution(agents, progress.left, rng, self.batch)
            yield from progress.follow(evolution, progress.left)


@dataclass(frozen=True, kw_only=True)
class RestartingCMAES(_SelfSized):
    """CMA-ES with restarts, as in BIPOP (Hansen 2009).

    Wide runs, each with twice the last one's population, take turns with narrow runs of small ones.
    """

    def check(self, task: Task) -> None:
        if task.box.dimension > MOST_VARIABLES:
            raise InputError(
                f"restart-cmaes takes at most {MOST_VARIABLES:,} variables, and this space has "
                f"{task.box.dimension:,}. Use shade."
            )

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        progress = Progress(box)
        centre = (yield from progress.begin()).unit if len(box.start) else None
        usual, doublings, spent = usual_size(box.dimension), 0, {True: 0, False: 0}
        while True:
            wide, before = spent[True] <= spent[False], progress.spent
            if wide:
                size, sigma = (
                    min(usual << doublings, largest_size(box.dimension, progress.left)),
                    0.2,
                )
                doublings += 1
            else:
                size = int(usual * 2 ** ((doublings - 1) * rng.random() ** 2))
                sigma = 0.2 * 100 ** -rng.random()
            if centre is None:
                centre = rng.uniform(0.1, 0.9, box.dimension)
            run = covariance_adaptation(centre, sigma, max(size, self.batch), rng, progress.spacing)
            yield from progress.follow(run, progress.left if wide else spent[True] / 2)
            spent[wide] += progress.spent - before
            centre = None


@dataclass(frozen=True, kw_only=True)
class Coevolution(_SelfSized):
    """Finds the groups of variables that act together, and searches each by itself."""

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        return Dividing(box, rng, self.batch).search()
