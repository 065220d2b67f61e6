"""Optuna's CMA-ES."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, repeat
from typing import TYPE_CHECKING

from optiresp.errors import InputError
from optiresp.search.optimisers.base import Task
from optiresp.search.optimisers.optuna_base import OptunaOptimiser

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler

# The margin lists every value of each discrete range, in every trial's stored state.
MOST_LEVELS_WITH_MARGIN = 10_000
# Each generation decomposes, and stores, a matrix with the square of this many entries.
MOST_VARIABLES = 2_000


@dataclass(frozen=True, kw_only=True)
class CMAES(OptunaOptimiser):
    """Covariance matrix adaptation evolution strategy, from Optuna. Draws choices at random.

    Attributes:
        margin: keep integers and stepped ranges from freezing on one value.
    """

    margin: bool = False

    minimum_population = 4
    uses_linear_algebra = True

    def check(self, task: Task) -> None:
        box = task.box
        if (box.choice | (box.levels == 1)).all():
            raise InputError(
                "cmaes needs a float or an int to search, and this space has only choices and "
                "fixed values. Use tpe, auto or grid."
            )
        if (count := int((~box.choice).sum())) > MOST_VARIABLES:
            raise InputError(
                f"cmaes takes at most {MOST_VARIABLES:,} floats and ints, and this space has "
                f"{count:,}. Use de or pso."
            )
        if self.margin and (box.levels[box.integer & ~box.log] > MOST_LEVELS_WITH_MARGIN).any():
            raise InputError(
                f"cmaes with a margin takes ranges of up to {MOST_LEVELS_WITH_MARGIN:,} values. "
                "Give the wider ones a step or a log scale, or leave the margin out."
            )

    def make_sampler(self, seed: int, *, conditional: bool) -> "BaseSampler":
        from optuna.samplers import CmaEsSampler

        return CmaEsSampler(
            seed=seed,
            popsize=self.population,
            with_margin=self.margin,
            warn_independent_sampling=False,
        )

    def batches(self, task: Task) -> Iterator[int]:
        # Optuna learns the space from one trial. It first stores its state with the opening trial
        # of the second generation, so the rest wait for that one, as they would if run in turn.
        size = self.population
        return chain([max(len(task.start), 1), size, 1, size - 1], repeat(size))
