"""Optuna's NSGA-II."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import TYPE_CHECKING

from optiresp.search.optimisers.base import Task
from optiresp.search.optimisers.optuna_base import OptunaOptimiser

if TYPE_CHECKING:
    from optuna import Study
    from optuna.samplers import BaseSampler
    from optuna.trial import FrozenTrial


@dataclass(frozen=True, kw_only=True)
class NSGA2(OptunaOptimiser):
    """Non-dominated sorting genetic algorithm II, from Optuna: for several objectives."""

    minimum_population = 2
    several_objectives = True

    def make_sampler(self, seed: int, *, conditional: bool) -> "BaseSampler":
        from optuna.samplers import NSGAIISampler

        class FromStartingPoints(NSGAIISampler):
            def before_trial(self, study: "Study", trial: "FrozenTrial") -> None:
                # A starting point is never sampled, and would otherwise join no generation.
                self.get_trial_generation(study, trial)
                super().before_trial(study, trial)

        return FromStartingPoints(population_size=self.population, seed=seed)

    def batches(self, task: Task) -> Iterator[int]:
        return repeat(self.population)
