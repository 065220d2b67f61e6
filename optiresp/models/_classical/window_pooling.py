"""A recording's class from its windows: score each window, pool the scores, and classify those."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from optiresp.errors import InputError
from optiresp.models._classical.ridge import solve_penalised
from optiresp.models.base import Model
from optiresp.models.fitting import Classifier
from optiresp.models.rules import POSITIVE
from optiresp.models.spaces import floats

Events = Sequence[Sequence[tuple[float, float, str]]]  # for each item: start, end and label

_FOLDS = 5
_MOST_DEVIATIONS = 5


@dataclass(kw_only=True, eq=False, repr=False)
class WindowPooling(Classifier):
    """Takes the feature set `windows`, whose rows begin with a start and an end in seconds.

    Ridge regression learns how much of each kind of event a window holds; with no `events`, it
    learns the item's class. Logistic regression then reads the highest and the mean scores. It is
    fitted on scores of groups that the ridge did not see, as those of new items will be.
    """

    _rank = 2
    _rules: ClassVar = {"alpha": [POSITIVE], "C": [POSITIVE]}

    alpha: float = 0.3
    C: float = 0.1
    random_state: int | None = None

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        events: Events | None = None,
    ) -> Self:
        items, labels = self._training_rows(X, y)
        times, values = items[..., :2], items[..., 2:]
        if not values.size or not ((times[..., 0] >= 0) & (times[..., 0] < times[..., 1])).all():
            raise InputError("window-pooling takes the feature set `windows`, and no other.")
        teaching = np.ones(len(items), dtype=bool)
        if events is not None and any(events):
            targets, marked = coverage(times, events), np.array([bool(own) for own in events])
            # Where others of its class have events, an item with none was just not annotated.
            teaching = marked | ~np.isin(labels, labels[marked])
        else:
            one_hot = np.eye(len(self.classes_), dtype=np.float32)[labels]
            targets = np.repeat(one_hot[:, None], items.shape[1], axis=1)
        targets = targets - targets[teaching].mean(axis=(0, 1))
        self.mean_ = values.mean(axis=(0, 1), dtype=float).astype(np.float32)
        centred = values - self.mean_
        deviation = np.sqrt(np.einsum("iwc,iwc->c", centred, centred) / centred[..., 0].size)
        self.scale_ = np.where(deviation > 0, deviation, 1)
        values = self._scaled(centred)

        owners = np.unique(range(len(items)) if groups is None else groups, return_inverse=True)[1]
        folds = [owners % _FOLDS == fold for fold in range(min(_FOLDS, owners.max() + 1))]
        parts = [_products(values[fold & teaching], targets[fold & teaching]) for fold in folds]
        squares, moments = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
        penalty, unseen = self.alpha * values.shape[-1], np.empty_like(targets)
        for fold, (own_squares, own_moments) in zip(folds, parts, strict=True):
            weights = solve_penalised(squares - own_squares, moments - own_moments, penalty)
            unseen[fold] = values[fold] @ weights
        self.coef_ = solve_penalised(squares, moments, penalty)
        head = make_pipeline(StandardScaler(), LogisticRegression(C=self.C, max_iter=1000))
        self.head_ = head.fit(_pooled(unseen), labels)
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        values = self._scaled(self._rows(X)[..., 2:] - self.mean_)
        return self.head_.predict_proba(_pooled(values @ self.coef_))

    def _scaled(self, centred: np.ndarray) -> np.ndarray:
        centred /= self.scale_
        return np.clip(centred, -_MOST_DEVIATIONS, _MOST_DEVIATIONS, out=centred)


def coverage(times: np.ndarray, events: Events) -> np.ndarray:
    """(items, windows, labels): the overlap with events, as a share of the shorter of the two."""
    names = sorted({label for own in events for _, _, label in own})
    shares = np.zeros((*times.shape[:2], len(names)), np.float32)
    for share, (starts, ends), own in zip(shares, times.swapaxes(1, 2), events, strict=True):
        for start, end, label in own:
            if end > start:
                overlap = (np.minimum(ends, end) - np.maximum(starts, start)).clip(0)
                share[:, names.index(label)] += overlap / np.minimum(ends - starts, end - start)
    return shares / np.maximum(shares.sum(axis=2, keepdims=True), 1)


def _products(values: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows = values.reshape(-1, values.shape[-1])
    return rows.T @ rows, rows.T @ targets.reshape(-1, targets.shape[-1])


def _pooled(scores: np.ndarray) -> np.ndarray:
    """Over each item's windows: the highest, the mean of the highest fifth, and the mean."""
    ranked = np.sort(scores.astype(float), axis=1)
    fifth = ranked[:, -max(ranked.shape[1] // 5, 1) :]
    return np.hstack([ranked[:, -1], fifth.mean(axis=1), ranked.mean(axis=1)])


MODEL = Model(
    WindowPooling,
    "Scores a recording's windows, taught by its labelled events, and pools them.",
    {"alpha": floats(0.03, 3.0, log=True), "C": floats(0.01, 3.0, log=True)},
    standardise=False,
    dimensions=(2,),
)
