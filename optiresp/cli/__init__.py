"""The `optiresp` command. Each command imports what it needs, so that --help answers at once."""

import atexit
import errno
import gc
import os
import signal
import sys
from types import FrameType
from typing import TYPE_CHECKING, Any

from optiresp._support.addresses import redact
from optiresp.cli import _own_process
from optiresp.errors import InputError, OptirespError

if TYPE_CHECKING:
    from optiresp.cli.commands import app

__all__ = ["app", "main"]


def __getattr__(name: str) -> Any:
    # Late, since `main` may start Python again.
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from optiresp.cli.commands import app

    return app


def main() -> None:
    """Exit with 0 when done, 2 for bad input, 130 when interrupted and 1 for anything else."""
    _own_process.begin()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # A batch system ends a job with SIGTERM, and a shell's background job has SIGINT ignored.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")  # a user's own model may import TensorFlow
    # Imports make a million objects and no garbage, and Python would search them again and again.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        from optiresp.cli.commands import app

        app(prog_name="optiresp")
    except SystemExit as end:
        if not end.code:
            _own_process.succeed()
        elif end.code == 130:
            _say("Interrupted. Finished work is kept, and the same command goes on from it.")
        raise
    except Exception as error:
        if os.environ.get("OPTIRESP_DEBUG"):
            raise
        _say(f"error: {_explain(error)}")
        sys.exit(2 if isinstance(error, InputError) else 1)


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def _explain(error: Exception) -> str:
    if isinstance(error, OptirespError):
        return str(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"there is no room to write ({error.strerror}). Finished work is kept: "
            "free some space, and the same command goes on from it."
        )
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    return f"{type(error).__name__}: {error}. Set OPTIRESP_DEBUG=1 to see where this came from."


def _say(text: str) -> None:
    print(redact(text), file=sys.stderr)
