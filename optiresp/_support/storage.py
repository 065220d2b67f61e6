"""Where cached files live, and how a file is replaced without ever being half written."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from platformdirs import user_cache_path

from optiresp.errors import OptirespError

# Windows also holds a file for a moment while a virus scanner or another study reads it.
_PAUSES = (0.05, 0.2, 0.75)


class FileInUse(OptirespError, PermissionError):
    """A file cannot be replaced, as on Windows while Excel has it open."""


def cache_folder(kind: str) -> Path:
    """The folder for one kind of cached file, under `OPTIRESP_CACHE` or the user's cache."""
    folder = Path(os.environ.get("OPTIRESP_CACHE") or user_cache_path("optiresp")) / kind
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file beside `path`; it becomes `path` only if the block succeeds."""
    scratch = path.with_name(f".{uuid4().hex[:8]}.{path.name}")
    try:
        yield scratch
        _replace(scratch, path)
    except OSError as error:
        if str(error.filename) == str(scratch):  # a name that means nothing to the user
            error.filename = str(path)
            del error.filename2
        raise
    finally:
        with suppress(OSError):
            scratch.unlink()


def _replace(scratch: Path, path: Path) -> None:
    for pause in (0, *_PAUSES):
        if pause:
            time.sleep(pause)
        with suppress(PermissionError):
            scratch.replace(path)
            return
    raise FileInUse(
        f"'{path}' cannot be replaced: it is open in another program, such as Excel, or is "
        "read-only. Close it and run the same command again. No finished work is lost."
    )
