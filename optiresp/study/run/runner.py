"""Keeps every worker busy with the calls of several jobs, which take turns."""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from optiresp._support.blame import where_in_own_code
from optiresp.errors import OptirespError
from optiresp.study.executors import LocalWorkers, Workers
from optiresp.study.record.journal import RunKey
from optiresp.study.run._sharing import SharedCall
from optiresp.study.run.jobs import Job, RunFailed, _failure_of
from optiresp.study.run.tuning import Call

_LEAST_OPEN_JOBS = 8


class Runner:
    """Several jobs are open at once, so that one sequential sampler leaves no worker idle."""

    def __init__(
        self, keys: Iterable[RunKey], open_job: Callable[[RunKey], Job], workers: Workers
    ) -> None:
        self.unopened = deque(keys)
        self.open_job = open_job
        self.workers = workers
        self.opened: set[Job] = set()
        self.turns: deque[Job] = deque()
        self.proposed: deque[tuple[Job, Call]] = deque()
        self.running: dict[Future[Any], list[tuple[Job, Call]]] = {}  # with all who wait for each
        # By repeat and fold: the calls that other methods may make too, and the runs yet to end.
        self._shared: dict[tuple[int, int], dict[Any, Future[Any]]] = {}
        self._unended = Counter((key.repeat, key.fold) for key in self.unopened)
        self.landed: SimpleQueue[Future[Any]] = SimpleQueue()
        self.failures: dict[str, RunFailed] = {}  # by method

    def run(self) -> list[RunFailed]:
        """Run everything that can be run. Returns the first failure of each method that had one."""
        try:
            return self._run()
        finally:
            for job in self.opened:
                job.close()

    def _run(self) -> list[RunFailed]:
        while True:
            self._record_landed(wait=False)
            self._submit()
            # A proposal can take milliseconds, so they are made while the workers are busy.
            if len(self.proposed) < self._width() and self._propose():
                continue
            if not self.running and not self.proposed:
                return list(self.failures.values())
            self._record_landed(wait=bool(self.running))

    def _width(self) -> int:
        """Locally, only what is being computed is in flight. A cluster's latency needs a queue."""
        return max(self.workers.capacity, 1) * (1 if isinstance(self.workers, LocalWorkers) else 4)

    def _submit(self) -> None:
        while self.proposed and len(self.running) < self._width():
            job, call = self.proposed.popleft()
            shared, key = {}, None
            if isinstance(call, SharedCall):
                shared, key = self._shared.setdefault((job.key.repeat, job.key.fold), {}), call.key
            if (future := shared.get(key)) is None:
                future = self.workers.submit_limited(call.seconds, call.function, *call.arguments)
                shared[key], self.running[future] = future, [(job, call)]
                future.add_done_callback(self.landed.put)
            elif future in self.running:
                self.running[future].append((job, call))
            else:
                self._record(job, call, future)

    def _record_landed(self, *, wait: bool) -> None:
        with suppress(Empty):
            # The timeout lets new cluster workers be noticed, and Ctrl-C on Windows.
            future = self.landed.get(block=wait, timeout=0.5)
            while True:
                for job, call in self.running.pop(future):
                    self._record(job, call, future)
                future = self.landed.get_nowait()

    def _record(self, job: Job, call: Call, future: Future[Any]) -> None:
        try:
            call.record(future)
        except RunFailed as failure:
            self.failures.setdefault(job.method.name, failure)
        if job.nearly_done and job in self.turns:
            self.turns.remove(job)
            self.turns.appendleft(job)

    def _end(self, key: RunKey) -> None:
        self._unended[fold := (key.repeat, key.fold)] -= 1
        if not self._unended[fold]:
            self._shared.pop(fold, None)

    def _propose(self) -> bool:
        """Take one call from the next job that has one. False if none has."""
        while True:
            self._open_jobs()
            open_jobs = len(self.turns)
            for _ in range(open_jobs):
                job = self.turns.popleft()
                call = self._next_call(job)
                if call or not (job.finished or job.method.name in self.failures):
                    self.turns.append(job)
                else:
                    self.opened.remove(job)
                    job.close()
                    self._end(job.key)
                if call:
                    self.proposed.append((job, call))
                    return True
            if len(self.turns) == open_jobs:
                return False

    def _next_call(self, job: Job) -> Call | None:
        if job.finished or job.method.name in self.failures:
            return None
        try:
            return job.next_call()
        except RunFailed as failure:
            self.failures[job.method.name] = failure
            return None
        except OptirespError as error:
            raise type(error)(f"{job.key}: {error}") from None
        except Exception as error:
            if not where_in_own_code(error):
                raise
            self.failures[job.method.name] = _failure_of(job.key, error)
            return None

    def _active(self) -> int:
        return sum(not job.waits_for_another for job in self.turns)

    def _open_jobs(self) -> None:
        wanted = max(_LEAST_OPEN_JOBS, 3 * self._width())
        # The last few join the others, since alone at the end they could not fill the workers.
        while self.unopened and (self._active() < wanted or len(self.unopened) < wanted // 2):
            key = self.unopened.popleft()
            if key.method in self.failures:
                self._end(key)
            else:
                self.turns.append(job := self.open_job(key))
                self.opened.add(job)
