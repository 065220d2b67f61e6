"""A method's search, as the library's ask/tell driver."""

from optiresp.search import Search, Space
from optiresp.search._pairing import agents_to_give
from optiresp.search.optimisers import get_optimiser
from optiresp.search.revisions import at_revision
from optiresp.study.method import Method


def open_search(method: Method, *, seed: int) -> Search:
    assert method.optimiser is not None
    optimiser, start = at_revision(method.optimiser, method.revision), method.start
    if method.model and method.revision >= 3 and optimiser["name"].lower() == "auto":
        optimiser = {"noisy": True, **optimiser}  # A score on validation rows is partly luck.
    if not method.seeded_by:
        space = Space(method.space)
        rival = get_optimiser(optimiser, population=method.population)
        agents = agents_to_give(rival, space.box, seed)[: min([method.evaluations, *method.stages])]
        start = [*start, *space.decode(agents)[len(start) :]] if len(agents) else start
    return Search(
        method.space,
        optimiser,
        evaluations=method.evaluations,
        population=method.population,
        seed=seed,
        direction=method.directions if len(method.directions) > 1 else method.directions[0],
        start=start,
        constraints=method.constraints,
        patience=method.patience,
        pruner=method.pruner,
        stages=method.stages,
    )
