"""Work on many files at once. The decoders release the GIL, and threads cannot outlive us."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Progress = Callable[[str, int, int], None]
Piece = TypeVar("Piece")
Answer = TypeVar("Answer")


def quiet(stage: str, done: int, total: int) -> None:
    """The progress callback that shows nothing."""


def each(
    work: Callable[[Piece], Answer],
    tasks: Sequence[Piece],
    stage: str,
    workers: int | None,
    progress: Progress,
) -> Iterator[tuple[Piece, Answer]]:
    """Each piece of work with its answer, in order. Few wait, so an interrupt acts at once."""
    if not tasks:
        return
    threads = workers or _cores()
    queued: deque[Future[Answer]] = deque()
    pool = ThreadPoolExecutor(threads)
    progress(stage, 0, len(tasks))
    try:
        for done, task in enumerate(tasks):
            ahead = tasks[done + len(queued) : done + 8 * threads]
            queued.extend(pool.submit(work, later) for later in ahead)
            yield task, queued.popleft().result()
            progress(stage, done + 1, len(tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
