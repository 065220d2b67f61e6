"""The scikit-learn side of a user's Keras network."""

import inspect
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any, ClassVar, Self
from weakref import WeakKeyDictionary

import joblib
import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.class_weight import compute_sample_weight

from optiresp._support.patching import may_patch
from optiresp.errors import InputError
from optiresp.models.fitting import FrameClassifier
from optiresp.models.keras import network as networks
from optiresp.models.keras._errors import described
from optiresp.models.keras._losses import Probe
from optiresp.models.keras._matching import outline
from optiresp.models.keras._seeding import Seeding
from optiresp.models.keras.tracing import Traces, traces_of
from optiresp.models.keras.training import Batch, shuffled, values_of
from optiresp.models.networks.estimator import seed_of
from optiresp.models.rules import CLASS_WEIGHT, COUNT, NOTHING, POSITIVE

# Kept outside the classifier, which must hold only what can be saved.
_traces: WeakKeyDictionary[Any, Traces] = WeakKeyDictionary()


class KerasClassifier(FrameClassifier):
    """Trains the network that `build` returns, on standardised columns, frames or images.

    Args:
        build: takes `input_shape`, and returns a `keras.Model`. If it has arguments called
            `classes`, or called as the settings below are, it is given those too.
        arguments: the other arguments of `build`.
        learning_rate: by default that of a compiled network's optimiser, or Adam's 0.001.

    Attributes:
        network_: the trained `keras.Model`. It takes `(item - mean_) / scale_`.
    """

    _rules: ClassVar = {
        "epochs": [COUNT],
        "batch_size": [COUNT],
        "learning_rate": [POSITIVE, NOTHING],
        "class_weight": CLASS_WEIGHT,
    }

    def __init__(
        self,
        build: Callable[..., Any],
        *,
        arguments: dict[str, Any] | None = None,
        epochs: int = 30,
        batch_size: int = 32,
        learning_rate: float | None = None,
        class_weight: Any = None,
        random_state: int | None = None,
    ) -> None:
        self.build = build
        self.arguments = arguments
        self.epochs = epochs
        self.batch_size = batch_size
        self.learning_rate = learning_rate
        self.class_weight = class_weight
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        return next(self.staged_fit(X, y, stages=1))

    def staged_fit(self, X: ArrayLike, y: ArrayLike, stages: int = 5) -> Iterator[Self]:
        """Yield this classifier, ready to predict, after each equal share of its epochs.

        A pruner can stop it between stages. After the last, it is exactly what `fit` gives.
        """
        items, labels = self._training_items(X, y)
        self.seed_ = seed_of(self.random_state)
        network = self.new_network()
        traces = _traces[network] = traces_of(self._identity(network))
        with Seeding(self.seed_).in_place():
            data = self._prepare(network, traces, self._shaped(items), labels)
            training = traces.training(network, data)
        self.network_ = network
        seeding, rng = Seeding(self.seed_), np.random.default_rng(self.seed_)
        ends = [-(-self.epochs * stage // stages) for stage in range(1, stages + 1)]
        if networks.overrides(network, "fit"):  # It cannot be paused.
            ends = [self.epochs] * stages
        for done, end in pairwise([0, *ends]):
            if end > done:
                epochs = [shuffled(len(items), self.batch_size, rng) for _ in range(done, end)]
                try:
                    with seeding.in_place():
                        training.train(data, epochs)
                except Exception as error:
                    cause = f"the network cannot be trained ({described(error)})."
                    raise InputError(cause) from error
            if not all(np.isfinite(values).all() for values in values_of(network.weights)):
                raise InputError("the network's weights overflowed. Lower learning_rate.")
            yield self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        items = self._shaped(self._items(X))
        if self.network_ not in _traces:
            _traces[self.network_] = Traces()
        outputs = _traces[self.network_].outputs(self.network_, items)
        return networks.as_probabilities(outputs, len(self.classes_), logits=self.logits_)

    def new_network(self) -> Any:
        """The untrained network, for the data that `fit` was given."""
        shape = tuple(map(int, self.item_shape_))
        network, self.input_shape_ = networks.build_network(
            self.build, self._arguments(), shape, self.seed_
        )
        return network

    def _arguments(self, classes: int = 0) -> dict[str, Any]:
        offered = self.get_params(deep=False) | {"classes": classes or len(self.classes_)}
        del offered["build"], offered["arguments"]
        taken = inspect.signature(self.build).parameters
        given = {name: offered[name] for name in taken if offered.get(name) is not None}
        return given | (self.arguments or {})

    def _identity(self, network: Any) -> Hashable:
        """All that the network's structure can depend on."""
        if may_patch("tensorflow", "keras"):
            with suppress(Exception):  # An argument cannot be pickled, so nothing is shared.
                given = self._arguments(), self.item_shape_, self.seed_, outline(network)
                return self.build, joblib.hash(given)
        return object()

    def _prepare(
        self, network: Any, traces: Traces, items: np.ndarray, labels: np.ndarray
    ) -> Batch:
        """Check and compile the network, and give the data in the form that its loss takes."""
        classes = len(self.classes_)
        sample = np.random.default_rng(0).standard_normal((8, *self.input_shape_), np.float32)
        try:
            outputs = traces.outputs(network, sample)
        except Exception as error:
            raise InputError(
                f"the network cannot take a batch of shape {sample.shape}, or does not give one "
                f"array for it ({described(error)})."
            ) from error
        networks._check_width(outputs, classes)
        if outputs.shape[1] == 1 and np.allclose(outputs, 1):
            raise InputError(
                "the network's one output is always 1, as the softmax of one unit is. End it with "
                'Dense(1, activation="sigmoid") or Dense(classes, activation="softmax").'
            )
        # A function that takes the rate and compiles has used it already, perhaps in a schedule.
        used = network.compiled and "learning_rate" in inspect.signature(self.build).parameters
        networks.complete(network, outputs, None if used else self.learning_rate)
        width = outputs.shape[1]
        if (targets := traces.targets.get(classes)) is None:
            targets = networks.targets_by_class(network, sample[0], classes, width)
            traces.targets[classes] = targets
        self.logits_ = networks._are_logits(network, sample, outputs, targets)
        networks.as_probabilities(outputs, classes, logits=self.logits_)
        if self.class_weight is None:
            return items, targets[labels]
        weights = compute_sample_weight(self._weights_by_index(self.class_weight), labels)
        probe = Probe(network, sample[0], classes, width)
        return items, targets[labels], probe.shaped_weights(targets, weights.astype(np.float32))

    def _shaped(self, items: np.ndarray) -> np.ndarray:
        return items.reshape(len(items), *self.input_shape_)

    def _takes(self, rank: int) -> bool:
        return True
