"""Ablation and sensitivity: what one setting of an optimiser does, with the others held."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np
from scipy.stats import rankdata

from optiresp.evaluation.contrasts import Estimate, judge
from optiresp.report.analysis.benchmark_errors import Errors
from optiresp.report.analysis.contrasts import Contrasts, Row
from optiresp.report.analysis.measures import Measure, measure
from optiresp.study.file.views import axis_label
from optiresp.study.method import Method

_FEWEST_TO_AGREE = 6  # pairs of runs; fewer may all end alike by luck
RUN_RANK = Measure("run_rank", "Rank", False, style=".2f")


@dataclass(frozen=True)
class Change:
    """Methods with one label of an axis, each paired with the one that has another label."""

    axis: str
    label: str
    against: str
    pairs: list[tuple[int, int]]  # places in `Errors.methods`
    held: str = ""  # the labels of the other axes, if this is just one of the pairs


def grids(methods: Sequence[Method]) -> list[list[Method]]:
    """The sets of methods that one `each` made."""
    found: dict[tuple[str, ...], list[Method]] = {}
    for method in methods:
        if method.axes and method.group != "optimisers":
            own = "" if "optimiser" in method.axes else str((method.optimiser or {})["name"])
            found.setdefault((method.group, own, *method.axes), []).append(method)
    return [grid for grid in found.values() if grid[1:]]


def varied(methods: Sequence[Method]) -> list[str]:
    return [axis for axis in methods[0].axes if len({m.axes[axis] for m in methods}) > 1]


def changes(errors: Errors, axis: str, others: Sequence[str], against: str | None) -> list[Change]:
    """Each label against `against`; by default, a switch that is off, or else the first label."""
    labels = [axis_label(method, axis) or "" for method in errors.methods]
    places = [tuple(axis_label(method, each) for each in others) for method in errors.methods]
    against = against or ("false" if "false" in labels else labels[0])
    references = {places[row]: row for row, label in enumerate(labels) if label == against}
    pairs: dict[str, list[tuple[int, int]]] = {}
    for row, label in enumerate(labels):
        if label != against and places[row] in references:
            pairs.setdefault(label, []).append((row, references[places[row]]))
    return [Change(axis, label, against, own) for label, own in pairs.items()]


def one_by_one(errors: Errors, change: Change, others: Sequence[str]) -> list[Change]:
    def held(row: int) -> str:
        return ", ".join(f"{axis} {axis_label(errors.methods[row], axis)}" for axis in others)

    return [replace(change, pairs=[pair], held=held(pair[0])) for pair in change.pairs]


def effects(errors: Errors, asked: Sequence[Change], name: str) -> Contrasts | None:
    """A row for each change, in the measure `name`; None if no problem has that measure."""
    shown = RUN_RANK if name == "mean_rank" else measure(name, errors.methods[0])
    by_measure = {"aocc": errors.aocc, "best_value": errors.final}
    values = by_measure.get(name, errors.seconds)
    if name == "mean_rank":
        values = rankdata(errors.final, axis=0)
    if not asked or np.isnan(values).all():
        return None
    gaps = [np.mean([values[m] - values[a] for m, a in change.pairs], axis=0) for change in asked]
    widest = {"aocc": 1.0, "mean_rank": len(values) - 1.0}.get(name, np.inf)
    estimates = [replace(_over_seeds(each), widest=widest) for each in gaps]
    places = [(number, len(asked)) for number in range(len(asked))]
    found = judge(lambda n, _: estimates[n], places, higher_is_better=shown.higher_is_better)
    rows = [
        Row(Method(_named(change, change.label)), Method(_named(change, change.against)), each)
        for change, each in zip(asked, found, strict=True)
    ]
    return Contrasts("", shown, 0.0, rows, "run", errors.results.repeats)


def _named(change: Change, label: str) -> str:
    return ", ".join(filter(None, [f"{change.axis} {label}", change.held]))


def _over_seeds(gaps: np.ndarray) -> Estimate:
    """`gaps` is (problems, repeats). The problems are as given, and only the seeds are chance.

    Runs are paired by seed within a problem, and problems have seeds of their own, so the mean's
    variance is the sum of the problems', with Welch and Satterthwaite's degrees of freedom.
    """
    known = np.ma.masked_invalid(gaps[np.isfinite(gaps).any(axis=1)])
    if not known.size:
        return Estimate(np.nan)
    runs, mean = known.count(axis=1), float(known.mean(axis=1).mean())
    if runs.min() < 2:
        return Estimate(mean)
    parts = np.asarray(known.var(axis=1, ddof=1)) / runs / len(runs) ** 2
    if parts.sum() > (1e-9 * mean) ** 2:
        shares = parts / parts.sum()
        return Estimate.by_t(mean, sqrt(parts.sum()), float(1 / (shares**2 / (runs - 1)).sum()))
    if runs.sum() < _FEWEST_TO_AGREE:
        return Estimate(mean)
    # Every run of a problem shows the same gap, so all that can be tested is its sign.
    moved = int((known * mean > 0).sum()) * bool((known * mean >= 0).all())
    return Estimate(mean, mean, mean, min(2.0 ** (1 - moved), 1.0))
