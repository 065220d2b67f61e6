"""From a study's record to the evidence on which two of its methods can be told apart."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from optiresp.evaluation._wilson import limits
from optiresp.evaluation.contrasts import Differences, Estimate
from optiresp.evaluation.held_out import HeldOut, Run, RunKey
from optiresp.evaluation.metrics import METRICS
from optiresp.evaluation.samples import independent_runs, paired_runs
from optiresp.report.analysis.evidence import Evidence
from optiresp.report.analysis.measures import Measure
from optiresp.study._traits import TRAITS
from optiresp.study.method import Method
from optiresp.study.record.results import Results
from optiresp.study.record.scores import RUN

DEFAULT_MARGIN = 0.02


@dataclass(frozen=True)
class Basis:
    """Leak-free methods that can be paired. Each table that takes a pair from it agrees."""

    names: list[str]
    differences: Differences
    runs: int
    subjects: int = 0  # held out; 0 if the measure is not from predictions
    held_out: dict[str, dict[RunKey, Run]] = field(default_factory=dict)
    widest: float = np.inf  # that a difference can be

    def estimate(self, method: str, against: str) -> Estimate:
        found = self.differences(self.names.index(method), self.names.index(against))
        low, high = np.clip([found.low, found.high], -self.widest, self.widest).tolist()
        return replace(found, low=low, high=high, widest=self.widest)

    def among(self, names: Sequence[str]) -> Differences:
        if hasattr(self.differences, "_of_pairs"):
            return _Among(self, names)
        return lambda method, against: self.estimate(names[method], names[against])


@dataclass(frozen=True)
class _Among:
    """Some of a basis's methods, whose pairs can be estimated all at once."""

    basis: Basis
    names: Sequence[str]

    def __call__(self, method: int, against: int, /) -> Estimate:
        return self.basis.estimate(self.names[method], self.names[against])

    def _of_pairs(self, pairs: np.ndarray) -> np.ndarray:
        places = np.array(list(map(self.basis.names.index, self.names)))
        rows = self.basis.differences._of_pairs(places[pairs])  # type: ignore[attr-defined]
        return np.column_stack([rows, np.full(len(rows), self.basis.widest)])


def terms(method: Method, shown: Measure) -> tuple[object, ...]:
    """Equal for methods whose values of this measure can be paired."""
    fitness = (method.objectives[0], method.directions[0], method.validation)
    return (*method.splits, *(fitness if shown.name == "best_value" else ()))


def margin_of(results: Results, shown: Measure) -> float:
    """A metric has a default. An objective's units are unknown, so it has only the study's own."""
    given = results.settings.get("margin")
    if shown.name in METRICS:
        return DEFAULT_MARGIN if given is None else float(given)
    own_units = shown.name == "best_value" and not TRAITS[results.kind].has_data
    return float(given or 0) * own_units


def scored(evidence: Evidence, methods: Sequence[Method], shown: Measure) -> list[Method]:
    """The leak-free ones that have a value."""
    return [
        method
        for method in methods
        if not method.leaks
        and not (method.search_of and shown.name == "best_value")
        and np.isfinite(evidence.entries[method.name].values[shown.name]).any()
    ]


def basis_of(evidence: Evidence, shown: Measure, like: Method) -> Basis:
    """Every method of the study that can be paired with `like`."""
    key = (shown.name, terms(like, shown))
    if key not in evidence.bases:
        methods = [
            m for m in scored(evidence, evidence.methods, shown) if terms(m, shown) == key[1]
        ]
        evidence.bases[key] = _basis(evidence, shown, methods)
    return evidence.bases[key]


def _basis(evidence: Evidence, shown: Measure, methods: list[Method]) -> Basis:
    names = [method.name for method in methods]
    if shown.name in METRICS:
        rows = evidence.results.predictions
        by_method = _runs_by_method(evidence, rows[rows["method"].isin(names)], shown)
        each = {name: by_method.get(name, {}) for name in names}
        found = HeldOut(list(each.values()))
        least, most = limits(shown.name, len(evidence.results.classes))
        return Basis(names, found, len(found.keys), found.subjects, each, most - least)
    values = values_of(evidence, methods, shown)
    runs = int(np.isfinite(values).any(axis=1).sum())
    if not evidence.classifier:
        return Basis(names, independent_runs(values), runs)
    step = 0.0
    if shown.name == "best_value":  # one validation row's worth
        rows = evidence.runs(methods[0])["train_items"].astype(float).mean()
        step = 1 / max(rows * min(methods[0].validation, 1), 1)
    least, most = _limits_of(evidence, shown, methods[0])
    return Basis(names, paired_runs(values, resolution=step), runs, widest=most - least)


def _limits_of(evidence: Evidence, shown: Measure, method: Method) -> tuple[float, float]:
    """The least and the most that a measure can be."""
    classes = len(evidence.results.classes)
    if shown.name != "best_value":
        return limits(shown.name, classes) if shown.name in METRICS else (0.0, np.inf)
    if not evidence.classifier:
        return -np.inf, np.inf
    least, most = limits(method.searched_metrics[0], classes)
    if method.fitness == "inverse" or method.weighing.get("column_cost"):
        return 0.0, np.inf
    return (least, most) if shown.higher_is_better else (0.0, most - least)


def values_of(evidence: Evidence, methods: Sequence[Method], shown: Measure) -> np.ndarray:
    """(planned runs, methods), with NaN for what has not finished or is undefined."""
    values = np.full((methods[0].folds * evidence.results.repeats, len(methods)), np.nan)
    for column, method in enumerate(methods):
        entry = evidence.entries[method.name]
        values[entry.runs, column] = entry.values[shown.name]
    return values


def runs_of(evidence: Evidence, predictions: pd.DataFrame, shown: Measure) -> dict[RunKey, Run]:
    """Of one method."""
    return next(iter(_runs_by_method(evidence, predictions, shown).values()), {})


def _runs_by_method(
    evidence: Evidence, predictions: pd.DataFrame, shown: Measure
) -> dict[str, dict[RunKey, Run]]:
    classes = evidence.results.classes
    subjects = evidence.subject_numbers.loc[predictions.index].to_numpy()
    place = partial(pd.Categorical, categories=classes)
    labels, predicted = (place(predictions[n].astype(str)).codes for n in ("label", "predicted"))
    probabilities = predictions[[f"p_{name}" for name in classes]].to_numpy(dtype=float)
    runs: dict[str, dict[RunKey, Run]] = {}
    for (name, *key), at in predictions.groupby(RUN, observed=True).indices.items():
        rows = subjects[at], labels[at], predicted[at], probabilities[at]
        run = Run.of(shown.name, *rows, classes, evidence.positive)
        runs.setdefault(name, {})[key[0], key[1]] = run
    return runs
