"""Spares a process of ours the work that libraries do on import, and that no study needs."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from threading import active_count
from typing import Any

from optiresp._support.patching import may_patch


@contextmanager
def without(*libraries: str) -> Iterator[None]:
    """For libraries that another imports only because they happen to be installed.

    In the block they cannot be imported, unless they have been, or another thread may try.
    """
    allowed = active_count() == 1 and may_patch("python")
    hidden = [name for name in libraries if allowed and name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            sys.modules.pop(name, None)


class _AsWritten(dict[str, list[str]]):
    """Stands in for SciPy's parsed docstring. SciPy drops the first line, a signature."""

    def __init__(self, function: Any) -> None:
        super().__init__(Notes=[])
        self._text = function.__doc__ or ""

    def __str__(self) -> str:
        return f"\n{self._text}"


def import_matplotlib() -> None:
    """Without the tables of properties that it would compose for each class's docstring."""
    if may_patch("matplotlib") and "matplotlib" not in sys.modules:
        inspector = import_module("matplotlib.artist").ArtistInspector
        describe, inspector.pprint_setters = inspector.pprint_setters, lambda *_, **__: []
        try:
            import_module("matplotlib.figure")
        finally:
            inspector.pprint_setters = describe


@contextmanager
def without_scipys_notes() -> Iterator[None]:
    """SciPy parses hundreds of its docstrings, to add a note on the kinds of array they take."""
    if not may_patch("scipy"):
        yield
        return
    module: Any = import_module("scipy._lib._array_api")
    parser, module.FunctionDoc = module.FunctionDoc, _AsWritten
    try:
        yield
    finally:
        module.FunctionDoc = parser
