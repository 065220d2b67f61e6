"""Where calls run: in subprocesses on this machine, or in the same subprocesses behind Dask."""

from importlib.util import find_spec

from optiresp.errors import InputError
from optiresp.study.executors.base import CallTimedOut, Shared, WorkerDied, Workers
from optiresp.study.executors.local import LocalWorkers
from optiresp.study.executors.worker import restart_clock

__all__ = [
    "CallTimedOut",
    "Shared",
    "WorkerDied",
    "Workers",
    "open_workers",
    "restart_clock",
    "usable_cores",
]


def usable_cores() -> int:
    """The cores that this process may use, given its affinity and any container's quota."""
    from joblib import cpu_count

    return int(cpu_count())


def open_workers(*, workers: int | None = None, scheduler: str | None = None) -> Workers:
    """Workers on this machine, one a core by default, or those of the Dask `scheduler`."""
    if workers is not None and workers < 1:
        raise InputError(f"The number of workers must be at least 1, not {workers}.")
    if scheduler is None:
        return LocalWorkers(workers or usable_cores())
    if find_spec("distributed") is None:
        raise InputError("--scheduler needs Dask. Install it: pip install 'dask[distributed]'.")
    from optiresp.study.executors.cluster import ClusterWorkers

    return ClusterWorkers(scheduler, limit=workers)
