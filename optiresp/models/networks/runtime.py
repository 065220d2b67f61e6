"""Starts TensorFlow quietly, on the CPU, and so that a seed decides every result."""

import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

from optiresp.models.networks import xla_options

_ENVIRONMENT = {
    "TF_CPP_MIN_LOG_LEVEL": "3",
    # oneDNN's kernels round differently from run to run, and announce themselves.
    "TF_ENABLE_ONEDNN_OPTS": "0",
    "KERAS_BACKEND": "tensorflow",
}


@cache
def tensorflow() -> Any:
    """The `tensorflow` module, with as many threads as `OMP_NUM_THREADS` allows."""
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    with _silence():
        with _without_keras():
            import tensorflow as tf

        tf.get_logger().setLevel(logging.ERROR)
        with xla_options.starting(tf.__version__):
            _start_devices(tf)
    return tf


def _start_devices(tf: Any) -> None:
    # Refused if the caller has already used TensorFlow; their settings then stand.
    with suppress(RuntimeError):
        tf.config.set_visible_devices([], "GPU")
        threads = os.environ.get("OMP_NUM_THREADS", "")
        if threads.isdecimal():
            tf.config.threading.set_intra_op_parallelism_threads(int(threads))
            tf.config.threading.set_inter_op_parallelism_threads(1)
    tf.constant(0)


@cache
def keras() -> Any:
    """The `keras` module, on the TensorFlow that `tensorflow` sets up."""
    tensorflow()
    with _silence():
        import keras

    return keras


@contextmanager
def _without_keras() -> Iterator[None]:
    """Make TensorFlow skip its optional import of Keras, which takes as long as the rest."""
    name = "keras.src.optimizers"
    hidden = "keras" not in sys.modules
    if hidden:
        sys.modules[name] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        if hidden:
            del sys.modules[name]


@contextmanager
def _silence() -> Iterator[None]:
    """Drop what is written to the standard error's descriptor, as C++ libraries do."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with open(os.devnull, "w") as nowhere, warnings.catch_warnings():  # noqa: PTH123
            warnings.simplefilter("ignore")
            os.dup2(nowhere.fileno(), 2)
            yield
    finally:
        sys.stderr.flush()
        os.dup2(saved, 2)
        os.close(saved)
