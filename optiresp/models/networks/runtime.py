"""Starts TensorFlow quietly, and leaves the caller's settings and environment as they were."""

import gc
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import RLock
from typing import Any

from optiresp._support.patching import may_patch
from optiresp.models.libraries import load
from optiresp.models.networks import xla_options

_silencing = RLock()


@cache
def tensorflow() -> Any:
    """The `tensorflow` module, with its devices started."""
    tf = import_tensorflow()
    with silence(), xla_options.starting(tf.__version__), tf.device("/CPU:0"):
        tf.constant(0)
    return tf


def import_tensorflow() -> Any:
    """The module alone. With no device started, the process can still be forked."""
    with silence(), _without_keras():
        return _import("tensorflow")


@cache
def keras() -> Any:
    """The `keras` module, on whichever backend the caller has chosen."""
    tensorflow()
    with silence():
        return _import("keras")


def _import(library: str) -> Any:
    """Import the library, and take back the environment variables that it sets for itself."""
    before, collecting = dict(os.environ), gc.isenabled()
    gc.disable()  # It makes many objects and no garbage.
    try:
        return load(library)
    finally:
        if collecting:
            gc.enable()
        for name, value in dict(os.environ).items():
            if name not in before:
                del os.environ[name]
            elif value != before[name]:
                os.environ[name] = before[name]


@contextmanager
def _without_keras() -> Iterator[None]:
    """Make TensorFlow skip its optional import of Keras, which takes as long as the rest."""
    name = "keras.src.optimizers"
    hidden = "keras" not in sys.modules and may_patch("tensorflow")
    if hidden:
        sys.modules[name] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        if hidden:
            del sys.modules[name]


@contextmanager
def silence() -> Iterator[None]:
    """Drop what is written to the standard error's descriptor, as C++ libraries do."""
    with _silencing, open(os.devnull, "w") as nowhere:  # noqa: PTH123
        sys.stderr.flush()
        saved = os.dup(2)
        try:
            os.dup2(nowhere.fileno(), 2)
            with warnings.catch_warnings(action="ignore"):
                yield
        finally:
            sys.stderr.flush()
            os.dup2(saved, 2)
            os.close(saved)
