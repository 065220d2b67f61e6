"""Imports librosa without waiting for numba, and lets one process at a time fill numba's cache."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock, local
from traceback import walk_stack
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from optiresp._support.patching import may_patch

_IMPORTING = Lock()
_LONGEST_WAIT = 120.0


def load_librosa(module: str = "feature.spectral") -> Any:
    """librosa, with this module of it imported. Only a function that is called is ever compiled.

    The default brings in all the compiled code that features call; a smaller module is quicker.
    """
    with _IMPORTING:
        return _load(module)


def guard_own_use() -> None:
    """Give the same care to a user's own code, if that has imported librosa."""
    if "librosa" in sys.modules:
        load_librosa()


@cache
def _load(module: str) -> Any:
    import numba

    librosa = import_module("librosa")
    # A plain import of 0.11 compiles for 20 s. Later releases wait for a call by themselves.
    deferring: dict[str, Any] = {"vectorize": _left_to_numpy, "guvectorize": _on_first_call}
    stand_ins = {
        name: _for_librosa(getattr(numba, name), instead)
        for name, instead in deferring.items()
        if may_patch("librosa", "numba")
    }
    _guarded_cache()
    with _replaced(numba, **stand_ins):
        import_module(f"librosa.{module}")
    return librosa


@cache
def _guarded_cache() -> Path:
    """The folder in which numba keeps librosa's functions: the first of these that it can write."""
    import librosa
    import numba

    places = [
        numba.config.CACHE_DIR,
        Path(librosa.__file__).with_name("__pycache__"),
        user_cache_path("numba", appauthor=False),
    ]
    folder = next((Path(place).absolute() for place in places if place and _writable(place)), None)
    if folder is None:  # librosa would refuse to be imported, as on a read-only server
        folder = Path(_scratch().name)
        numba.config.CACHE_DIR = str(folder)
    _compile_in_turns(folder / "optiresp.lock")
    return folder


def _writable(folder: str | Path) -> bool:
    with suppress(OSError):
        Path(folder).mkdir(parents=True, exist_ok=True)
    return os.access(folder, os.W_OK)


@cache
def _scratch() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="optiresp-numba-")


def _compile_in_turns(path: Path) -> None:
    """Two processes that compile one function at once can leave a cache that crashes a third.

    numba's own lock covers reading, compiling and writing, but only within a process.
    """
    from numba.core import event

    from optiresp._support.locks import await_turn, lock_at

    # A forked process needs a lock of its own.
    lock_of, given_up, thread = cache(lambda process: lock_at(path)), set[int](), local()

    class Turns(event.Listener):
        def on_start(self, _: Any) -> None:
            thread.depth = getattr(thread, "depth", 0) + 1
            if thread.depth > 1 or os.getpid() in given_up:
                return
            callers = (frame.f_globals for frame, _ in walk_stack(sys._getframe()))
            # The user's own functions wait for nobody.
            if any(str(names.get("__name__")).startswith("librosa.") for names in callers):
                with suppress(OSError):  # the folder has gone, and the cache with it
                    if not await_turn(lock_of(os.getpid()), _LONGEST_WAIT):
                        given_up.add(os.getpid())

        def on_end(self, _: Any) -> None:
            thread.depth = max(getattr(thread, "depth", 0) - 1, 0)
            if not thread.depth:
                lock_of(os.getpid()).release()

    event.register("numba:compiler_lock", Turns())


@contextmanager
def _replaced(module: Any, **values: Any) -> Iterator[None]:
    before = {name: getattr(module, name) for name in values}
    vars(module).update(values)
    try:
        yield
    finally:
        vars(module).update(before)


def _for_librosa(decorator: Callable[..., Any], instead: Callable[..., Any]) -> Callable[..., Any]:
    """Another thread's functions still get numba's own decorator."""

    def stand_in(*arguments: Any, **options: Any) -> Any:
        if not sys._getframe(1).f_globals["__name__"].startswith("librosa."):
            return decorator(*arguments, **options)
        signatures, *rest = arguments
        return lambda function: instead(
            function, signatures, lambda chosen: decorator(chosen, *rest, **options)(function)
        )

    return stand_in


def _left_to_numpy(
    function: Callable[..., Any], signatures: list[str], compile_for: Callable[[list[str]], Any]
) -> Callable[..., Any]:
    """librosa's two functions of one number are NumPy expressions, which take arrays as well."""
    compiled = cache(lambda: compile_for(signatures))

    def call(values: Any) -> Any:
        array = np.asarray(values)
        listed = any(one.endswith(f"({array.dtype})") for one in signatures)
        return function(array) if listed else compiled()(values)  # numba has its own casts.

    return call


def _on_first_call(
    _: Callable[..., Any], signatures: list[str], compile_for: Callable[[list[str]], Any]
) -> Callable[..., Any]:
    """Only the loop for the array's own floats is compiled, unless the call needs another."""
    compiled = cache(lambda *chosen: compile_for(list(chosen)))

    def call(values: Any, *rest: Any) -> Any:
        if own := [one for one in signatures if f"({values.dtype}[" in one and "(float" in one]:
            with suppress(TypeError):  # Another argument is of a wider type.
                return compiled(*own)(values, *rest)
        return compiled(*signatures)(values, *rest)

    return call
