"""The study `autotune` for a table in memory, as a scikit-learn classifier."""

from collections.abc import Iterator
from contextlib import closing, suppress
from functools import cache
from math import inf
from time import monotonic
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_consistent_length, check_is_fitted, validate_data
from threadpoolctl import ThreadpoolController

from optiresp.data import Dataset, Item
from optiresp.errors import InputError
from optiresp.search import Outcome, Trial
from optiresp.search._spaces.variables import is_number
from optiresp.search.checks import whole_number
from optiresp.study.file.loading import load_study
from optiresp.study.fitting._refitting import fit_winner
from optiresp.study.fitting._winner import blended
from optiresp.study.fitting.scoring import (
    Params,
    Training,
    collecting_notices,
    score_and_keep,
    setting,
)
from optiresp.study.plan.planner import make_plan
from optiresp.study.plan.protocol import Protocol
from optiresp.study.plan.searches import open_search

_EVALUATIONS = 40
_MOST_CATEGORIES = 30
_MANY_CELLS = 1_000_000
_PROBED_ROWS = (300, 1000)
_SHARE_TO_SPEND = 0.9  # of the time limit; the rest allows for a refit that is slower than foreseen


class AutoClassifier(ClassifierMixin, BaseEstimator):
    """Tries a portfolio of models, searches their settings, and blends them. Needs no scaling.

    Gaps are filled with the training rows' medians, and a DataFrame's text becomes indicators.

    Args:
        time_limit: the most seconds that `fit` takes, or None. One model is fitted regardless.
        seed: the same seed gives the same model, unless the time limit ends the search.
        evaluations: the most trials; by default, 40.

    Attributes:
        members_: a DataFrame of the blend: each member's `weight`, `model` and settings.
        trials_: a DataFrame of every trial; its `value` is 1 - AUC on the inner folds.

    Examples:
        >>> from sklearn.datasets import load_wine
        >>> X, y = load_wine(return_X_y=True)
        >>> model = AutoClassifier(evaluations=3).fit(X[::2], y[::2])
        >>> model.score(X[1::2], y[1::2]) > 0.9
        True
    """

    def __init__(
        self, *, time_limit: float | None = 60, seed: int = 0, evaluations: int | None = None
    ) -> None:
        self.time_limit = time_limit
        self.seed = seed
        self.evaluations = evaluations

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Rows with the same value in `groups`, such as a patient's, are validated together."""
        began, limit = monotonic(), self.time_limit
        if limit is not None and not (is_number(limit) and limit > 0):
            raise InputError(f"time_limit must be a number of seconds above 0, not {limit!r}.")
        self.encoder_ = _encoder(X)
        checked, y = validate_data(self, X, y, **self._array_options())
        check_classification_targets(y)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise InputError("y holds only one class, and a classifier needs two.")
        table = self.encoder_.fit_transform(self._encodable(X, checked)).astype(float)
        training = self._training(table, labels, groups)
        # On a small table, more threads only wait for each other.
        threads = 1 if table.size < _MANY_CELLS else None
        with collecting_notices(), _thread_pools().limit(limits=threads):
            timed = _Timed(table, training, began + _SHARE_TO_SPEND * (limit or inf))
            trials = [trial.params for trial in timed.search()]
            winner = blended(training, trials, training.method.start[: training.method.trusted])
            self.predictor_ = fit_winner(table, training, winner.members, winner.weights)
        self.trials_ = timed.trials
        self.members_ = pd.DataFrame(
            {"weight": weight} | params
            for params, weight in zip(winner.members, winner.weights, strict=True)
        )
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        checked = validate_data(self, X, reset=False, **self._array_options())
        table = self.encoder_.transform(self._encodable(X, checked)).astype(float)
        return self.predictor_.predict_proba(table)

    def predict(self, X: ArrayLike) -> np.ndarray:
        probabilities = self.predict_proba(X)
        return self.classes_[probabilities.argmax(axis=1)]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _array_options(self) -> dict[str, Any]:
        if isinstance(self.encoder_, SimpleImputer):
            return {"dtype": float, "ensure_all_finite": "allow-nan"}
        return {"dtype": None, "ensure_all_finite": False}

    def _encodable(self, X: Any, checked: np.ndarray) -> Any:
        if isinstance(self.encoder_, SimpleImputer):
            return checked
        frame = pd.DataFrame(checked).where(pd.notna(checked), np.nan)
        text = self.encoder_.transformers[1][2]
        return frame.astype({at: str if at in text else float for at in frame})

    def _training(self, table: np.ndarray, labels: np.ndarray, groups: Any) -> Training:
        owners = np.arange(len(labels)) if groups is None else pd.factorize(np.ravel(groups))[0]
        check_consistent_length(labels, owners)
        if (owners < 0).any():
            raise InputError("`groups` has gaps. Give each such row a value of its own.")
        names = tuple(f"{code:06}" for code in range(len(self.classes_)))
        items = tuple(
            Item(str(row), names[label], recording=str(row), group=str(owner))
            for row, (label, owner) in enumerate(zip(labels, owners, strict=True))
        )
        columns = tuple(map(str, range(table.shape[1])))
        positive = names[1] if len(names) == 2 else None
        dataset = Dataset("X", "table", items, names, positive, (), table=table, columns=columns)
        budget = _EVALUATIONS if self.evaluations is None else self.evaluations
        # The data's name only makes this a study of classifiers. It is never read.
        study = {"data": "iris", "recipe": "autotune", "optimisers": "auto"}
        file = load_study(study | {"evaluations": whole_number("evaluations", budget, minimum=1)})
        plan = make_plan(file, dataset)
        (method,) = plan.methods
        protocol = Protocol(dataset, whole_number("seed", self.seed, minimum=0))
        return protocol.whole(method, plan.inputs[method.name])


