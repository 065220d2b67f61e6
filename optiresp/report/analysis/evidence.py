"""A study's scores, indexed once for every table and figure, with the caveats that they carry."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from optiresp._support.budgets import in_words
from optiresp.evaluation.metrics import METRICS
from optiresp.report.analysis.exhibits import Exhibits, find_exhibits
from optiresp.report.analysis.measures import (
    Measure,
    counted,
    listed,
    mean_and_spread,
    measure,
    span,
)
from optiresp.report.analysis.names import name_of
from optiresp.report.table import Cell, Number
from optiresp.study._traits import TRAITS
from optiresp.study.file.views import MEASURES, TIMES, View
from optiresp.study.method import Method
from optiresp.study.record.results import Results
from optiresp.study.record.scores import RUN, fold_scores, scores_by

BASELINE = "Majority class"
LEAKY = " (leaky)"
NOT_RUN = "not run"
MARKS = {
    "†": "† Undefined in some folds; the mean is over the others.",
    "‡": "‡ From the runs that have finished so far.",
}


@dataclass(frozen=True)
class Entry:
    """One method, or a baseline: a value of each measure for each finished run."""

    label: str
    method: Method
    runs: np.ndarray  # repeat * folds + fold
    values: dict[str, np.ndarray]
    finished: bool

    def mean(self, shown: Measure) -> float:
        return mean_and_spread(self.values[shown.name])[0]

    def cell(self, shown: Measure, *, flag_leak: bool = False) -> Cell:
        if shown.name not in self.values or (
            shown.name == "best_value" and not self.method.optimiser
        ):
            return ""
        if not len(self.runs):
            return NOT_RUN
        values = self.values[shown.name] * shown.scale
        mean, spread = mean_and_spread(values)
        mark = "†" * (not np.isfinite(values).all()) + "‡" * (not self.finished)
        mark += LEAKY * (flag_leak and bool(self.method.leaks))
        return Number(mean, spread, shown.style, "" if np.isnan(mean) else mark)


class Evidence:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.methods = results.methods
        self.classifier = TRAITS[results.kind].has_data
        self.positive = (results.data or {}).get("positive")
        self.synthetic = bool((results.data or {}).get("synthetic"))
        self.unit = TRAITS[results.kind].unit
        self._runs: dict[str, pd.DataFrame] = {}
        self._baselines: dict[tuple[Any, ...], Entry] = {}
        self.bases: dict[tuple[Any, ...], Any] = {}  # differences.basis_of keeps its work here

    @cached_property
    def entries(self) -> dict[str, Entry]:
        runs = self.results.runs.reindex(columns=[*RUN, "best_value", *TIMES[1:]])
        runs = runs.astype(dict.fromkeys(["best_value", *TIMES[1:]], float))
        runs["seconds"] = runs[list(TIMES[1:])].sum(axis=1)
        if self.classifier:
            scores = fold_scores(self.results)
            both = len(runs) and len(scores)
            every = list(dict.fromkeys([*scores, *MEASURES]))
            runs = runs.merge(scores, on=RUN) if both else scores.reindex(columns=every)
        return self.entries_of(runs, self.methods)

    def entries_of(self, scores: pd.DataFrame, methods: Iterable[Method]) -> dict[str, Entry]:
        """An entry for each method, from a row of `scores` a run."""
        names = [name for name in scores if name in MEASURES or name in METRICS]
        columns = {name: scores[name].to_numpy(dtype=float) for name in names}
        repeat, fold = (scores[name].to_numpy(dtype=int) for name in ("repeat", "fold"))
        rows, entries = _rows_by_method(scores), {}
        for method in methods:
            at = rows.get(method.name, _NO_ROWS)
            values = {name: column[at] for name, column in columns.items()}
            finished = len(at) == method.folds * self.results.repeats or self.results.complete
            runs = repeat[at] * method.folds + fold[at]
            entries[method.name] = Entry(label_of(method), method, runs, values, finished)
        return entries

    def started(self, methods: Iterable[Method]) -> list[Method]:
        """Those with at least one finished run."""
        return [method for method in methods if len(self.entries[method.name].runs)]

    def best_first(self, methods: Iterable[Method], shown: Measure) -> list[Method]:
        """By mean; then those with no value, and last of all the leaky ones."""

        def place(method: Method) -> tuple[bool, float]:
            mean = self.entries[method.name].mean(shown)
            return bool(method.leaks), np.inf if np.isnan(mean) else -shown.sign * mean

        return sorted(methods, key=place)

    def measure_for(self, view: View | None, methods: Sequence[Method]) -> Measure:
        """The view's own metric, or else the one that the methods' searches improve."""
        first = methods[0] if methods else None
        named = [view.metric, *view.metrics] if view else []
        if self.classifier:
            named += [name for name in (first.metrics if first else []) if name in METRICS]
            named.append("accuracy")
        return measure(next(filter(None, named), "best_value"), first)

    @cached_property
    def _prediction_rows(self) -> dict[str, np.ndarray]:
        return _rows_by_method(self.results.predictions)

    @cached_property
    def _trial_rows(self) -> dict[str, np.ndarray]:
        return _rows_by_method(self.results.trials)

    @cached_property
    def _run_rows(self) -> dict[str, np.ndarray]:
        return _rows_by_method(self.results.runs)

    @cached_property
    def subject_numbers(self) -> pd.Series:
        """For each prediction. An item with no subject counts as one, and tied items share one."""
        rows = self.results.predictions
        subjects, known = pd.factorize(rows["subject"].where(rows["subject"] != ""), sort=True)
        alone = len(known) + pd.factorize(rows["item"], sort=True)[0]
        numbers = np.where(subjects < 0, alone, subjects)
        of_item, alike = (
            dict(zip(rows["item"], numbers.tolist(), strict=True)),
            DisjointSet(numbers),
        )
        for names in self.results.tied or (self.results.data or {}).get("near_copies", []):
            for first, second in pairwise(of_item[name] for name in names if name in of_item):
                alike.merge(first, second)
        return pd.Series([alike[number] for number in numbers.tolist()], rows.index, dtype=int)

    def predictions(self, method: Method) -> pd.DataFrame:
        return self.results.predictions.iloc[self._prediction_rows.get(method.name, _NO_ROWS)]

    def trials(self, method: Method) -> pd.DataFrame:
        return self.results.trials.iloc[self._trial_rows.get(method.name, _NO_ROWS)]

    def runs(self, method: Method) -> pd.DataFrame:
        if method.name not in self._runs:
            rows = self._run_rows.get(method.name, _NO_ROWS)
            self._runs[method.name] = self.results.runs.iloc[rows]
        return self._runs[method.name]

    def searched(self, methods: Iterable[Method]) -> list[Method]:
        """Those with at least one trial."""
        return [method for method in methods if method.name in self._trial_rows]

    def baseline_predictions(self, method: Method) -> pd.DataFrame:
        """On the method's test rows, always the commonest training label, with no ranking.

        Its probabilities are the classes' shares of the items outside the test fold.
        """
        rows = self.predictions(method).join(self.runs(method).set_index(RUN)["majority"], on=RUN)
        items, classes = self.results.items, self.results.classes
        shares = np.full((len(rows), len(classes)), 1 / len(classes))
        if "smote-before-split" not in method.shortcuts:  # which evens the classes out
            key = "subject" if method.split == "official-strict" else "item"
            names = items[key].where(items[key] != "", items["item"])
            tested = rows[key].where(rows[key] != "", rows["item"])
            for at in rows.groupby(RUN[1:], observed=True).indices.values():
                counts = items["label"][~names.isin(tested.iloc[at])].value_counts()
                if counts.sum():
                    shares[at] = counts.reindex(classes, fill_value=0) / counts.sum()
        columns = {f"p_{name}": share for name, share in zip(classes, shares.T, strict=True)}
        return rows.assign(predicted=rows["majority"], **columns)

    def baseline(self, method: Method) -> Entry:
        """The majority class, on the same test rows as a method that has finished some."""
        key = (method.splits, self.entries[method.name].runs.tobytes())
        if key not in self._baselines:
            scores = scores_by(self.results, self.baseline_predictions(method), RUN)
            entry = self.entries_of(scores, [method])[method.name]
            self._baselines[key] = Entry(BASELINE, method, entry.runs, entry.values, entry.finished)
        return self._baselines[key]

    def baselines(self, methods: Iterable[Method]) -> list[Entry]:
        """One for each way in which the methods' test rows can differ in their mix of classes."""
        if not self.classifier:
            return []
        ways: dict[str, Method] = {}
        by_progress = sorted(self.started(methods), key=lambda m: not self.entries[m.name].finished)
        for method in by_progress:
            way = "after SMOTE" if "smote-before-split" in method.shortcuts else method.split
            ways.setdefault(way, method)
        entries = []
        for way, method in ways.items():
            entry = self.baseline(method)
            label = f"{BASELINE}, {way}" if len(ways) > 1 and way != "folds" else BASELINE
            entries.append(Entry(label, method, entry.runs, entry.values, entry.finished))
        return entries

    def baseline_note(self, methods: Sequence[Method], shown: Measure) -> list[str]:
        entries = [entry for entry in self.baselines(methods) if shown.name in entry.values]
        return [
            f"The majority-class baseline's {shown.words} is {shown.text(entry.mean(shown))}."
            for entry in entries[:1]
        ]

    def protocol_note(self, methods: Sequence[Method]) -> str:
        """What the means are over, and the budget behind them."""
        runs = [method.folds * self.results.repeats for method in methods]
        unit = "held-out fold" if self.classifier else "run"
        note = f"Mean ± standard deviation over {span(runs)} {unit}s"
        if max(runs) == 1:
            note = f"From one {'held-out split' if self.classifier else 'run'}, so with no spread"
        return "; ".join(filter(None, [note, budget_of(methods)])) + "."

    @cached_property
    def notices(self) -> list[str]:
        details = self.results.runs.get("details", [])
        from_runs = [notice for detail in details for notice in (detail or {}).get("notices", [])]
        return list(dict.fromkeys([*self.results.notices, *from_runs, *self.exhibits.notices]))

    @cached_property
    def exhibits(self) -> Exhibits:
        return find_exhibits(self.results)

    @cached_property
    def caveats(self) -> list[str]:
        results, caveats = self.results, []
        if self.synthetic:
            caveats.append("Synthetic data: these scores say nothing about real recordings.")
        if not results.complete:
            done = f"{len(results.runs):,} of {counted(results.planned_runs, 'run')}"
            caveats.append(f"The study is unfinished: {done} done.")
        return caveats

    @property
    def stamp(self) -> list[str]:
        """What must travel with every table and figure, which have no room for the notices."""
        reduced = any("reduced budget" in text.lower() for text in self.results.notices)
        return self.caveats + ["Reduced budget: a quick run, not the full study."] * reduced


_NO_ROWS = np.empty(0, dtype=np.intp)


def _rows_by_method(frame: pd.DataFrame) -> dict[str, np.ndarray]:
    return frame.groupby("method", observed=True).indices if len(frame) else {}


def label_of(method: Method) -> str:
    return name_of(method) + LEAKY * bool(method.leaks)


def budget_of(methods: Iterable[Method]) -> str:
    methods = [method for method in methods if method.optimiser]
    budgets = [method.evaluations for method in methods]
    if any(method.by_dimension for method in methods):
        told = (in_words(m.by_dimension) or f"{m.evaluations:,} evaluations" for m in methods)
        return f"{' or '.join(dict.fromkeys(told))} a search"
    return f"{span(budgets)} evaluation{'s' * (max(budgets) != 1)} a search" if budgets else ""


def leak_notes(methods: Iterable[Method]) -> list[str]:
    """Which shortcut each leaky method takes."""
    names: dict[str, list[str]] = {}
    for method in methods:
        if method.leaks:
            names.setdefault(method.leaks, []).append(name_of(method))
    return [f"Leaky ({leak}): {listed(these, most=4)}." for leak, these in names.items()]
