"""Workers on a Dask cluster.

Each Dask thread drives the same subprocess as a local run does, so results and time limits are
alike in both, and a crashing call never takes a Dask worker down.
"""

import asyncio
import concurrent.futures
import logging
import threading
import warnings
from collections import Counter
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any
from uuid import uuid4

from distributed import KilledWorker

from optiresp._support.addresses import redact
from optiresp.errors import OptirespError, OptirespWarning
from optiresp.study.executors import messages
from optiresp.study.executors.base import PackedCall, Shared, Workers
from optiresp.study.executors.connection import connect
from optiresp.study.executors.plugins import Caretaker, SessionPlugin, ValuePlugin, run_task

_ATTEMPTS = 5
_PAUSE_SECONDS = 1.0
_CLEAR_SECONDS = 5.0


class ClusterWorkers(Workers):
    """The threads of a scheduler's workers, or at most `limit` of them."""

    def __init__(self, address: str, *, limit: int | None = None) -> None:
        self._shown, self._limit = redact(address), limit
        self._session = f"optiresp-{uuid4().hex}"
        self._lock = threading.Lock()
        self._pending: set[Future[Any]] = set()
        self._held: set[str] = set()
        self._users: Counter[str] = Counter()  # of each value: its handle and unfinished calls
        self._closing = False
        self._client = connect(address)
        self._loop = self._client.loop.asyncio_loop
        # Dask logs tracebacks for a lost connection, which we report in a sentence.
        self._log = logging.getLogger("distributed")
        self._log_level = self._log.level
        self._log.setLevel(logging.CRITICAL)
        try:
            self._register(Caretaker(self._session, self._client.id), self._session)
            self._register(SessionPlugin(), self._session)
            self._threads = sum(self._client.nthreads().values())
        except BaseException:
            self._disconnect()
            raise
        self._watching = asyncio.run_coroutine_threadsafe(self._watch_workers(), self._loop)

    @property
    def capacity(self) -> int:
        return max(1, min(self._threads, self._limit or self._threads))

    def release(self, handle: Shared) -> None:
        if handle.key in self._held:
            self._held.remove(handle.key)
            self._let_go(handle.key)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            self._closing = True
            pending = list(self._pending)
        if cancel_futures:
            for future in pending:
                future.cancel()
        if wait:
            self._finish(pending)
        else:
            threading.Thread(target=self._finish, args=(pending,)).start()

    def _finish(self, pending: list[Future[Any]]) -> None:
        try:
            concurrent.futures.wait(pending)
        finally:
            self._watching.cancel()
            # Left to the caretaker, this would still be going on if the cluster were closed next.
            with suppress(Exception):
                asyncio.run_coroutine_threadsafe(self._clear(), self._loop).result(_CLEAR_SECONDS)
            self._disconnect()

    async def _clear(self) -> None:
        for name in [*(f"{self._session}-{key}" for key in list(self._users)), self._session]:
            if self._client.status == "running":
                await self._client.unregister_worker_plugin(name)

    def _disconnect(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=5)
        self._log.setLevel(self._log_level)

    def _lost(self) -> OptirespError:
        return OptirespError(
            f"The Dask scheduler at {self._shown} has gone. Finished work is kept: run the same "
            "command again when it is back, or without --scheduler."
        )

    def _register(self, plugin: Any, name: str) -> None:
        for _ in range(_ATTEMPTS):
            if self._client.status != "running":
                break
            # A worker that dies during the broadcast fails it for everyone.
            with suppress(OSError):
                self._client.register_plugin(plugin, name=name)
                return
        raise self._lost()

    def _hold(self, key: str, pickled: bytes) -> None:
        self._register(ValuePlugin(self._session, key, pickled), f"{self._session}-{key}")
        self._held.add(key)
        with self._lock:
            self._users[key] = 1

    def _holds(self, key: str) -> bool:
        return key in self._held

    def _let_go(self, key: str) -> None:
        async def forget() -> None:
            with suppress(Exception):  # the caretaker clears whatever is left
                await self._client.unregister_worker_plugin(f"{self._session}-{key}")

        with self._lock:
            self._users[key] -= 1
            if not self._users[key] and not self._closing:
                del self._users[key]
                asyncio.run_coroutine_threadsafe(forget(), self._loop)

    def _start(self, task: PackedCall) -> Future[Any]:
        def settle(future: Future[Any]) -> None:
            with self._lock:
                self._pending.discard(future)
            for key in task.needs:
                self._let_go(key)

        with self._lock:
            if self._closing:
                raise RuntimeError("cannot schedule new futures after shutdown")
            if self._client.status != "running":
                raise self._lost()
            self._users.update(task.needs)
            future = asyncio.run_coroutine_threadsafe(self._run(task), self._loop)
            self._pending.add(future)
        future.add_done_callback(settle)
        return future

    async def _run(self, task: PackedCall) -> Any:
        for _ in range(_ATTEMPTS):
            if self._client.status != "running":
                raise self._lost()
            try:
                reply = await self._client.submit(run_task, self._session, task, pure=False)
            except KilledWorker:
                reply = None
            except (CancelledError, OSError):
                raise self._lost() from None
            if reply is not None:
                return messages.unpack(reply)
            await asyncio.sleep(_PAUSE_SECONDS)
        # Not WorkerDied: the fault is the cluster's, and must not be recorded as a failed trial.
        raise OptirespError(
            f"The Dask workers at {self._shown} keep closing before a call ends. Check their logs "
            "and their limits on time and memory, then run the same command again."
        )

    async def _watch_workers(self) -> None:
        while self._client.status == "running":
            before = self._threads
            with suppress(OSError):
                self._threads = sum((await self._client.nthreads()).values())
            if before and not self._threads:
                message = f"The Dask scheduler at {self._shown} has no workers left; waiting."
                warnings.warn(message, OptirespWarning, stacklevel=1)
            await asyncio.sleep(_PAUSE_SECONDS)
