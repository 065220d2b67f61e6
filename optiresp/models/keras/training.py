"""Two ways to train a compiled Keras network on the same batches: traced, or by `model.fit`."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from optiresp.models.keras._seeding import seed_variables
from optiresp.models.keras.network import overrides
from optiresp.models.keras.program import Program
from optiresp.models.keras.updates import Updates
from optiresp.models.networks import runtime

Batch = Sequence[np.ndarray]  # the inputs, the targets, and perhaps each row's weight


def shuffled(rows: int, batch_size: int, rng: np.random.Generator) -> list[np.ndarray]:
    """The rows of each batch of one epoch. The last may be short."""
    return np.split(rng.permutation(rows), range(batch_size, rows, batch_size))


class TracedTraining:
    """Takes the steps that `network.fit` would, on a copy of its variables.

    Args:
        backward: the `backward_pass` of this network, or of one that was built alike.
        start: trainable weights, in place of the network's own.
        part: work through a batch this many rows at a time, which bounds the memory. That is
            right only where the loss is a mean over rows that do not affect each other.
    """

    def __init__(
        self,
        network: Any,
        optimiser: Any,
        backward: Program,
        start: Sequence[np.ndarray] | None = None,
        part: int | None = None,
    ) -> None:
        self._network, self._backward, self._part = network, backward, part
        trainable = network.trainable_variables
        self._updates = Updates(optimiser, trainable, start or values_of(trainable))
        self._others = values_of(network.non_trainable_variables)
        self.weights = self._updates.weights

    def slopes(self, batch: Batch) -> list[np.ndarray]:
        totals, rows = self._updates.slopes, len(batch[0])
        size = self._part or rows
        for first in range(0, rows, size):
            part = [array[first : first + size] for array in batch]
            if size < rows:
                part[-1] = part[-1] * (len(part[-1]) / rows)
            results = self._backward(*part, *self.weights, *self._others)
            for total, slope in zip(totals, results, strict=False):
                if first:
                    total += slope
                else:
                    total[...] = slope
            self._others = results[len(totals) :]
        return totals

    def descend(self, batches: Iterable[Batch]) -> None:
        for batch in batches:
            self.slopes(batch)
            self._updates.step()

    def train(self, data: Batch, epochs: Sequence[Sequence[np.ndarray]]) -> None:
        """Visit these rows of `data`, and leave the result in the network."""
        self.descend(_batches(data, epochs))
        variables = [*self._network.trainable_variables, *self._network.non_trainable_variables]
        for variable, value in zip(variables, [*self.weights, *self._others], strict=True):
            variable.assign(np.array(value))


class KerasTraining:
    """Several calls of `train` add up to one call of `fit`, unless the network has its own."""

    def __init__(self, network: Any) -> None:
        self._network = network
        self._left_off: list[tuple[Any, np.ndarray]] = []
        if network is not None:
            self._note(seed_variables(network))

    def train(self, data: Batch, epochs: Sequence[Sequence[np.ndarray]]) -> None:
        network = self._network
        for variable, value in self._left_off:
            variable.assign(value)
        if overrides(network, "fit"):  # It may count epochs, or set rows aside.
            weights = {"sample_weight": data[2]} if data[2:] else {}
            size = len(epochs[0][0])
            network.fit(*data[:2], epochs=len(epochs), batch_size=size, verbose=0, **weights)
            return
        # `fit` ends by copying in the optimiser's moving average, and a frozen base's seeds may
        # move on in another network. Neither may reach the next stage.
        changing = [*network.trainable_variables, *seed_variables(network)]
        noting = runtime.keras().callbacks.LambdaCallback(
            on_epoch_end=lambda *_: self._note(changing)
        )
        network.fit(
            _batches(data, epochs),
            steps_per_epoch=sum(map(len, epochs)),
            callbacks=[noting],
            shuffle=False,
            verbose=0,
        )

    def _note(self, variables: Sequence[Any]) -> None:
        self._left_off = list(zip(variables, values_of(variables), strict=True))


def values_of(variables: Sequence[Any]) -> list[np.ndarray]:
    return [np.asarray(variable.numpy()) for variable in variables]


def _batches(data: Batch, epochs: Sequence[Sequence[np.ndarray]]) -> Iterator[Batch]:
    return (tuple(array[rows] for array in data) for epoch in epochs for rows in epoch)
