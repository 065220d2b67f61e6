"""NiaPy's algorithms (Vrbančič et al. 2018)."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from optiresp.search.optimisers.adapted.library import LibraryAlgorithm, Schedule
from optiresp.search.optimisers.adapted.objective import Objective
from optiresp.search.optimisers.base import Box


@dataclass(frozen=True, kw_only=True, eq=False)
class NiapyAlgorithm(LibraryAlgorithm):
    """Those that size their own population, such as simulated annealing, keep it."""

    population_setting = "population_size"
    withheld = ("seed",)

    def solve(self, objective: Objective, box: Box, seed: int, schedule: Schedule) -> None:
        from niapy.problems import Problem
        from niapy.task import Task

        start = list(box.start)

        class Boxed(Problem):
            def _evaluate(self, x: np.ndarray) -> float:
                if start:
                    x[:] = start.pop(0)  # NiaPy evaluates its first agents where they lie.
                return objective(x)

        problem = Boxed(box.dimension, box.low, box.high)
        task = Task(problem, max_evals=box.evaluations, max_iters=schedule.iterations)
        algorithm = self._build(seed)
        algorithm.rng = self.watched(algorithm.rng, objective, box)
        init_population = algorithm.init_population

        def begin(*arguments: Any, **options: Any) -> Any:
            agents = init_population(*arguments, **options)
            start.clear()
            if not schedule.marks:
                schedule.advance()
            return agents

        def next_iter() -> None:
            task.fitness_iters.append(task.x_f)
            task.iters = schedule.advance()

        algorithm.init_population, task.next_iter = begin, next_iter
        algorithm.run(task)
        if algorithm.exception is not None:  # Outside the main thread, `run` keeps it quiet.
            raise algorithm.exception

    def _built(self) -> Any:
        return self._build(0)

    def _build(self, seed: int) -> Any:
        if not isinstance(self.source, type):
            algorithm = deepcopy(self.source)
            algorithm.rng, algorithm.exception = np.random.default_rng(seed), None
            return algorithm
        settings = deepcopy(dict(self.settings))
        try:
            return self.source(population_size=self.population, seed=seed, **settings)
        except TypeError as error:
            if "population_size" not in str(error):
                raise
        return self.source(seed=seed, **settings)
