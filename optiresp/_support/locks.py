"""Locks between processes, also on a disk without `flock`, and never an endless wait."""

import errno
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from optiresp.errors import OptirespWarning

QUIET_SECONDS = 15.0


def lock_at(path: Path) -> BaseFileLock:
    """The system's lock, which it frees however a process ends; or else a marker file."""
    if sys.platform != "win32":
        import fcntl

        try:
            with TemporaryFile(dir=path.parent) as probe:
                fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                return SoftFileLock(path)
    return FileLock(path)


def advice_if_left_behind(lock: BaseFileLock) -> str:
    """Empty for a lock that the system frees."""
    if not isinstance(lock, SoftFileLock):
        return ""
    return (
        " This disk keeps the lock of a process that was killed. If none is running, on any "
        f"machine, remove '{lock.lock_file}'."
    )


def await_turn(lock: BaseFileLock, seconds: float) -> bool:
    """Acquire the lock, or give up with a notice. A marker may be stale, so gets a short wait."""
    with suppress(Timeout):
        return bool(lock.acquire(timeout=QUIET_SECONDS))
    advice = advice_if_left_behind(lock)
    seconds = QUIET_SECONDS if advice else seconds
    notice = (
        f"Another process holds the lock '{lock.lock_file}'. This one waits {seconds:.0f} s more, "
        f"and then goes on without it.{advice}"
    )
    warnings.warn(notice, OptirespWarning, stacklevel=2)
    with suppress(Timeout):
        return bool(lock.acquire(timeout=seconds))
    return False


@contextmanager
def in_turn(path: Path, seconds: float = 60) -> Iterator[None]:
    """For work that two processes had better not do at once."""
    await_turn(lock := lock_at(path), seconds)
    try:
        yield
    finally:
        lock.release()
