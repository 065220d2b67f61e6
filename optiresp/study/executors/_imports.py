"""Spares a process the libraries that another imports only because they happen to be installed."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import active_count

from optiresp._support.patching import may_patch


@contextmanager
def without(*libraries: str) -> Iterator[None]:
    """In the block they cannot be imported, unless they have been, or another thread may try."""
    allowed = active_count() == 1 and may_patch("python")
    hidden = [name for name in libraries if allowed and name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            sys.modules.pop(name, None)
