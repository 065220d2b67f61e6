"""A later stage of a search: its optimiser begins again, from what the earlier stages found.

An optimiser with a schedule, such as a step that shrinks to nothing at the budget, cannot simply
run on when the budget is raised.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from optiresp._support.seeds import derive_seed
from optiresp.search.optimisers.base import Optimiser, Proposals, Task
from optiresp.search.optimisers.grid import Grid
from optiresp.search.outcome import Outcome
from optiresp.search.result import Trial, pareto_front


def later_stage(optimiser: Optimiser, task: Task, trials: Sequence[Trial], end: int) -> Proposals:
    """The proposals that follow `trials`, on a schedule that ends with `end` trials in all."""
    if isinstance(optimiser, Grid):
        return optimiser.rest(task, len(trials), end)
    seed = derive_seed(task.seed, "stage", len(trials))
    points = np.array([task.space.encode(trial.params) for trial in trials])
    outcomes = [trial.outcome for trial in trials if trial.outcome]
    kept = list(range(len(trials)))
    if not optimiser.remembers_every_trial:
        kept = _best(points, task.fitness(outcomes))[: optimiser.population]
    # A variable that is switched off has no coordinate.
    anywhere = task.box.sample(len(kept), np.random.default_rng(derive_seed(seed, "start")))
    start = np.where(np.isnan(points[kept]), anywhere, points[kept])
    box = replace(task.box, evaluations=len(kept) + end - len(trials), start=start)
    stage = replace(task, box=box, seed=seed, start=[trials[at].params for at in kept])
    return _answered(optimiser.proposals(stage), [outcomes[at] for at in kept])


def _best(points: np.ndarray, fitness: np.ndarray) -> list[int]:
    """The places of the complete trials at distinct points, best first."""
    costs = fitness.reshape(len(points), -1)
    dominated = ~pareto_front(costs, ["minimise"] * costs.shape[1])
    distinct: dict[bytes, int] = {}
    for at in np.lexsort((costs[:, 0], dominated)).tolist():
        if np.isfinite(costs[at]).all():
            distinct.setdefault(points[at].tobytes(), at)
    return list(distinct.values())


def _answered(proposals: Proposals, known: list[Outcome]) -> Proposals:
    """Without its first proposals, whose outcomes are `known`: they cost no evaluation."""
    with closing(proposals):
        batch = next(proposals)
        while True:
            outcomes, known = known[: len(batch)], known[len(batch) :]
            if new := batch[len(outcomes) :]:
                outcomes += yield new
            batch = proposals.send(outcomes)
