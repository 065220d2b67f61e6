"""Finds out what a network's loss takes, by trying it on outputs whose worth is known.

That a loss runs proves nothing: `gather` and broadcasting accept labels of almost any shape.
"""

import warnings
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from optiresp.errors import InputError, OptirespWarning
from optiresp.models.keras._errors import described
from optiresp.models.networks import runtime


class Probe:
    """A batch in which each class comes twice, so that no two of its axes can be confused."""

    def __init__(self, network: Any, item: np.ndarray, classes: int, width: int) -> None:
        self._network, self._classes, self._width = network, classes, width
        self._labels = np.arange(2 * classes) % classes
        self._inputs = np.stack([item] * len(self._labels))
        # 1 where an output speaks for the row's own class.
        self._right = np.eye(classes, dtype=np.float32)[self._labels, -width:]

    def targets(self) -> np.ndarray:
        """A row for each class, in the form with which right outputs cost less than wrong ones."""
        column = np.arange(self._classes, dtype=np.float32)[:, None]
        numbers = np.arange(self._classes)
        one_hot = np.eye(self._classes, dtype=np.float32)
        forms: dict[str, Any] = (
            {"one-hot rows": one_hot} if self._width > 1 else {"a column": column}
        )
        forms |= {"whole numbers": numbers, "floats": column[:, 0], "a column": column}
        running, errors = [], []
        for name, form in forms.items():
            try:
                right = self._loss(form[self._labels], self._probabilities)
                wrong = self._loss(form[np.roll(self._labels, 1)], self._probabilities)
            except Exception as error:
                errors.append(error)
                continue
            if wrong - right > 1e-5 * abs(right):
                return form
            running.append(name)
        if not running:
            raise InputError(
                "the network's loss takes neither one-hot labels nor the classes' numbers "
                f"({described(errors[0])}). Mend it, or leave the network uncompiled."
            ) from errors[0]
        notice = (
            "The network's loss is no lower for right outputs than for wrong ones, with labels in "
            f"any form. It is given them as {running[0]}; check that it expects those."
        )
        warnings.warn(notice, OptirespWarning, stacklevel=2)
        return forms[running[0]]

    def takes_logits(self, targets: np.ndarray) -> bool:
        """A loss of probabilities is undefined, level or rising outside 0 to 1."""
        towards = self._right if self._width > 1 else 2 * self._right - 1
        with suppress(Exception):
            losses = [self._loss(targets[self._labels], s * towards) for s in (-4, -2, 1.2, 2)]
            return all(before - after > 1e-5 * abs(after) for before, after in pairwise(losses))
        return False

    def shaped_weights(self, targets: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Of shape (n,), as `fit` gives them, unless the loss has a value for each output."""
        try:
            self._loss(targets[self._labels], self._probabilities, np.ones(len(self._labels), "f"))
        except Exception:
            return weights[:, None]
        return weights

    @property
    def _probabilities(self) -> np.ndarray:
        return 0.7 * self._right + 0.3 / self._classes

    def _loss(self, *arrays: np.ndarray) -> float:
        tensors = map(runtime.keras().ops.convert_to_tensor, (self._inputs, *arrays))
        try:
            with runtime.silence():
                loss = self._network.compute_loss(*tensors)
        except Exception:
            if len(arrays) > 2:
                raise
            with suppress(Exception):  # It may count on row weights.
                return self._loss(*arrays, np.ones(len(self._labels), "f"))
            raise
        return float(np.mean(runtime.keras().ops.convert_to_numpy(loss)))
