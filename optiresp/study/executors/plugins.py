"""What a study installs on a Dask cluster: a pool on each worker, and its shared values.

They are plugins because the scheduler hands those to workers that join late or restart.
"""

import asyncio
from contextlib import suppress
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin, get_worker

from optiresp._version import __version__
from optiresp.errors import OptirespError
from optiresp.study.executors import messages
from optiresp.study.executors.base import CallTimedOut, PackedCall, WorkerDied
from optiresp.study.executors.pool import Pool, _hash_seed


class SessionPlugin(WorkerPlugin):
    """The worker processes of one study on one Dask worker."""

    def __init__(self) -> None:
        self.version, self.hash_seed = __version__, _hash_seed()

    def __setstate__(self, state: dict[str, str]) -> None:
        # Dask only logs an error in `setup`; one here keeps a late worker from joining.
        if state["version"] != __version__:
            raise OptirespError(
                f"A study on this cluster uses optiresp {state['version']}, "
                f"but this worker has {__version__}."
            )
        self.pool = Pool(state["hash_seed"])

    async def teardown(self, worker: Any) -> None:
        await asyncio.to_thread(self.pool.close)


class ValuePlugin(WorkerPlugin):
    """One shared value, kept pickled: only the worker processes ever load it."""

    def __init__(self, session: str, key: str, pickled: bytes) -> None:
        self.session, self.key, self.pickled = session, key, pickled

    def setup(self, worker: Any) -> None:
        self._held = worker.plugins[self.session].pool.held
        self._held[self.key] = self.pickled

    def teardown(self, worker: Any) -> None:
        self._held.pop(self.key, None)


class Caretaker(SchedulerPlugin):
    """Clears a study off the cluster when its client goes, even if that was by `kill -9`."""

    def __init__(self, session: str, client: str) -> None:
        self.name, self.client = session, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self.client:
            self._clearing = asyncio.ensure_future(self._clear(scheduler))

    async def _clear(self, scheduler: Any) -> None:
        for name in [name for name in scheduler.worker_plugins if name.startswith(self.name)]:
            with suppress(OSError, ValueError):  # a worker has gone, or the plugin has
                await scheduler.unregister_worker_plugin(None, name)
        scheduler.remove_plugin(self.name)


def run_task(session: str, task: PackedCall) -> bytes | None:
    """The task's packed reply, or None if this Dask worker is closing and another must try."""
    try:
        pool = get_worker().plugins[session].pool
        return bytes(pool.run(task, {key: pool.held[key] for key in task.needs}))
    except (CallTimedOut, WorkerDied) as error:
        return messages.pack_error(error)
    except (KeyError, OptirespError):
        return None
