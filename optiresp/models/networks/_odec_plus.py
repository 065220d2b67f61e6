"""ODEC's three networks, with a space that is worth searching."""

from typing import Any

from optiresp.models.base import Model
from optiresp.models.networks._odec import EnsembleClassifier
from optiresp.models.networks.estimator import NEEDS
from optiresp.models.spaces import floats, integers


class SeparateRatesEnsemble(EnsembleClassifier):
    """The ensemble with a learning rate for each member. At its defaults it is the ensemble."""

    def __init__(
        self,
        *,
        lstm_units: int = 128,
        lstm_epochs: int = 75,
        lstm_rate: float = 0.001,
        dnn_units: int = 128,
        dnn_epochs: int = 50,
        dnn_rate: float = 0.001,
        rbf_units: int = 32,
        rbf_epochs: int = 75,
        rbf_rate: float = 0.001,
        batch_size: int = 32,
        random_state: Any = 0,
    ) -> None:
        self.lstm_units = lstm_units
        self.lstm_epochs = lstm_epochs
        self.lstm_rate = lstm_rate
        self.dnn_units = dnn_units
        self.dnn_epochs = dnn_epochs
        self.dnn_rate = dnn_rate
        self.rbf_units = rbf_units
        self.rbf_epochs = rbf_epochs
        self.rbf_rate = rbf_rate
        self.batch_size = batch_size
        self.random_state = random_state

    def _rate_of(self, member: str) -> float:
        return getattr(self, f"{member}_rate")


# At the defaults the LSTM and the DNN overfit and the RBF network has barely begun, so the ranges
# reach down for the first two and up for the third. Widths are few: each is compiled.
_WIDTHS = {"type": "int", "low": 32, "high": 128, "step": 32}
MODEL = Model(
    SeparateRatesEnsemble,
    "ODEC's ensemble on all columns, with each member's learning rate, epochs and width to tune",
    {
        "lstm_rate": floats(3e-4, 5e-3, log=True),
        "lstm_epochs": integers(5, 75, log=True),
        "lstm_units": _WIDTHS,
        "dnn_rate": floats(7e-4, 8e-3, log=True),
        "dnn_epochs": integers(5, 50, log=True),
        "dnn_units": _WIDTHS,
        "rbf_rate": floats(1e-3, 5e-2, log=True),
        "rbf_epochs": integers(20, 100, log=True),
        "rbf_units": {"type": "int", "low": 32, "high": 64, "step": 32},
    },
    needs=NEEDS,
)
