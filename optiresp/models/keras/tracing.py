"""What is traced of a network, kept for its other folds and trials; and when nothing can be."""

import warnings
from collections.abc import Hashable
from functools import lru_cache
from typing import Any

import numpy as np

from optiresp._support.patching import why_plain
from optiresp.errors import OptirespWarning
from optiresp.models.keras._errors import first_words
from optiresp.models.keras._matching import compare_steps, is_known, refuse_own_training
from optiresp.models.keras.passes import backward_pass, forward_pass
from optiresp.models.keras.program import Program, Untraceable
from optiresp.models.keras.training import Batch, KerasTraining, TracedTraining, values_of
from optiresp.models.keras.updates import _refuse_unusual
from optiresp.models.networks import runtime

# Items are predicted in parts of about this many input values, to bound the memory.
_PART = 200_000


class Traces:
    """Serves networks that differ only in their variables' values. It holds none of them."""

    def __init__(self) -> None:
        self.targets: dict[int, np.ndarray] = {}  # `targets_by_class`, by the number of classes
        self._forward: Program | None = None
        self._backward: dict[int, Program] = {}  # by the arrays in a batch: row weights or none
        self._obstacle = why_plain("tensorflow", "keras")
        self._predicts = runs_on_the_cpu() and not self._obstacle

    def outputs(self, network: Any, items: np.ndarray) -> np.ndarray:
        size = max(1, _PART // items[0].size)
        parts = np.split(items, range(size, len(items), size))
        if self._predicts:
            try:
                self._forward = self._forward or forward_pass(network, items)
                values = values_of(network.variables)
                return np.concatenate([self._forward(part, *values)[0] for part in parts])
            except Exception:  # If the network is at fault, Keras says so below.
                self._predicts = False
        to_numpy = runtime.keras().ops.convert_to_numpy
        return np.concatenate([to_numpy(network(part, training=False)) for part in parts])

    def training(self, network: Any, data: Batch) -> TracedTraining | KerasTraining:
        if not runs_on_the_cpu():
            return KerasTraining(network)
        if not self._obstacle:
            try:
                refuse_own_training(network)
                _refuse_unusual(network.optimizer, network.trainable_variables)
                return TracedTraining(network, network.optimizer, self._gradient(network, data))
            except Untraceable as error:
                self._obstacle = str(error)
            except Exception as error:
                self._obstacle = f"it could not be compiled ({first_words(error)[:160]})"
        network.run_eagerly = network.run_eagerly or self._needs_values(network, data[0])
        notice = f"The network is trained by Keras's own, slower `fit`, since {self._obstacle}."
        warnings.warn(notice, OptirespWarning, stacklevel=2)
        return KerasTraining(network)

    def _needs_values(self, network: Any, items: np.ndarray) -> bool:
        """Whether `fit` could not trace it either, as when a layer calls NumPy."""
        if self._predicts:
            return False
        tf = runtime.tensorflow()
        try:
            with runtime.silence():
                call = tf.function(lambda batch: network(batch), autograph=False)
                call.get_concrete_function(tf.TensorSpec((None, *items.shape[1:])))
        except Exception:
            return True
        return False

    def _gradient(self, network: Any, data: Batch) -> Program:
        if len(data) not in self._backward:
            backward = backward_pass(network, data)
            with runtime.silence():
                if is_known(network):  # Some operations are refused only when they run.
                    variables = [*network.trainable_variables, *network.non_trainable_variables]
                    backward(*(array[:2] for array in data), *values_of(variables))
                else:
                    compare_steps(network, backward, data)
            self._backward[len(data)] = backward
        return self._backward[len(data)]


@lru_cache(maxsize=8)
def traces_of(identity: Hashable) -> Traces:
    return Traces()


def runs_on_the_cpu() -> bool:
    """On a GPU, or with another backend, everything is left to Keras."""
    gpus = runtime.tensorflow().config.list_logical_devices("GPU")
    return runtime.keras().backend.backend() == "tensorflow" and not gpus
