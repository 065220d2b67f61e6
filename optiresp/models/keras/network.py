"""Calls a user's build function, and works out how the network that it returns is to be trained."""

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from scipy.special import expit, softmax

from optiresp._support.blame import where_in_own_code
from optiresp.errors import InputError
from optiresp.models.keras._errors import first_words
from optiresp.models.keras._losses import Probe
from optiresp.models.keras._optimisers import of_its_own, why_rate_is_fixed
from optiresp.models.keras._seeding import Seeding, seed_variables
from optiresp.models.networks import runtime

Shape = tuple[int, ...]

# Errors that only say that an axis of channels is missing, and so hide any other mistake.
_WANTS_CHANNELS = re.compile(
    r"expected (min_)?ndim=4|Kernel shape must|three integers|to unpack|tuple index out of range"
)
# The trainable variables that build functions have returned, by their ids.
_returned: WeakValueDictionary[int, Any] = WeakValueDictionary()


def build_network(
    function: Callable[..., Any], arguments: Mapping[str, Any], shape: Shape, seed: int
) -> tuple[Any, Shape]:
    """The network for items of this shape, and the shape in which it takes them."""
    name = getattr(function, "__name__", "build")
    for each in inspect.signature(function).parameters.values():
        named = each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        if named and each.default is each.empty and each.name not in {"input_shape", *arguments}:
            if "classes" in each.name:
                raise InputError(
                    f"`{name}` needs '{each.name}'. Call that argument `classes`, and it is given "
                    "their number."
                )
            raise InputError(
                f"`{name}` needs a value for '{each.name}'. Give that argument a default, which "
                "an untuned model uses too, or fix it in the study's `model`."
            )
    errors = {}
    for tried in (shape, (*shape, 1)) if len(shape) == 2 else (shape,):
        try:
            with Seeding(seed).in_place():
                network = function(input_shape=tried, **arguments)
                if isinstance(network, runtime.keras().Model) and not network.built:
                    network(np.zeros((2, *tried), np.float32))
            break
        except Exception as error:
            errors[tried] = error
    else:
        blamed = tried if _WANTS_CHANNELS.search(str(errors[shape])) else shape
        raise InputError(_failure(name, blamed, errors[blamed])) from errors[blamed]
    if not isinstance(network, runtime.keras().Model):
        found = "nothing" if network is None else f"a {type(network).__name__}"
        raise InputError(
            f"`{name}` has an argument called input_shape, so it must return a keras.Model, "
            f"but it returned {found}."
        )
    if not network.trainable_variables:
        raise InputError(f"the network of `{name}` has no trainable weights. Add a Dense layer.")
    if any(id(variable) in _returned for variable in network.trainable_variables):
        raise InputError(
            f"`{name}` uses the same trainable layer in every call, so one fold's test rows would "
            "have trained the next fold's network. Make or load the layer inside the function, "
            "or set its `trainable` to False."
        )
    _returned.update({id(variable): variable for variable in network.trainable_variables})
    for variable in seed_variables(network):  # A frozen base may have served an earlier network.
        if (state := variable.numpy())[1]:
            variable.assign([state[0], 0])
    return network, _shape_taken(name, network, tried)


def _failure(name: str, shape: Shape, error: Exception) -> str:
    place = f" in {place}" if (place := where_in_own_code(error)) else ""
    text = f"`{name}` failed{place}, with input_shape={shape}: {first_words(error)}."
    if len(shape) == 1 and re.search(r"ndim=[34]|Kernel shape must", str(error)):
        text += (
            " These features are columns. For a recurrent or convolutional layer, use frames, "
            "such as mfcc-frames, or begin with a Reshape layer."
        )
    return text


def _shape_taken(name: str, network: Any, shape: Shape) -> Shape:
    """The network may declare more axes of length 1 than the items have."""
    inputs, outputs = getattr(network, "inputs", None), getattr(network, "outputs", None)
    if not inputs or not outputs:
        return shape
    if len(inputs) > 1 or len(outputs) > 1:
        raise InputError(
            f"the network of `{name}` must have one input and one output, "
            f"but it has {len(inputs)} and {len(outputs)}."
        )
    declared = tuple(inputs[0].shape[1:])
    for ours in (shape, (*shape, 1), (1, *shape), (*shape, 1, 1)):
        if len(ours) == len(declared) and all(
            size in (None, own) for size, own in zip(declared, ours, strict=True)
        ):
            return ours
    raise InputError(
        f"the network of `{name}` takes items of shape {declared}, but the features have shape "
        f"{shape}. Begin it with keras.Input(input_shape)."
    )


