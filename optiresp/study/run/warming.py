"""Starts a classifier study's workers early, on cores that would otherwise stand idle."""

from collections.abc import Iterable
from functools import partial

from optiresp.study.executors import LocalWorkers, Workers
from optiresp.study.fitting.warming import load_libraries
from optiresp.study.plan._planning import Plan


def begin_warming(workers: Workers) -> None:
    """What every classifier needs can be imported while the study is still being planned."""
    if isinstance(workers, LocalWorkers):
        workers.prepare(partial(load_libraries, ()), count=1)


def warm_up(workers: Workers, plans: Iterable[Plan]) -> None:
    """A failure is left to the first real call, which meets it again and can explain it."""
    methods = [method for plan in plans for method in plan.methods]
    names = [method.model["name"] for method in methods if method.model]
    if not names or not isinstance(workers, LocalWorkers):
        return
    from optiresp.models import get_model

    needs = {library for name in names for library in get_model(name).needs}
    # A worker that no fold would use is not worth its memory.
    workers.prepare(partial(load_libraries, needs), count=sum(method.folds for method in methods))
