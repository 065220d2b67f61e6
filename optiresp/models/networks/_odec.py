"""The optimised deep ensemble classifier (ODEC) of Awais et al. (2023), and its bare ensemble."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from optiresp._support.seeds import derive_seed
from optiresp.errors import InputError, suggest
from optiresp.models._gains import Gains
from optiresp.models.base import Model, SpaceSpec
from optiresp.models.networks.dnn import DNNClassifier
from optiresp.models.networks.estimator import (
    EPOCHS,
    NEEDS,
    UNITS,
    StagedClassifier,
    check_counts,
    check_rate,
    seed_of,
)
from optiresp.models.networks.lstm import LSTMClassifier
from optiresp.models.networks.rbf import RBFClassifier

SELECTED = 10
WEIGHTINGS = ("each", "shared")
WEIGHT = {"type": "float", "low": 0.01, "high": 0.99}
MEMBER_SPACE = {
    "lstm_epochs": EPOCHS,
    "rbf_epochs": EPOCHS,
    "lstm_units": UNITS,
    "dnn_units": UNITS,
}


@dataclass(kw_only=True, eq=False, repr=False)
class EnsembleClassifier(StagedClassifier):
    """The mean of the probabilities of an LSTM, a DNN and an RBF network, on all columns."""

    lstm_units: int = 128
    lstm_epochs: int = 75
    dnn_units: int = 128
    dnn_epochs: int = 50
    rbf_units: int = 32
    rbf_epochs: int = 75
    learning_rate: float = 0.001
    batch_size: int = 32
    random_state: Any = 0

    def check_settings(self) -> None:
        check_counts(
            lstm_units=self.lstm_units,
            lstm_epochs=self.lstm_epochs,
            dnn_units=self.dnn_units,
            dnn_epochs=self.dnn_epochs,
            rbf_units=self.rbf_units,
            rbf_epochs=self.rbf_epochs,
            batch_size=self.batch_size,
        )
        for member in ("lstm", "dnn", "rbf"):
            check_rate(self._rate_of(member))

    def _rate_of(self, member: str) -> float:
        return self.learning_rate

    def _learn(self, inputs: np.ndarray, labels: np.ndarray, stages: int) -> Iterator[None]:
        seed = seed_of(self.random_state)
        self.members_ = {
            name: kind(
                units=units,
                epochs=epochs,
                learning_rate=self._rate_of(name),
                batch_size=self.batch_size,
                random_state=derive_seed(seed, name),
            )
            for name, kind, units, epochs in (
                ("lstm", LSTMClassifier, self.lstm_units, self.lstm_epochs),
                ("dnn", DNNClassifier, self.dnn_units, self.dnn_epochs),
                ("rbf", RBFClassifier, self.rbf_units, self.rbf_epochs),
            )
        }
        trainings = [member._fit_valid(inputs, labels, stages) for member in self.members_.values()]
        for _ in zip(*trainings, strict=True):
            yield

    def _probabilities(self, inputs: np.ndarray) -> np.ndarray:
        return np.mean([member._probabilities(inputs) for member in self.members_.values()], axis=0)


@dataclass(kw_only=True, eq=False, repr=False)
class ODECClassifier(EnsembleClassifier):
    """Selects columns, standardises them, weights them, and gives them to the ensemble.

    `features` holds column indices from 0; a repeated one moves to the next unused column.
    Without it, the `selected` columns that best separate the class means are taken.

    With `weighting="each"`, `weights` has a number for each selected column. With "shared" it is
    one number w, which scales the first half of them, while 1 - w scales the rest (Eq. 27).
    Without `weights`, the columns are left unweighted.
    """

    input_gains: np.ndarray | None = field(default=None, init=False)  # see `hand_over`

    features: Sequence[int] | None = None
    weights: Sequence[float] | float | None = None
    selected: int = SELECTED
    weighting: str = "each"

    def column_weights(self) -> dict[int, float]:
        """The weight of each selected column, by its index."""
        check_is_fitted(self)
        return self._gains().by_column()

    def _gains(self) -> Gains:
        return Gains(self.columns_, self.weights_)

    def check_settings(self) -> None:
        super().check_settings()
        check_counts(selected=self.selected)
        if self.weighting not in WEIGHTINGS:
            raise InputError(
                f"no weighting is called '{self.weighting}'. {suggest(self.weighting, WEIGHTINGS)}"
            )
        if self.features is not None and not _are_numbers(self.features, rank=1, kinds="iu"):
            raise InputError(
                f"features must be a list of column indices, but it is {self.features!r}."
            )
        shared = self.weighting == "shared"
        if self.weights is not None and not _are_numbers(self.weights, rank=0 if shared else 1):
            raise InputError(
                f"with weighting '{self.weighting}', weights must be "
                f"{'one number' if shared else 'a list of numbers'}, but it is {self.weights!r}."
            )

    def _learn(self, inputs: np.ndarray, labels: np.ndarray, stages: int) -> Iterator[None]:
        if self.features is None:
            ranked = _most_separating(inputs, labels)
            if self.input_gains is not None:
                ranked = ranked[self.input_gains[ranked] > 0]
            self.columns_ = ranked[: self.selected]
        else:
            self.columns_ = distinct_columns(self.features, inputs.shape[1])
        self.weights_ = self._weight_of_each(len(self.columns_))
        chosen = inputs[:, self.columns_]
        self.mean_, self.scale_ = chosen.mean(axis=0), _spread(chosen)
        return super()._learn(self._weighted(inputs), labels, stages)

    def _probabilities(self, inputs: np.ndarray) -> np.ndarray:
        return super()._probabilities(self._weighted(inputs))

    def _weighted(self, inputs: np.ndarray) -> np.ndarray:
        # In this order: standardising afterwards would undo the weights.
        gains = self._gains()
        if self.input_gains is not None:
            gains = Gains(np.arange(len(self.input_gains)), self.input_gains).then(gains)
        return (inputs[:, gains.columns] - self.mean_) / self.scale_ * gains.factors

    def _weight_of_each(self, count: int) -> np.ndarray:
        if self.weights is None:
            return np.ones(count)
        weights = np.array(self.weights, dtype=float)
        if self.weighting == "shared":
            return np.where(np.arange(count) < count / 2, weights, 1 - weights)
        if len(weights) != count:
            raise InputError(
                f"there are {len(weights)} weights for {count} selected columns. Give one for each."
            )
        return weights


def distinct_columns(indices: Sequence[int], columns: int) -> np.ndarray:
    """The indices, each repeat moved to the next unused column; the first follows the last."""
    if len(indices) > columns:
        raise InputError(
            f"features selects {len(indices)} columns, but the data has {columns}. Select fewer."
        )
    taken: list[int] = []
    for index in indices:
        if not 0 <= index < columns:
            raise InputError(
                f"features must be column indices from 0 to {columns - 1}, but one is {index}."
            )
        while index in taken:
            index = (index + 1) % columns
        taken.append(index)
    return np.array(taken)


def _are_numbers(values: Any, *, rank: int, kinds: str = "iuf") -> bool:
    try:
        array = np.asarray(values)
    except ValueError:
        return False
    well_formed = array.ndim == rank and array.size > 0 and array.dtype.kind in kinds
    return well_formed and bool(np.isfinite(array).all())


def _spread(inputs: np.ndarray) -> np.ndarray:
    """Each column's standard deviation, or 1 if it is constant."""
    return np.where(np.ptp(inputs, axis=0) > 0, inputs.std(axis=0), 1.0)


