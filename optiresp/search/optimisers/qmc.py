"""Optuna's quasi-Monte Carlo sampler."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import TYPE_CHECKING, Literal

from optiresp.search.optimisers.base import Task
from optiresp.search.optimisers.optuna_base import OptunaOptimiser

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler


@dataclass(frozen=True, kw_only=True)
class QMC(OptunaOptimiser):
    """A scrambled quasi-random sequence, from Optuna: more even than random search."""

    sequence: Literal["sobol", "halton"] = "sobol"

    several_objectives = True

    def make_sampler(self, seed: int, *, conditional: bool) -> "BaseSampler":
        from optuna.samplers import QMCSampler

        # Unscrambled, every seed would give the same points.
        return QMCSampler(
            qmc_type=self.sequence, scramble=True, seed=seed, warn_independent_sampling=False
        )

    def batches(self, task: Task) -> Iterator[int]:
        return repeat(task.batch)
