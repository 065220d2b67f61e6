"""Nearly `kernel-ridge`, through random Fourier features, so that no training row is kept."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, sqrt
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.special import softmax

from optiresp.errors import InputError
from optiresp.models._classical import kernel_ridge
from optiresp.models._classical.ridge import SHARPNESS, solve_penalised
from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.rules import COUNT, POSITIVE

_LEAST_BLOCK = 1024


@dataclass(kw_only=True, eq=False, repr=False)
class FourierRidge(Classifier):
    """Ridge regression on at least `waves` cosines and as many sines of random directions.

    Three rounds of sign flips and cosine transforms stand in for a random matrix (after Yu et al.,
    2016), which would take gigabytes.
    """

    _rules: ClassVar = {"alpha": [POSITIVE], "width": [POSITIVE], "waves": [COUNT]}

    alpha: float = 0.3
    width: float = 1.5
    waves: int = 16_384
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        if len(rows) > kernel_ridge.MOST_ROWS:
            raise InputError(
                f"fourier-ridge takes at most {kernel_ridge.MOST_ROWS:,} training rows, and was "
                f"given {len(rows):,}. Use ridge."
            )
        size = fft.next_fast_len(max(rows.shape[1], _LEAST_BLOCK), real=True)
        rng = np.random.default_rng(self.random_state)
        self.signs_ = rng.choice(np.array([-1, 1], np.float32), (ceil(self.waves / size), 3, size))
        targets = np.eye(len(self.classes_), dtype=np.float32)[labels]
        self.shares_ = targets.mean(axis=0)
        kernel = np.zeros((len(rows), len(rows)), np.float32)
        for block in self._blocks(rows):
            kernel += block @ block.T
        dual = solve_penalised(kernel, targets - self.shares_, self.alpha)
        self.coef_ = np.stack([block.T @ dual for block in self._blocks(rows)])
        return self

    def _left_out(self, X: ArrayLike, y: ArrayLike, groups: np.ndarray) -> np.ndarray:
        """By the kernel that the waves approximate, which costs a tenth as much."""
        return kernel_ridge.KernelRidge(alpha=self.alpha, width=self.width)._left_out(X, y, groups)

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        pairs = zip(self._blocks(self._rows(X)), self.coef_.astype(float), strict=True)
        estimates = sum(block @ weights for block, weights in pairs) + self.shares_
        return softmax(SHARPNESS * estimates, axis=1)

    def _blocks(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        """Their products add up to about exp(-|x - y|^2 / (width^2 * columns))."""
        blocks, _, size = self.signs_.shape
        scaled = rows * sqrt(2 * size / rows.shape[1]) / float(self.width)
        scaled = np.pad(scaled, ((0, 0), (0, size - rows.shape[1])))
        for rounds in self.signs_:
            angles = scaled
            for signs in rounds:
                angles = fft.dct(angles * signs, norm="ortho", overwrite_x=True)
            yield np.hstack([np.cos(angles), np.sin(angles)]) / sqrt(blocks * size)

    def _array_options(self) -> dict[str, Any]:
        return {"dtype": np.float32}


MODEL = Model(
    FourierRidge,
    "Nearly kernel-ridge, by random features; keeps no training row.",
    kernel_ridge.MODEL.space,
)
