"""The multilayer perceptron of Mukherjee et al. (2021)."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from optiresp.errors import InputError
from optiresp.models.base import Model
from optiresp.models.networks.architecture import Architecture
from optiresp.models.networks.descent import Descent, Momentum
from optiresp.models.networks.dnn import SigmoidLayers
from optiresp.models.networks.estimator import NEEDS, NetworkClassifier, check_counts, check_rate


@dataclass(kw_only=True, eq=False, repr=False)
class MLPClassifier(NetworkClassifier):
    """One sigmoid layer, trained by SGD with momentum.

    Without `units`, the layer has (columns + classes) / 2 of them.
    """

    units: int | None = None
    epochs: int = 500
    learning_rate: float = 0.3
    momentum: float = 0.2
    batch_size: int = 32
    random_state: Any = 0

    def check_settings(self) -> None:
        if self.units is not None:
            check_counts(units=self.units)
        check_counts(epochs=self.epochs, batch_size=self.batch_size)
        check_rate(self.learning_rate)
        if not isinstance(self.momentum, Real) or not 0 <= self.momentum < 1:
            raise InputError(
                f"momentum must be at least 0 and below 1, but it is {self.momentum!r}."
            )

    def _architecture(self, inputs: np.ndarray, classes: int) -> Architecture:
        columns = inputs.shape[1]
        units = self.units or (columns + classes) // 2
        return SigmoidLayers(columns, int(units), classes, layers=1)

    def _descent(self) -> Descent:
        return Momentum(self.learning_rate, self.momentum)


MODEL = Model(
    MLPClassifier,
    "One sigmoid hidden layer, trained with momentum (Mukherjee et al.)",
    {
        "learning_rate": {"type": "float", "low": 0.01, "high": 0.6, "log": True},
        "momentum": {"type": "float", "low": 0.0, "high": 0.9},
        "units": {"type": "int", "low": 4, "high": 64},
        "epochs": {"type": "int", "low": 10, "high": 500, "log": True},
    },
    needs=NEEDS,
)
