"""Optuna's tree-structured Parzen estimator."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, repeat
from typing import TYPE_CHECKING

from optiresp.search.checks import whole_number
from optiresp.search.optimisers.base import Task
from optiresp.search.optimisers.optuna_base import OptunaOptimiser

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler


@dataclass(frozen=True, kw_only=True)
class TPE(OptunaOptimiser):
    """Tree-structured Parzen estimator, from Optuna.

    Attributes:
        startup: how many trials come before the first model.
        multivariate: model the variables jointly.
        batch: how many trials to propose at once after those. Above 1, the trials still out are
            taken to be poor (the constant liar), so that a batch spreads.
    """

    startup: int = 10
    multivariate: bool = True
    batch: int = 1

    several_objectives = True
    takes_partial_trials = True

    def __post_init__(self) -> None:
        super().__post_init__()
        whole_number("startup", self.startup, minimum=1)
        whole_number("batch", self.batch, minimum=1)

    def make_sampler(self, seed: int, *, conditional: bool) -> "BaseSampler":
        from optuna.samplers import TPESampler

        return TPESampler(
            seed=seed,
            n_startup_trials=self.startup,
            multivariate=self.multivariate,
            group=self.multivariate and conditional,
            constant_liar=self.batch > 1,
        )

    def batches(self, task: Task) -> Iterator[int]:
        return chain([self.startup], repeat(self.batch))
