"""What this package's classifiers share: their checks of input, and how they predict."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils._param_validation import Interval, StrOptions
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from optiresp.errors import InputError, OptirespWarning

# What a setting may be, in the form that scikit-learn checks.
COUNT = Interval(Integral, 1, None, closed="left")
POSITIVE = Interval(Real, 0, None, closed="neither")
NOT_NEGATIVE = Interval(Real, 0, None, closed="left")
SHARE = Interval(Real, 0, 1, closed="left")


def one_of(*words: str) -> StrOptions:
    return StrOptions(set(words))


CLASS_WEIGHT = [one_of("balanced"), dict, None]


class Classifier(ClassifierMixin, BaseEstimator):
    """Predicts the class of highest probability. Subclasses write `fit` and `predict_proba`."""

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {}
    _rank: ClassVar[int] = 1  # of one item's features

    def predict(self, X: ArrayLike) -> np.ndarray:
        probabilities = self.predict_proba(X)
        return self.classes_[probabilities.argmax(axis=1)]

    def _training_rows(self, X: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The checked rows, and their labels as indices into `classes_`."""
        self._validate_params()
        rows, labels = validate_data(self, X, y, **self._array_options())
        check_classification_targets(labels)
        if rows.ndim != self._rank + 1:
            raise InputError(
                f"{type(self).__name__} takes frames or an image for each item, and was given "
                f"features of shape {rows.shape[1:]}. Use a feature set such as 'mfcc-frames'."
            )
        self.item_shape_ = rows.shape[1:]
        return rows, self._learn_classes(labels)

    def _learn_classes(self, labels: np.ndarray) -> np.ndarray:
        self.classes_, indices = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise InputError("the training rows hold only one class; a classifier needs two.")
        return indices

    def _rows(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        rows = validate_data(self, X, reset=False, **self._array_options())
        if rows.shape[1:] != self.item_shape_:
            raise InputError(
                f"the model was trained on features of shape {self.item_shape_}, and was given "
                f"{rows.shape[1:]}. Use the same feature set and settings."
            )
        return rows

    def _array_options(self) -> dict[str, Any]:
        if self._rank == 1:
            return {"dtype": np.float64}
        return {"dtype": np.float32, "allow_nd": True}


class FrameClassifier(Classifier):
    """Takes (items, time, coefficients), and standardises each coefficient by the training rows."""

    _rank = 2

    def _training_items(self, X: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        items, labels = self._training_rows(X, y)
        self.mean_ = items.mean(axis=(0, 1), dtype=float).astype(np.float32)
        centred = items - self.mean_
        variance = np.einsum("itc,itc->c", centred, centred, dtype=float) / centred[..., 0].size
        self.scale_ = np.where(variance > 0, np.sqrt(variance), 1).astype(np.float32)
        centred /= self.scale_
        return centred, labels

    def _items(self, X: ArrayLike) -> np.ndarray:
        return (self._rows(X) - self.mean_) / self.scale_


@contextmanager
def noting_iteration_limit(model: str) -> Iterator[None]:
    """Turn a solver's warnings that it stopped early into one notice in the user's terms."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        yield
    for warning in caught:
        if issubclass(warning.category, ConvergenceWarning):
            warnings.warn(
                f"Some fits of {model} stopped at the limit of iterations, and were scored as "
                "they stood. Raise `max_iter`, or lower `C`, to let them finish.",
                OptirespWarning,
                stacklevel=3,
            )
        else:
            warnings.warn(warning.message, stacklevel=3)
