"""Convolutional classifiers: one along time for frames, and that of Sangle and Gaikwad (2023)."""

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state

from optiresp.errors import InputError
from optiresp.models.base import Model
from optiresp.models.fitting import FrameClassifier
from optiresp.models.images.augmentation import augment
from optiresp.models.images.layers import Stack, Variation, Weights
from optiresp.models.rules import (
    COUNT,
    POSITIVE,
    SHARE,
    one_of,
)
from optiresp.models.spaces import floats, integers

TRAINING = {
    "dropout": [SHARE],
    "epochs": [COUNT],
    "batch_size": [COUNT],
    "learning_rate": [POSITIVE],
}


def fit_stack(
    owner: Any, stack: Stack, items: np.ndarray, labels: np.ndarray, vary: Variation | None = None
) -> Weights:
    """Train a new stack as the settings of the classifier `owner` say."""
    rng = np.random.default_rng(check_random_state(owner.random_state).randint(2**31 - 1))
    return stack.train(
        stack.start(items.shape[1:], len(owner.classes_), rng),
        items,
        labels,
        epochs=owner.epochs,
        batch_size=owner.batch_size,
        learning_rate=float(owner.learning_rate),
        rng=rng,
        vary=vary,
    )


@dataclass(kw_only=True, eq=False, repr=False)
class Cnn(FrameClassifier):
    """Two convolutions with pooling, then dense layers. The defaults are Table 1's.

    With `over="image"`, 3 x 3 kernels move along both axes; the maps are flattened into layers of
    `units` and 125. With `over="time"`, a kernel spans 5 frames and every coefficient; the maps
    are averaged over time into one layer of `units`. The second convolution has half as many
    `filters` again as the first. `masking` above 0 turns on augmentation, and is the largest share
    of the frames, and of the coefficients, that it hides.
    """

    _rules: ClassVar = {
        "over": [one_of("image", "time")],
        "filters": [COUNT],
        "units": [COUNT],
        "masking": [SHARE],
        **TRAINING,
    }

    over: str = "image"
    filters: int = 24
    units: int = 32
    dropout: float = 0.25
    masking: float = 0.0
    epochs: int = 100
    batch_size: int = 125
    learning_rate: float = 1e-4
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        items, labels = self._training_items(X, y)
        least = (10, 10) if self.over == "image" else (16, 1)
        if items.shape[1] < least[0] or items.shape[2] < least[1]:
            raise InputError(
                f"two convolutions with pooling need features of shape {least} or more; these "
                f"have shape {items.shape[1:]}. Raise the feature set's size."
            )
        vary = self._augmented if self.masking else None
        self.weights_ = fit_stack(self, self._stack(), self._with_channels(items), labels, vary)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        items = self._with_channels(self._items(X))
        return self._stack().probabilities(self.weights_, items)

    def _stack(self) -> Stack:
        stack = partial(Stack, filters=(self.filters, self.filters * 3 // 2), dropout=self.dropout)
        if self.over == "image":
            return stack(units=(self.units, 125))
        return stack(kernel=(1, 5), pool=(1, 2), average=True, units=(self.units,))

    def _augmented(self, batch: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        items = batch.squeeze(axis=3 if self.over == "image" else 1)
        return self._with_channels(augment(items, self.masking, rng))

    def _with_channels(self, items: np.ndarray) -> np.ndarray:
        return items[..., None] if self.over == "image" else items[:, None]


_NEEDS = ("tensorflow", "keras")
_SIZES = {"filters": integers(8, 32), "units": integers(16, 64), "dropout": floats(0.0, 0.6)}

IMAGES = Model(
    Cnn,
    "The two-layer image CNN of Sangle and Gaikwad.",
    _SIZES | {"learning_rate": floats(3e-5, 3e-3, log=True), "epochs": integers(5, 100, log=True)},
    standardise=False,
    dimensions=(2,),
    needs=_NEEDS,
)
FRAMES = Model(
    partial(Cnn, over="time", epochs=20, batch_size=32, learning_rate=1e-3),
    "Two convolutions along the time axis of frames.",
    _SIZES | {"learning_rate": floats(1e-4, 1e-2, log=True), "epochs": integers(5, 50)},
    standardise=False,
    dimensions=(2,),
    needs=_NEEDS,
)
AUGMENTED = Model(
    partial(Cnn, over="time", masking=0.2, epochs=40, batch_size=32, learning_rate=1e-3),
    "The CNN along time, trained on shifted and masked frames; made for log-mel.",
    _SIZES
    | {
        "masking": floats(0.05, 0.4),
        "learning_rate": floats(3e-4, 1e-2, log=True),
        "epochs": integers(10, 60),
    },
    standardise=False,
    dimensions=(2,),
    needs=_NEEDS,
)
