"""A network's own random numbers: they follow from its seed, and the caller's are left alone."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from optiresp._support.patching import may_patch
from optiresp.models.networks import runtime


class Seeding:
    """States of the global generators, from which Keras draws each layer's seed."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._states: Any = None

    @contextmanager
    def in_place(self) -> Iterator[None]:
        callers = _states()
        try:
            if self._states is None:
                runtime.keras().utils.set_random_seed(self._seed)
            else:
                _install(self._states)
            yield
            self._states = _states()
        finally:
            _install(callers)


def seed_variables(network: Any) -> list[Any]:
    """Each holds a layer's seed, such as Dropout's, and the count of its draws."""
    return [each for each in network.variables if each.name == "seed_generator_state"]


def _states() -> Any:
    hidden = [(owner, name, getattr(owner, name, None)) for owner, name in _hidden_places()]
    return random.getstate(), np.random.get_state(legacy=False), hidden  # noqa: NPY002


def _install(states: Any) -> None:
    pythons, numpys, hidden = states
    random.setstate(pythons)
    np.random.set_state(numpys)  # noqa: NPY002
    for owner, name, value in hidden:
        setattr(owner, name, value)


def _hidden_places() -> list[tuple[Any, str]]:
    """Where TensorFlow and Keras keep their global seeds. Neither has a call that reads them."""
    runtime.keras()
    if not may_patch("tensorflow", "keras"):
        return []
    from keras.src.backend.common.global_state import GLOBAL_STATE_TRACKER
    from tensorflow.python.eager.context import context

    kerases = [(GLOBAL_STATE_TRACKER, f"global_{x}") for x in ("random_seed", "seed_generator")]
    return [(context(), "_seed"), (context(), "_rng"), *kerases]
