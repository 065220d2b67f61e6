"""Workers on this machine."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import cloudpickle

from optiresp.study.executors import forking, messages
from optiresp.study.executors.base import PackedCall, Shared, Workers
from optiresp.study.executors.pool import Pool


class LocalWorkers(Workers):
    """A thread for each worker process; neither is started until a call needs it."""

    local = True

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = Pool()
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="optiresp-worker")

    @property
    def capacity(self) -> int:
        return self._count

    def prepare(self, function: Callable[[], None], *, count: int) -> None:
        """Have `count` workers call `function` while they would otherwise be idle.

        Where processes can be copied, it is called once, and serves every later worker too.
        """
        if forking.POSSIBLE:
            self._pool.prepare(PackedCall(cloudpickle.dumps((function, (), {})), (), None))
        else:
            for _ in range(min(count, self._count)):
                self.submit(function)

    def release(self, handle: Shared) -> None:
        self._pool.held.pop(handle.key, None)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait=False, cancel_futures=cancel_futures)
        if cancel_futures:
            self._pool.close()
        if wait:
            self._finish()
        else:
            threading.Thread(target=self._finish).start()

    def _finish(self) -> None:
        try:
            self._threads.shutdown()
        finally:
            self._pool.close()

    def _hold(self, key: str, pickled: bytes) -> None:
        self._pool.held[key] = pickled

    def _holds(self, key: str) -> bool:
        return key in self._pool.held

    def _start(self, task: PackedCall) -> Future[Any]:
        values = {key: self._pool.held[key] for key in task.needs}
        return self._threads.submit(lambda: messages.unpack(self._pool.run(task, values)))
