"""Workers that begin as copies of one that has already imported the libraries. Linux only.

The original does nothing else: it has no threads to lose in a copy, and no call can alter it.
"""

import os
import signal
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from subprocess import TimeoutExpired
from threading import Lock
from typing import Any

from optiresp.study.executors.worker import serve

# macOS's own libraries are not safe to use after a fork.
POSSIBLE = sys.platform == "linux"


class Copy:
    """Looks like a `Popen`. `ask` runs a function in the original, which is the copy's parent."""

    def __init__(self, ask: Callable[..., Any]) -> None:
        self._ask = ask
        self._status: int | None = None
        self._polling = Lock()
        (its_stdin, requests), (replies, its_stdout) = os.pipe(), os.pipe()
        self.stdin, self.stdout = os.fdopen(requests, "wb"), os.fdopen(replies, "rb")
        try:
            ours = Path("/proc/self/fd").resolve()
            self.pid: int = ask(_fork, ours / str(its_stdin), ours / str(its_stdout))
        except BaseException:
            self.stdin.close()
            self.stdout.close()
            raise
        finally:
            os.close(its_stdin)
            os.close(its_stdout)

    def poll(self) -> int | None:
        with self._polling:  # The original can tell a status only once.
            if self._status is None:
                try:
                    self._status = self._ask(_exit_status, self.pid)
                except (EOFError, OSError):  # It has gone, so nothing could watch this copy.
                    self.kill()
                    self._status = -signal.SIGKILL
            return self._status

    def wait(self, timeout: float | None = None) -> int:
        began = time.monotonic()
        while (status := self.poll()) is None:
            if timeout is not None and time.monotonic() - began >= timeout:
                raise TimeoutExpired("worker", timeout)
            time.sleep(0.005)
        return status

    def kill(self) -> None:
        if self._status is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)


def _fork(requests: Path, replies: Path) -> int:
    """In the original, returns the copy's id. In the copy, serves calls until it is dismissed."""
    with requests.open("rb") as reading, replies.open("wb") as writing:
        # Python counts the thread of Arrow's allocator, which looks after its own forking.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            if pid := os.fork():
                return pid
        os.setsid()
        os.dup2(reading.fileno(), 0)
        os.dup2(writing.fileno(), 1)
    if generator := sys.modules.get("numpy.random"):
        generator.seed()  # or every copy would draw the same numbers
    serve()
    return 0  # The original's pipes read as empty here, so its loop ends too.


def _exit_status(pid: int) -> int | None:
    ended, status = os.waitpid(pid, os.WNOHANG)
    return os.waitstatus_to_exitcode(status) if ended else None
