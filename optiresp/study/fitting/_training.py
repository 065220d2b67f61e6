"""What a worker is given to fit on: one method's training rows and validation splits."""

import json
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from imblearn.pipeline import Pipeline
from sklearn.dummy import DummyClassifier

from optiresp.data.items import Span
from optiresp.errors import OptirespWarning
from optiresp.evaluation._pooling import Cases
from optiresp.models._chain import fit_pipeline, fit_up_to_model
from optiresp.models._steps import OwnInputs
from optiresp.study._method_parts import POOLS
from optiresp.study.fitting import predictor as post
from optiresp.study.fitting._candidate import Candidate
from optiresp.study.fitting.class_weights import _for_classes
from optiresp.study.fitting.pipeline import _pipeline_of
from optiresp.study.method import Method

Params = dict[str, Any]
Split = tuple[np.ndarray, np.ndarray]


class _Place(NamedTuple):
    """Where one candidate's inputs lie in a table that is not the method's own."""

    positions: np.ndarray  # in the shape that its model takes
    sets: list[list[Any]]  # the name and shape of each of its feature sets


@dataclass(frozen=True)
class Training:
    """All that a fit needs besides the table. It holds no row of the outer test fold."""

    method: Method
    labels: np.ndarray  # as positions in `classes`, for every row of the table
    groups: np.ndarray
    classes: list[str]
    positive: str | None
    kept: np.ndarray | None  # the table's columns that this method uses
    train: np.ndarray
    validation: list[Split]
    seed: int
    # What `validated` has given, by `setting`, so that the winner need not repeat a trial's fits.
    known: dict[str, np.ndarray] = field(default_factory=dict)
    events: dict[int, Sequence[Span]] = field(default_factory=dict)  # of the rows in `train`
    recordings: np.ndarray | None = None  # for every row, a number for the recording it is cut from
    places: dict[str, _Place] = field(default_factory=dict)  # by `setting`, if front ends differ
    subjects: np.ndarray | None = None  # for every row, a number; only if subjects are pooled
    covariates: dict[str, np.ndarray] = field(default_factory=dict)  # a cell for every row

    def cases_of(self, rows: np.ndarray) -> Cases:
        cells = {name: column[rows] for name, column in self.covariates.items()}
        if self.subjects is None:
            return Cases(np.arange(len(rows)), cells)
        return Cases.of(self.subjects[rows], cells)

    def pooled(self, probabilities: np.ndarray, cases: Cases, params: Params) -> np.ndarray:
        """By a trial's own rule. If that is left to `auto`, trials are compared by the mean."""
        rule = params.get("pool", self.method.pool)
        return cases.pooled(probabilities, rule if rule in POOLS else POOLS[0], self.target)

    @property
    def target(self) -> int | None:
        """The positive class's place, if there are two."""
        return self.classes.index(self.positive) if self.positive else None

    def recordings_of(self, rows: np.ndarray) -> np.ndarray:
        return rows if self.recordings is None else self.recordings[rows]

    def values(self, table: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return table[rows] if self.kept is None else table[np.ix_(rows, self.kept)]

    def unfitted(self, table: np.ndarray, params: Params) -> Any:
        if self.method.covariates_only:
            return Pipeline([("model", DummyClassifier(strategy="uniform"))])
        candidate, rank = Candidate.of(self.method, params), table.ndim - 1
        if place := self.places.get(setting(params)):
            rank = place.positions.ndim
            if "sets" in candidate.settings:
                candidate.settings["sets"] = place.sets
        pipeline = _pipeline_of(candidate, rank=rank, seed=self.seed, smote=self.method.smote)
        pipeline.steps[-1] = ("model", _for_classes(pipeline[-1], self.classes, self.positive))
        if place:
            pipeline.steps.insert(0, ("inputs", OwnInputs(place.positions)))
        return pipeline

    def fit(self, table: np.ndarray, rows: np.ndarray, params: Params) -> Any:
        pipeline = self.unfitted(table, params)
        events = [self.events.get(row, ()) for row in rows] if self.events else None
        return fit_pipeline(
            pipeline, self.values(table, rows), self.labels[rows], self.groups[rows], events
        )

    def validate(self, table: np.ndarray, params: Params) -> Iterator[tuple[Any, np.ndarray]]:
        """For each validation split, the fitted pipeline and its probabilities there."""
        if self.method.leave_one_out and (found := self._left_out(table, params)):
            yield from ((found[0], found[1][held_out]) for _, held_out in self.validation)
            return
        for train, held_out in self.validation:
            pipeline = self.fit(table, train, params)
            values = self.values(table, held_out)
            yield pipeline, post.class_probabilities(pipeline, values, len(self.classes))

    def _left_out(self, table: np.ndarray, params: Params) -> tuple[Any, np.ndarray] | None:
        """None unless the model has a closed form, and no step before it learns from the labels."""
        pipeline, rows = self.unfitted(table, params), self.train
        blind = pipeline.named_steps.keys() <= {"inputs", "scale", "model"}
        if not (blind and hasattr(pipeline[-1], "_left_out")):
            return None
        values, labels = fit_up_to_model(pipeline, self.values(table, rows), self.labels[rows])
        probabilities = np.zeros((len(self.labels), len(self.classes)))
        found = pipeline[-1]._left_out(values, labels, self.groups[rows])
        probabilities[np.ix_(rows, np.unique(labels))] = found
        return pipeline, probabilities

    @property
    def pools_validation(self) -> bool:
        """A split that lacks a class cannot be scored alone, so then all are scored as one."""
        present = [len(np.unique(self.labels[rows])) for _, rows in self.validation]
        return len(present) > 1 and min(present) < 2

    @property
    def validation_rows(self) -> np.ndarray:
        return np.concatenate([rows for _, rows in self.validation])

    def validated(
        self, table: np.ndarray, members: list[Params], weights: list[float] | None = None
    ) -> np.ndarray:
        """The members' mean probabilities on `validation_rows`."""
        for params in members:
            if setting(params) not in self.known:
                by_split = [probabilities for _, probabilities in self.validate(table, params)]
                self.known[setting(params)] = np.concatenate(by_split)
        return np.average([self.known[setting(each)] for each in members], axis=0, weights=weights)

    def width(self, table: np.ndarray) -> int:
        return table.shape[-1] if self.kept is None else len(self.kept)


def setting(params: Params) -> str:
    return json.dumps(params)


@contextmanager
def collecting_notices() -> Iterator[list[str]]:
    """Keep our own warnings for the user. The libraries' would come once a trial, so they go."""
    notices: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", OptirespWarning)
        yield notices
    notices.extend(dict.fromkeys(str(warning.message) for warning in caught))
