"""The transfer-learning classifier of Sangle and Gaikwad (2023): a head on a frozen ResNet-50."""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.preprocessing import StandardScaler

from optiresp._support.pretrained import digest, is_hub_name
from optiresp.errors import InputError
from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.images.checkpoint import locate
from optiresp.models.images.cnn import TRAINING, fit_stack
from optiresp.models.images.layers import Stack
from optiresp.models.images.resnet import embed
from optiresp.models.rules import (
    COUNT,
    SWITCH,
    Rule,
)
from optiresp.models.spaces import floats, integers


@dataclass(kw_only=True, eq=False, repr=False)
class ResNet50(Classifier):
    """Layers of `units`, a quarter and a sixteenth of it, on the backbone's standardised outputs.

    `weights` is a name on Hugging Face, a folder, or a safetensors file. `oversample` applies
    SMOTE to the backbone's outputs; on images, it would make new ones for the backbone in every
    fold.
    """

    _rank = 2
    _rules: ClassVar = {
        "weights": [Rule("a name or a path", lambda value: isinstance(value, str | Path))],
        "units": [COUNT],
        "oversample": [SWITCH],
        **TRAINING,
    }

    weights: str = "microsoft/resnet-50"
    units: int = 1024
    oversample: bool = False
    dropout: float = 0.25
    epochs: int = 50
    batch_size: int = 125
    learning_rate: float = 1e-4
    random_state: int | None = None

    def check_settings(self) -> None:
        super().check_settings()
        if not is_hub_name(str(self.weights)):
            locate(str(self.weights))

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        images, labels = self._training_rows(X, y)
        file = locate(str(self.weights))
        self.digest_ = digest(file)
        outputs = embed(images, file)
        self.scaler_ = StandardScaler().fit(outputs)
        rows = self.scaler_.transform(outputs)
        if self.oversample:
            rows, labels = self._oversampled(rows, labels)
        self.head_ = fit_stack(self, self._stack(), rows, labels)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        images = self._rows(X)
        file = locate(str(self.weights))
        if digest(file) != self.digest_:
            raise InputError(
                f"'{self.weights}' no longer holds the weights that this model was trained on "
                f"(SHA-256 {self.digest_}). Restore them, or train the model again."
            )
        return self._stack().probabilities(self.head_, self.scaler_.transform(embed(images, file)))

    def _stack(self) -> Stack:
        units = (self.units, max(self.units // 4, 4), max(self.units // 16, 4))
        return Stack(units=units, dropout=self.dropout)

    def _oversampled(self, rows: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        from imblearn.over_sampling import SMOTE, RandomOverSampler

        neighbours = min(5, int(np.bincount(labels).min()) - 1)
        sampler = SMOTE(k_neighbors=neighbours) if neighbours else RandomOverSampler()
        return sampler.set_params(random_state=self.random_state).fit_resample(rows, labels)


MODEL = Model(
    ResNet50,
    "A dense head on ResNet-50, frozen with its ImageNet weights.",
    {
        "units": integers(64, 1024, log=True),
        "dropout": floats(0.0, 0.7),
        "learning_rate": floats(1e-5, 3e-3, log=True),
        "epochs": integers(2, 50, log=True),
    },
    standardise=False,
    dimensions=(2,),
    needs=("tensorflow", "keras"),
)
