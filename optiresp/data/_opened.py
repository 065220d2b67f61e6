"""Which sheets and notes a layout reads, noted as it reads them, so that none need say."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

Opened = dict[Path, dict[str, list[str]]]  # for each file, its columns by their use
_OPENED: ContextVar[Opened] = ContextVar("opened")


@contextmanager
def watching() -> Iterator[Opened]:
    token = _OPENED.set(opened := {})  # type: ignore[var-annotated]
    try:
        yield opened
    finally:
        _OPENED.reset(token)


def noted(path: Path, columns: dict[str, list[str]] | None = None) -> Path:
    _OPENED.get({})[path] = columns or {}
    return path
