"""The LSTM of Awais et al. (2023), Eqs. 28-33."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from optiresp.models.base import Model
from optiresp.models.networks.architecture import (
    Architecture,
    Array,
    Operations,
    Shapes,
    Weights,
    glorot,
    orthogonal,
    with_bias,
)
from optiresp.models.networks.estimator import EPOCHS, NEEDS, UNITS, NetworkClassifier

# In Keras's order.
GATES = ("input", "forget", "candidate", "exit")


@dataclass(frozen=True)
class OneStepLSTM(Architecture):
    """From a zero state, the forget gate and the recurrent kernels multiply zeros: none is kept."""

    gates: tuple[str, ...] = ("input", "candidate", "exit")
    coarse_step = 64  # Its work grows only in proportion to its width, so spare units are cheap.

    def shapes(self) -> Shapes:
        kernels = {f"{gate}_kernel": (self.columns + 1, self.units) for gate in self.gates}
        return kernels | self.output_shapes()

    def start(self, inputs: np.ndarray, rng: Generator) -> Weights:
        # Keras draws the four gates as one kernel, which sets the range, and opens the forget gate.
        fans = self.columns + len(GATES) * self.units
        return {
            f"{gate}_kernel": with_bias(
                glorot(rng, (self.columns, self.units), fans), float(gate == "forget")
            )
            for gate in self.gates
        } | self.output_start(rng)

    def logits(self, ops: Operations, weights: Weights, inputs: Array) -> Array:
        hidden, _ = self._first_step(ops, weights, inputs)
        return ops.read_out(hidden, weights)

    def _first_step(self, ops: Operations, weights: Weights, frame: Array) -> tuple[Array, Array]:
        def drive(gate: str) -> Array:
            return ops.affine(frame, weights[f"{gate}_kernel"])

        cell = ops.sigmoid(drive("input")) * ops.tanh(drive("candidate"))
        return ops.sigmoid(drive("exit")) * ops.tanh_within_one(cell), cell


@dataclass(frozen=True)
class SequenceLSTM(OneStepLSTM):
    gates: tuple[str, ...] = GATES
    coarse_step = Architecture.coarse_step

    def shapes(self) -> Shapes:
        return super().shapes() | {f"{gate}_recurrent": (self.units, self.units) for gate in GATES}

    def start(self, inputs: np.ndarray, rng: Generator) -> Weights:
        weights = super().start(inputs, rng)
        recurrent = np.hsplit(orthogonal(rng, self.units, len(GATES) * self.units), len(GATES))
        return weights | {
            f"{gate}_recurrent": kernel for gate, kernel in zip(GATES, recurrent, strict=True)
        }

    def logits(self, ops: Operations, weights: Weights, inputs: Array) -> Array:
        def step(state: tuple[Array, Array], frame: Array) -> tuple[Array, Array]:
            hidden, cell = state

            def drive(gate: str) -> Array:
                recurrent = ops.product(hidden, weights[f"{gate}_recurrent"])
                return ops.affine(frame, weights[f"{gate}_kernel"]) + recurrent

            cell = ops.sigmoid(drive("forget")) * cell
            cell = cell + ops.sigmoid(drive("input")) * ops.tanh(drive("candidate"))
            return ops.sigmoid(drive("exit")) * ops.tanh(cell), cell

        hidden, _ = ops.recur(step, self._first_step(ops, weights, inputs[:, 0]), inputs[:, 1:])
        return ops.read_out(hidden, weights)


@dataclass(kw_only=True, eq=False, repr=False)
class LSTMClassifier(NetworkClassifier):
    """One LSTM layer, trained by Adam, on (items, time, columns) or on rows as one time step."""

    takes_sequences = True

    units: int = 128
    epochs: int = 75
    learning_rate: float = 0.001
    batch_size: int = 32
    random_state: Any = 0

    def _arrange(self, inputs: np.ndarray) -> np.ndarray:
        return inputs[:, 0] if inputs.ndim == 3 and inputs.shape[1] == 1 else inputs

    def _architecture(self, inputs: np.ndarray, classes: int) -> Architecture:
        kind = OneStepLSTM if inputs.ndim == 2 else SequenceLSTM
        return kind(inputs.shape[-1], int(self.units), classes)


MODEL = Model(
    LSTMClassifier,
    "An LSTM over frames, or over the columns as one time step (Awais et al.)",
    {"units": UNITS, "epochs": EPOCHS},
    dimensions=(1, 2),
    needs=NEEDS,
)
