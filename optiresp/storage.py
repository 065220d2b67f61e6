"""Where cached files live, and how a file is replaced without ever being half written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from platformdirs import user_cache_path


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
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