def _most_separating(inputs: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Columns by falling share of variance between classes, which is the order of ANOVA's F."""
    standard = (inputs - inputs.mean(axis=0)) / _spread(inputs)
    between = sum(
        size * standard[labels == label].mean(axis=0) ** 2
        for label, size in enumerate(np.bincount(labels))
    )
    return np.argsort(-between, kind="stable")


def _space(columns: int, settings: Mapping[str, Any]) -> SpaceSpec:
    fixed = ODECClassifier(**settings)
    fixed.check_settings()
    count = min(fixed.selected, columns) if fixed.features is None else len(fixed.features)
    index = {"type": "int", "low": 0, "high": columns - 1}
    each = {"type": "vector", "of": WEIGHT, "length": count}
    features = {"features": {"type": "vector", "of": index, "length": count}}
    return (
        # One column leaves nothing to select.
        (features if columns > 1 else {})
        | {"weights": WEIGHT if fixed.weighting == "shared" else each}
        | MEMBER_SPACE
    )


MODEL = Model(
    ODECClassifier,
    "LSTM, DNN and RBF averaged on selected, weighted columns (Awais et al.)",
    _space,
    needs=NEEDS,
)
ENSEMBLE = Model(
    EnsembleClassifier, "LSTM, DNN and RBF averaged on all columns", MEMBER_SPACE, needs=NEEDS
)