_thread_pools = cache(ThreadpoolController)


def _encoder(X: Any) -> Any:
    numbers = SimpleImputer(strategy="median", add_indicator=True, keep_empty_features=True)
    kinds = list(X.dtypes) if isinstance(X, pd.DataFrame) else []
    text = [at for at, kind in enumerate(kinds) if not pd.api.types.is_numeric_dtype(kind)]
    if not text:
        return numbers
    indicators = OneHotEncoder(
        handle_unknown="ignore", max_categories=_MOST_CATEGORIES, sparse_output=False
    )
    others = [at for at in range(len(kinds)) if at not in text]
    return make_column_transformer((make_pipeline(numbers), others), (indicators, text))


class _Timed:
    """A search that begins no trial unless it, and the refit of the blend, can end in time."""

    def __init__(self, table: np.ndarray, training: Training, deadline: float) -> None:
        self.table, self.training, self.deadline = table, training, deadline
        self.refits: dict[str, list[float]] = {}  # for each model, the seconds that its trials need
        self.trials = pd.DataFrame()

    def search(self) -> Iterator[Trial]:
        """The complete trials. Their validation predictions are left in `training.known`."""
        with closing(open_search(self.training.method, seed=self.training.seed)) as search:
            while self._seconds_left() > 0 and (batch := search.ask()):
                for trial in batch:
                    new = setting(trial.params) not in self.training.known
                    search.tell(trial, outcome := self._score(trial.params))
                    if new and outcome.status == "complete":
                        yield trial
            self.trials = search.result().trials
        if not self.refits:
            raise InputError(f"no model could be fitted: {outcome.reason}")

    def _seconds_left(self) -> float:
        # A blend seldom takes more than two trials of one model.
        refits = sum(sum(sorted(seconds)[-2:]) for seconds in self.refits.values())
        return self.deadline - monotonic() - refits if self.refits else inf

    def _score(self, params: Params) -> Outcome:
        folds = len(self.training.validation)
        left = self._seconds_left()
        if left <= 0 or (left < inf and self._a_fit(params) * (folds + 1) > left):
            return Outcome("timed_out", reason="it would not have ended in time")
        outcome, _, validated = score_and_keep(self.table, self.training, params, None)
        if validated is not None:
            self.training.known[setting(params)] = validated
            self.refits.setdefault(params["model"], []).append(outcome.seconds / max(folds - 1, 1))
        return outcome

    def _a_fit(self, params: Params) -> float:
        """The seconds of a fit on all the rows: as the model's last took, or by two small fits."""
        if known := self.refits.get(params["model"]):
            return 1.5 * max(known)
        rows = np.random.default_rng(0).permutation(self.training.train)
        sizes = _PROBED_ROWS if len(rows) > 2 * _PROBED_ROWS[1] else (len(rows),)
        seconds = []
        for size in sizes:
            began = monotonic()
            with suppress(ValueError):  # as when a rare class is missing from so few
                self.training.fit(self.table, rows[:size], params)
            seconds.append(monotonic() - began)
        if len(sizes) == 1:
            return seconds[0]
        power = np.log(seconds[1] / seconds[0]) / np.log(sizes[1] / sizes[0])
        least = 2.0 if params["model"] in ("svm", "kernel-ridge") else 1.0
        return float(seconds[1] * (len(rows) / sizes[1]) ** np.clip(power, least, 3))
