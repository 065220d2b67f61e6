"""Random search: the baseline that every other optimiser has to beat."""

from dataclasses import dataclass

import numpy as np

from optiresp.search.optimisers.base import Optimiser, Proposals, Task


@dataclass(frozen=True, kw_only=True)
class RandomSearch(Optimiser):
    """Independent uniform draws, as Optuna's RandomSampler makes."""

    several_objectives = True

    def proposals(self, task: Task) -> Proposals:
        rng = np.random.default_rng(task.seed)
        if task.start:
            yield list(task.start)
        while True:
            yield task.space.decode(task.box.sample(task.batch, rng))
