"""What a traced step is known to do as Keras's `fit` does, and the check for all else."""

from collections.abc import Sequence
from inspect import isfunction
from typing import Any

import numpy as np

from optiresp._support.fingerprint import fingerprint
from optiresp.models.keras.network import overrides
from optiresp.models.keras.program import Program, Untraceable
from optiresp.models.keras.training import Batch, values_of
from optiresp.models.networks import runtime

# The tests train each of these both ways. Comparing a step would add a third to a short trial.
KNOWN_LAYERS = {
    *("InputLayer", "Dense", "Activation", "ReLU", "LeakyReLU", "Softmax", "Flatten", "Reshape"),
    *("Dropout", "SpatialDropout1D", "GaussianNoise", "BatchNormalization", "LayerNormalization"),
    *("Conv1D", "Conv2D", "MaxPooling1D", "MaxPooling2D", "AveragePooling1D", "AveragePooling2D"),
    *("GlobalAveragePooling1D", "GlobalAveragePooling2D", "GlobalMaxPooling1D"),
    *("LSTM", "LSTMCell", "GRU", "GRUCell", "SimpleRNN", "SimpleRNNCell", "Bidirectional"),
    *("Add", "Concatenate"),
}
_STEPS_OF_FIT = ("fit", "train_step", "make_train_function")


def refuse_own_training(network: Any) -> None:
    for method in _STEPS_OF_FIT:
        if overrides(network, method):
            raise Untraceable(f"it has its own {method}")
    if network.run_eagerly:
        raise Untraceable("it was compiled with run_eagerly")


def is_known(network: Any) -> bool:
    """Whether it is made of known layers alone, and has one of Keras's losses."""
    keras, loss = runtime.keras(), network.loss
    plain_loss = isinstance(loss, str) or type(loss) in vars(keras.losses).values()
    return plain_loss and not overrides(network, "compute_loss") and all(map(_known, _all(network)))


def _known(layer: Any) -> bool:
    kind = type(layer)
    return (
        kind.__module__.startswith("keras.")
        and kind.__name__ in {*KNOWN_LAYERS, "Sequential", "Functional"}
        and layer.compute_dtype == "float32"
        and not getattr(layer, "stateful", False)
        and getattr(layer, "groups", 1) == 1
    )


def _all(network: Any) -> list[Any]:
    return list(network._flatten_layers())


def outline(network: Any) -> str:
    """The settings and the code of its layers and loss, which a global of the user's may change."""

    def settings(part: Any) -> Any:
        try:
            return without_names(part.get_config()), getattr(part, "compute_dtype", None)
        except Exception:  # It is a name or a function, or cannot describe itself.
            return part if isinstance(part, str) else None

    def without_names(value: Any) -> Any:
        if isinstance(value, dict):
            numbered = ("name", "shared_object_id")
            return [without_names(each) for key, each in value.items() if key not in numbered]
        return list(map(without_names, value)) if isinstance(value, list | tuple) else value

    parts = [*_all(network), getattr(network, "loss", None)]
    code = [part if isfunction(part) else getattr(part, "function", type(part)) for part in parts]
    with runtime.silence():
        leaves = [settings(each) for each in parts if not isinstance(each, runtime.keras().Model)]
    return f"{leaves} {fingerprint(code)}"


class _Recorder:
    """Stands in for the optimiser in Keras's own step, and keeps the gradients."""

    def scale_loss(self, loss: Any) -> Any:
        return loss

    def apply_gradients(self, pairs: Any) -> None:
        self.slopes = [np.asarray(slope) for slope, _ in pairs]


def compare_steps(network: Any, backward: Program, data: Batch) -> None:
    """Two steps, so that what the first leaves behind counts too. The network is put back."""
    trainable, others = network.trainable_variables, network.non_trainable_variables
    weights, state = values_of(trainable), values_of(others)
    before, optimiser = [*weights, *state], network.optimizer
    network.optimizer = recorder = _Recorder()
    try:
        for rows in np.split(np.linspace(0, len(data[0]) - 1, 15, dtype=int), [8]):
            batch = [array[rows] for array in data]
            network.train_step(tuple(map(runtime.keras().ops.convert_to_tensor, batch)))
            results = backward(*batch, *weights, *state)
            slopes, state = results[: len(weights)], results[len(weights) :]
            alike = _close(slopes, recorder.slopes) and _close(weights, values_of(trainable))
            if not (alike and _close(state, values_of(others))):
                raise Untraceable("a compiled step of it differs from Keras's own")
    finally:
        network.optimizer = optimiser
        for variable, value in zip([*trainable, *others], before, strict=True):
            variable.assign(value)


def _close(ours: Sequence[np.ndarray], theirs: Sequence[np.ndarray]) -> bool:
    """Seeds must be equal. A gradient that should be 0 is rounding, on the scale of the others."""
    sizes = [abs(each).max(initial=0) if each.dtype.kind == "f" else 0 for each in theirs]
    return all(
        np.allclose(one, other, rtol=0, atol=1e-3 * size + 1e-5 * max(sizes))
        if other.dtype.kind == "f"
        else np.array_equal(one, other)
        for one, other, size in zip(ours, theirs, sizes, strict=True)
    )
