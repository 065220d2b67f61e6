"""Feature weights as a step of a pipeline, and how they get past a model's own scaling."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.pipeline import Pipeline

from optiresp.models._gains import Gains

# A column that separates the classes perfectly has an infinite F.
_LARGEST_F = 1e6
_INSERTED = "feature-weights"

# Classes go by name, so that no library need be imported to know them.
_SCALERS = {
    *("StandardScaler", "MinMaxScaler", "MaxAbsScaler", "RobustScaler"),
    *("QuantileTransformer", "PowerTransformer"),
}
_COLUMN_BY_COLUMN = _SCALERS | {"SimpleImputer"}
_SAME_AT_ANY_SCALE = {
    *("BaseDecisionTree", "BaseForest", "BaseGradientBoosting", "BaseHistGradientBoosting"),
    *("XGBModel", "LGBMModel", "CatBoost", "RusBoost", "BayesNet", "DecisionTable"),
    *("LinearDiscriminantAnalysis", "QuadraticDiscriminantAnalysis", "GaussianNB", "Additive"),
}
_OF_TREES_BY_DEFAULT = {"AdaBoostClassifier", "BaggingClassifier"}


class FeatureWeights(TransformerMixin, BaseEstimator):
    """Multiplies each column, or each band of frames or an image, by its gain.

    A gain is the column's weight times (1 + F) ** `power`, where F is its ANOVA F on the training
    rows. The gains in use are then brought to a root mean square of `scale`.

    Args:
        weights: one for each column or band; 0 switches it off. If all are 0, the column of
            largest F stays on. Without any, each is 1.
        scale: None leaves the gains at the size that they have.
        select: of the columns that are on, keep only this many, by their F.

    Examples:
        >>> step = FeatureWeights([1, 0, 7], scale=5).fit([[1, 2, 3], [4, 6, 9]], [0, 1])
        >>> step.transform([[1.0, 1.0, 1.0]]).round(6)
        array([[1., 7.]])
    """

    def __init__(
        self,
        weights: Sequence[float] | np.ndarray = (),
        *,
        power: float = 0.0,
        scale: float | None = 1.0,
        select: int | None = None,
    ) -> None:
        self.weights = weights
        self.power = power
        self.scale = scale
        self.select = select

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        gains = np.array(self.weights, float) if len(self.weights) else np.ones(np.shape(X)[-1])
        if self.power or self.select or not gains.any():
            relevance = _anova_f(np.asarray(X), y)
            ranked = np.argsort(relevance, kind="stable")
            if not gains.any():
                gains[ranked[-1]] = 1
            if self.select:
                gains[ranked[gains[ranked] > 0][: -self.select]] = 0
            gains *= (1 + relevance) ** self.power
        if self.scale is not None:
            gains = gains * self.scale / np.sqrt(np.mean(gains[gains > 0] ** 2))
        self.gains_ = gains
        # Frames and images keep their shape, and a band that is off is blank.
        self.kept_ = np.flatnonzero(gains) if np.ndim(X) == 2 else np.arange(len(gains))
        self.applied_ = self.gains_[self.kept_]
        return self

    def transform(self, X: ArrayLike) -> np.ndarray:
        return Gains(self.kept_, self.applied_).apply(X)

    def _gains(self) -> Gains:
        return Gains(self.kept_, self.gains_[self.kept_])

    def hand_over(self, model: Any) -> None:
        """Let a model that standardises its inputs apply the gains afterwards, or it undoes them.

        Such a model has the attribute `input_gains`, or is a pipeline that begins with a scaler.
        """
        model = _unwrapped(model)
        if hasattr(model, "input_gains"):
            # Its settings may name columns by their places, so it gets those that are off too.
            self.kept_ = np.sort(np.argsort(self.gains_ == 0, kind="stable")[: self.select])
            model.input_gains = self.gains_[self.kept_]
        elif place := _scaling_steps(model):
            step = FeatureWeights(self.applied_.tolist(), scale=None)
            steps = [entry for entry in model.steps if entry[0] != _INSERTED]
            model.steps = [*steps[:place], (_INSERTED, step), *steps[place:]]
        else:
            return
        self.applied_ = np.ones(len(self.kept_))


def ignores_weights(model: Any) -> bool:
    """Whether the model is known to predict the same however its columns are scaled."""
    model = _unwrapped(model.pipeline[-1] if _is_one_of(model, {"ChosenFamily"}) else model)
    return _same_at_any_scale(model[_scaling_steps(model) :] if _scaling_steps(model) else model)


def _same_at_any_scale(model: Any) -> bool:
    if isinstance(model, Pipeline):
        passing = {"SelectorMixin", "SimpleImputer"}
        return _same_at_any_scale(next(s for _, s in model.steps if not _is_one_of(s, passing)))
    if _is_one_of(model, _SCALERS | _SAME_AT_ANY_SCALE):
        return True
    if (inner := getattr(model, "estimator", None)) is not None:
        return _same_at_any_scale(inner)
    return _is_one_of(model, _OF_TREES_BY_DEFAULT)


def _scaling_steps(model: Any) -> int:
    """How many steps at the head of a pipeline treat each column on its own."""
    steps = model.steps if isinstance(model, Pipeline) else []
    leading = (_is_one_of(step, _COLUMN_BY_COLUMN) for _, step in steps)
    return next((place for place, scales in enumerate(leading) if not scales), 0)


def _unwrapped(model: Any) -> Any:
    wraps = _is_one_of(model, {"MarginClassifier", "ClassesSwapped"})
    return _unwrapped(model.estimator) if wraps else model


def _is_one_of(model: Any, names: set[str]) -> bool:
    return any(kind.__name__ in names for kind in type(model).__mro__)


def _anova_f(values: np.ndarray, labels: ArrayLike) -> np.ndarray:
    """Of each column, or of each band's mean over time; 0 for a constant one."""
    rows = values.mean(axis=1, dtype=float) if values.ndim == 3 else values.astype(float)
    rows -= rows[0].copy()  # so that a constant column is exactly 0
    codes = np.unique(np.asarray(labels), return_inverse=True)[1]
    counts = np.bincount(codes)
    means = np.eye(len(counts))[codes].T @ rows / counts[:, None]
    between = counts @ (means - rows.mean(axis=0)) ** 2 / max(len(counts) - 1, 1)
    within = ((rows - means[codes]) ** 2).sum(axis=0) / max(len(rows) - len(counts), 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.minimum(np.nan_to_num(between / within), _LARGEST_F)
