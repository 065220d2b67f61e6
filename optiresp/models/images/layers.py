"""A stack of convolutions and dense layers: its weights, its gradient, and training by Adam."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import prod

import numpy as np
from scipy.special import softmax

from optiresp.errors import InputError

Weights = list[np.ndarray]  # a kernel and then a bias for each layer, shaped as in Keras
Variation = Callable[[np.ndarray, np.random.Generator], np.ndarray]  # of a batch of items

# A batch is worked through in parts of about this many input values, to bound the memory.
_PART = 400_000


@dataclass(frozen=True, kw_only=True)
class Stack:
    """Convolutions with pooling, then ReLU layers with dropout after the first, then softmax.

    The last maps are flattened, or with `average` reduced to one mean for each filter.
    """

    filters: tuple[int, ...] = ()
    kernel: tuple[int, int] = (3, 3)
    pool: tuple[int, int] = (2, 2)
    average: bool = False
    units: tuple[int, ...]
    dropout: float

    def start(self, shape: tuple[int, ...], classes: int, rng: np.random.Generator) -> Weights:
        """Glorot-uniform kernels and zero biases, for items of this shape."""
        kernels: list[tuple[int, ...]] = []
        for count in self.filters:
            kernels.append((*self.kernel, shape[-1], count))
            sides = zip(shape, self.kernel, self.pool, strict=False)
            shape = (*((side - kernel + 1) // pool for side, kernel, pool in sides), count)
        kernels += pairwise([shape[-1] if self.average else prod(shape), *self.units, classes])
        weights = []
        for size in kernels:
            limit = np.sqrt(6 / (prod(size[:-2]) * (size[-2] + size[-1])))
            weights += [rng.uniform(-limit, limit, size), np.zeros(size[-1])]
        return [array.astype(np.float32) for array in weights]

    def probabilities(self, weights: Weights, items: np.ndarray) -> np.ndarray:
        logits = [self._forward(weights, items[part], 1.0)[0][-1] for part in _parts(items)]
        return softmax(np.vstack(logits).astype(float), axis=1)

    def train(
        self,
        weights: Weights,
        items: np.ndarray,
        labels: np.ndarray,
        *,
        epochs: int,
        batch_size: int,
        learning_rate: float,
        rng: np.random.Generator,
        vary: Variation | None = None,
    ) -> Weights:
        """Lower the mean cross-entropy, changing `weights` in place. No row is dropped."""
        from optiresp.models.images.adam import Adam

        adam = Adam(weights, learning_rate)
        for _ in range(epochs):
            order = rng.permutation(len(items))
            for batch in np.split(order, range(batch_size, len(order), batch_size)):
                kept = rng.random((len(batch), self.units[0])) >= self.dropout
                mask = (kept / (1 - self.dropout)).astype(np.float32)
                seen = vary(items[batch], rng) if vary else items[batch]
                with np.errstate(over="ignore", invalid="ignore"):
                    adam.step(self.gradient(weights, seen, labels[batch], mask))
            if not all(np.isfinite(array).all() for array in weights):
                raise InputError("the network's weights overflowed. Lower learning_rate.")
        return weights

    def gradient(
        self, weights: Weights, items: np.ndarray, labels: np.ndarray, mask: np.ndarray
    ) -> Weights:
        """Of the mean cross-entropy; `mask` multiplies the first dense layer's output."""
        total: Weights = []
        for part in _parts(items):
            outputs, winners = self._forward(weights, items[part], mask[part])
            error = softmax(outputs[-1], axis=1)
            error[np.arange(len(error)), labels[part]] -= 1
            slopes = self._backward(weights, outputs, winners, error / len(items), mask[part])
            for sum_so_far, slope in zip(total, slopes, strict=False):
                sum_so_far += slope
            total = total or slopes
        return total

    def _forward(
        self, weights: Weights, items: np.ndarray, mask: np.ndarray | float
    ) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """The input followed by every layer's output, and the winners of every pooling."""
        from optiresp.models.images.convolution import convolve

        outputs, winners = [items], []
        for layer, (kernel, bias) in enumerate(zip(weights[::2], weights[1::2], strict=True)):
            if layer < len(self.filters):
                values, won = convolve(outputs[-1], kernel, bias, self.pool)
                winners.append(won)
            else:
                values = self._flat(outputs[-1]) @ kernel + bias
                if layer < len(self.filters) + len(self.units):
                    values = np.maximum(values, 0) * (mask if layer == len(self.filters) else 1)
            outputs.append(values)
        return outputs, winners

    def _backward(
        self,
        weights: Weights,
        outputs: list[np.ndarray],
        winners: list[np.ndarray],
        error: np.ndarray,
        mask: np.ndarray,
    ) -> Weights:
        from optiresp.models.images.convolution import back_to_images, back_to_kernel

        depth = len(self.filters)
        slopes: Weights = []
        for layer in reversed(range(depth, len(weights) // 2)):
            slopes[:0] = [self._flat(outputs[layer]).T @ error, error.sum(axis=0)]
            if layer > 0:
                error = error @ weights[2 * layer].T
            if layer > depth:
                error *= (outputs[layer] > 0) * (mask if layer == depth + 1 else 1)
        if depth:
            maps = outputs[depth].shape
            if self.average:
                error = np.broadcast_to(error[:, None, None] / prod(maps[1:3]), maps).copy()
            error = error.reshape(maps)
        for layer in reversed(range(depth)):
            step = (outputs[layer], weights[2 * layer], winners[layer], error, self.pool)
            if layer > 0:
                of_kernel, of_bias, error = back_to_images(*step)
            else:
                of_kernel, of_bias = back_to_kernel(*step)
            slopes[:0] = [of_kernel, of_bias]
        return slopes

    def _flat(self, values: np.ndarray) -> np.ndarray:
        if self.average and values.ndim == 4:
            return values.mean(axis=(1, 2))
        return values.reshape(len(values), -1)


def _parts(items: np.ndarray) -> list[slice]:
    size = max(1, _PART // items[0].size)
    return [slice(start, start + size) for start in range(0, len(items), size)]
