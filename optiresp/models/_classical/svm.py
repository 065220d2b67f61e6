"""Support vector machines, and the presets that Dubey et al. (2020) compare."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics.pairwise import pairwise_kernels
from sklearn.svm import SVC, LinearSVC
from sklearn.utils import gen_batches
from sklearn.utils.class_weight import compute_sample_weight

from optiresp.models.base import Model, SpaceSpec
from optiresp.models.fitting import Classifier, noting_iteration_limit
from optiresp.models.margins import margin_probabilities
from optiresp.models.rules import (
    CLASS_WEIGHT,
    COUNT,
    FINITE,
    NOTHING,
    POSITIVE,
    number,
    one_of,
)
from optiresp.models.spaces import choice, conditional, floats

_HARD_MARGIN = 1e8


class _Margins(Classifier):
    def decision_function(self, X: ArrayLike) -> np.ndarray:
        rows = self._rows(X)
        return self.machine_.decision_function(rows)

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        return margin_probabilities(self.decision_function(X))

    def _machine_settings(self) -> dict[str, Any]:
        return self.get_params() | {"class_weight": self._weights_by_index(self.class_weight)}


@dataclass(kw_only=True, eq=False, repr=False)
class Svm(_Margins):
    """libsvm's classifier, one against one, fitted once: there are no calibration folds.

    Without `gamma`, the kernel's scale is `width` times the root of the number of columns, so
    gamma = 1 / (width ** 2 * columns). The `laplacian` kernel is exp(-gamma * sum |x - y|).
    With it, or with `loss: squared_hinge`, the fit holds 8 bytes for each pair of rows.
    """

    _rules: ClassVar = {
        "C": [POSITIVE],
        "kernel": [one_of("rbf", "linear", "poly", "sigmoid", "laplacian")],
        "loss": [one_of("hinge", "squared_hinge")],
        "gamma": [POSITIVE, one_of("scale", "auto"), NOTHING],
        "width": [POSITIVE],
        "degree": [COUNT],
        "coef0": [FINITE],
        "class_weight": CLASS_WEIGHT,
        "max_iter": [COUNT, number("-1, for no limit", lambda value: value == -1, Integral)],
    }

    loss: str = "hinge"
    C: float = 1.0
    kernel: str = "rbf"
    gamma: float | str | None = None
    width: float = 1.0
    degree: int = 3
    coef0: float = 1.0
    class_weight: str | dict[Any, float] | None = None
    max_iter: int = 1_000_000
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        settings = self._machine_settings()
        width = settings.pop("width")
        settings["gamma"] = self.gamma or 1 / (width**2 * rows.shape[1])
        del settings["loss"]
        if self.kernel == "laplacian" or self.loss != "hinge":
            rows, settings = self._with_whole_kernel(rows, labels, settings)
        with noting_iteration_limit("the SVM"):
            self.machine_ = SVC(**settings).fit(rows, labels)
        self.n_iter_ = self.machine_.n_iter_
        return self

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        rows = self._rows(X)
        if self.machine_.kernel != "precomputed":
            return self.machine_.decision_function(rows)
        kernels = (self._kernel(rows[batch]) for batch in gen_batches(len(rows), 1000))
        return np.concatenate([self.machine_.decision_function(kernel) for kernel in kernels])

    def _with_whole_kernel(
        self, rows: np.ndarray, labels: np.ndarray, settings: dict[str, Any]
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """For what libsvm lacks: the kernel of every pair of rows, and the settings for it."""
        self.rows_ = np.array(rows, dtype=float)
        named = {"auto": 1 / rows.shape[1], "scale": 1 / (rows.shape[1] * (self.rows_.var() or 1))}
        self.gamma_ = float(named.get(settings["gamma"], settings["gamma"]))
        kernel, settings = self._kernel(self.rows_), settings | {"kernel": "precomputed"}
        if self.loss == "hinge":
            return kernel, settings
        # A squared hinge is a hard margin on the kernel plus I / 2C.
        costs = self.C * compute_sample_weight(settings["class_weight"], labels)
        kernel[np.diag_indices_from(kernel)] += 0.5 / np.maximum(costs, 1 / _HARD_MARGIN)
        return kernel, settings | {"C": _HARD_MARGIN, "class_weight": None}

    def _kernel(self, rows: np.ndarray) -> np.ndarray:
        shape = {"gamma": self.gamma_, "degree": self.degree, "coef0": self.coef0}
        return pairwise_kernels(rows, self.rows_, self.kernel, filter_params=True, **shape)


@dataclass(kw_only=True, eq=False, repr=False)
class Liblinear(_Margins):
    """LIBLINEAR's classifier: linear, with a squared hinge loss, one against the rest."""

    _rules: ClassVar = {
        "C": [POSITIVE],
        "class_weight": CLASS_WEIGHT,
        "max_iter": [COUNT],
    }

    C: float = 1.0
    class_weight: str | dict[Any, float] | None = None
    max_iter: int = 1000
    random_state: int | None = None

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        rows, labels = self._training_rows(X, y)
        with noting_iteration_limit("LIBLINEAR"):
            self.machine_ = LinearSVC(dual=False, **self._machine_settings()).fit(rows, labels)
        self.n_iter_ = self.machine_.n_iter_
        return self


_COST = {"C": floats(0.01, 100.0, log=True)}
_LINEAR_COST = {"C": floats(0.001, 10.0, log=True)}


def _space(columns: int, settings: Mapping[str, Any]) -> SpaceSpec:
    if settings.get("kernel") == "linear":
        return _LINEAR_COST
    if "width" in settings:
        return _COST
    # Squared distances between standardised rows grow with the number of columns.
    typical = 1 / max(columns, 1)
    return _COST | {"gamma": floats(typical / 100, typical * 20, log=True)}


def _polynomial(degree: int) -> Model:
    summary = f"SVM with the kernel (1 + x.y / columns) ^ {degree}."
    return Model(partial(Svm, kernel="poly", degree=degree), summary, _LINEAR_COST)


def _gaussian(width: float) -> Model:
    def space(columns: int, settings: Mapping[str, Any]) -> SpaceSpec:
        if "gamma" in settings:
            return _COST
        return _COST | {"width": floats(width / 4, width * 4, log=True)}

    summary = f"Gaussian SVM with a kernel scale of {width:g} * sqrt(columns)."
    return Model(partial(Svm, width=width), summary, space)


MODEL = Model(Svm, "Support vector machine; Gaussian kernel by default.", _space)
GRID = Model(
    Svm,
    "Support vector machine, with a grid over C, gamma and the kernel.",
    conditional(
        {
            "kernel": choice("rbf", "linear"),
            "C": choice(0.01, 0.1, 1.0, 10.0),
            "gamma": choice(0.001, 0.01, 0.1, when={"kernel": ["rbf"]}),
        }
    ),
)
LINEAR = Model(partial(Svm, kernel="linear"), "SVM with a linear kernel.", _LINEAR_COST)
QUADRATIC = _polynomial(2)
CUBIC = _polynomial(3)
FINE_GAUSSIAN = _gaussian(0.25)
MEDIUM_GAUSSIAN = _gaussian(1.0)
COARSE_GAUSSIAN = _gaussian(4.0)
LIBLINEAR = Model(Liblinear, "Linear SVM with a squared hinge loss.", _LINEAR_COST)
