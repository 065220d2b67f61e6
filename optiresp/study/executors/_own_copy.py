"""The original of the workers, made by copying `optiresp run`'s own process. Linux only.

A new process would import the same libraries again, which is a fifth of a small study. A copy
is fit to be a worker only if the command began as a worker does: with a fixed hash seed, and
with one thread for each library.
"""

import atexit
import gc
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock, active_count

from optiresp.study.executors.forking import Copy
from optiresp.study.executors.tether import Tethered
from optiresp.study.executors.worker import serve

_spare: list[Tethered] = []
_narrowed = False


class _OwnCopy(Copy):
    """In the copy, making it never returns: it serves calls, and then raises SystemExit."""

    def __init__(self) -> None:
        (its_stdin, requests), (replies, its_stdout) = os.pipe(), os.pipe()
        # Python counts the thread of Arrow's allocator, which looks after its own forking.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self.pid = os.fork()
        if not self.pid:
            os.setsid()
            os.dup2(its_stdin, 0)
            os.dup2(its_stdout, 1)
            for end in (its_stdin, requests, replies, its_stdout):
                os.close(end)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            atexit.unregister(gc.freeze)  # Files that a call left open must be found and flushed.
            serve()
            sys.exit()
        os.close(its_stdin)
        os.close(its_stdout)
        self.stdin, self.stdout = os.fdopen(requests, "wb"), os.fdopen(replies, "rb")
        self._ask: Callable[..., int | None] = lambda function, pid: function(pid)
        self._status, self._polling = None, Lock()


def keep_a_copy(*, narrowed: bool) -> None:
    """For the next pool. `narrowed`: this process was held to one thread only for the copy."""
    global _narrowed
    _narrowed = narrowed
    if active_count() == 1:
        try:
            _spare.append(copy := Tethered.adopt(_OwnCopy()))
        except OSError:  # If there can be no copy, a new process is only slower.
            return
        atexit.register(lambda: copy in _spare and copy.close())


def take_the_copy() -> Tethered | None:
    return _spare.pop() if _spare else None


@contextmanager
def on_all_cores(cores: int) -> Iterator[None]:
    """For large matrix products in this process, which `keep_a_copy` has left with one thread."""
    if not _narrowed:
        yield
        return
    from threadpoolctl import threadpool_limits

    with threadpool_limits(cores, user_api="blas"):
        yield