def gives_logits(network: Any) -> bool:
    """Whether its loss is one of Keras's, set to expect scores that are not yet probabilities."""
    keras = runtime.keras()
    losses = keras.tree.flatten(getattr(network, "loss", None))
    configs = (loss.get_config() for loss in losses if type(loss) in vars(keras.losses).values())
    return any(config.get("from_logits") for config in configs)


def _are_shares(outputs: np.ndarray) -> bool:
    return outputs.shape[1] > 1 and outputs.min() >= 0 and np.allclose(outputs.sum(1), 1, atol=5e-3)


def _are_logits(network: Any, sample: np.ndarray, outputs: np.ndarray, targets: np.ndarray) -> bool:
    """Whether `outputs`, which are the network's for `sample`, must still be squashed."""
    if _are_shares(outputs) or isinstance(network.loss, str):
        return False
    probe = Probe(network, sample[0], len(targets), outputs.shape[1])
    if not (gives_logits(network) or probe.takes_logits(targets)):
        return False
    # A sigmoid marks its result, and Keras's losses then look behind it, whatever they were told.
    in_range = outputs.min() >= 0 and outputs.max() <= 1
    return not (in_range and hasattr(network(sample[:1], training=False), "_keras_logits"))


def _check_width(outputs: np.ndarray, classes: int) -> None:
    if outputs.shape[1:] != (classes,) and (classes, outputs.shape[1:]) != (2, (1,)):
        raise InputError(
            f"the network must give a probability for each of the {classes} classes, but an "
            f"item's output has shape {outputs.shape[1:]}. End it with "
            + ("" if outputs.ndim == 2 else "Flatten or a global pooling, and then ")
            + 'Dense(classes, activation="softmax").'
        )


def as_probabilities(outputs: np.ndarray, classes: int, *, logits: bool) -> np.ndarray:
    """A column for each class. A single output is the second class's."""
    _check_width(outputs, classes)
    values = outputs.astype(float)
    if logits:
        values = expit(values) if values.shape[1] == 1 else softmax(values, axis=1)
    if values.min() < 0 or values.max() > 1 + 1e-5:
        raise InputError(
            f"the network must give probabilities, but its outputs run from {values.min():.2g} to "
            f'{values.max():.2g}. Give its last layer activation="softmax", or compile it with a '
            "loss that has from_logits=True."
        )
    if values.shape[1] == 1:
        return np.hstack([1 - values, values]).clip(0, 1)
    values += 1e-30  # Separate sigmoids need not add up to 1, and may all be 0.
    return values / values.sum(axis=1, keepdims=True)


def complete(network: Any, outputs: np.ndarray, learning_rate: float | None) -> None:
    """Give it the loss and optimiser that it lacks. `outputs` are a sample of its own."""
    optimiser = getattr(network, "optimizer", None)
    optimiser = runtime.keras().optimizers.Adam() if optimiser is None else of_its_own(optimiser)
    loss = getattr(network, "loss", None)
    if loss is None and not overrides(network, "compute_loss"):
        loss = "sparse_categorical_crossentropy" if _are_shares(outputs) else "binary_crossentropy"
        network.compile(optimiser, loss)
    elif getattr(network, "optimizer", None) is None:
        network.compile(optimiser, loss)
    else:
        network.optimizer = optimiser
    if learning_rate is not None:
        if cause := why_rate_is_fixed(network.optimizer):
            raise InputError(
                f"the network's optimiser {cause}, so learning_rate cannot be set from "
                "outside. Make it an argument of the build function, or leave it out of `space`."
            )
        network.optimizer.learning_rate = learning_rate


def overrides(network: Any, method: str) -> bool:
    inherited = getattr(type(network), method) is getattr(runtime.keras().Model, method)
    return method in vars(network) or not inherited


def targets_by_class(network: Any, item: np.ndarray, classes: int, width: int) -> np.ndarray:
    """A row for each class, in the form that the loss was written for: one-hot, or its number."""
    if width > 1 and network.loss == "sparse_categorical_crossentropy":
        return np.arange(classes)
    return Probe(network, item, classes, width).targets()
