"""Tables of the searches themselves: final fitness, the settings found and Pareto fronts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from optiresp.evaluation.metrics import METRICS
from optiresp.report.analysis.evidence import (
    NOT_RUN,
    Entry,
    Evidence,
    budget_of,
    label_of,
    leak_notes,
)
from optiresp.report.analysis.measures import counted, fitness_words, mean_and_spread, measure
from optiresp.report.table import Cell, Number, Table, evened
from optiresp.report.tables.grid import Line, by_method
from optiresp.study.file.views import FITNESS_STATISTICS, TableSpec
from optiresp.study.method import Method
from optiresp.study.record.scores import RUN

_NOT_VARIABLES = {*RUN, "number", "status", "value", "seconds", "reason"}
_LONGEST_VECTOR = 30


def fitness_table(evidence: Evidence, spec: TableSpec, methods: list[Method]) -> Table | None:
    methods = [method for method in methods if method.optimiser]
    if not methods:
        return None
    entries = [evidence.entries[method.name] for method in methods]
    baselines = evidence.baselines(methods)[:1] if methods[0].searched_metrics[0] in METRICS else []
    finals = [entry.values["best_value"] for entry in entries] + list(map(_fitness, baselines))
    cells = evened(
        [
            cell
            for values, entry in zip(finals, entries + baselines, strict=True)
            for cell in _statistics(values, entry.method.directions[0])
        ]
    )
    lines = [
        Line(key, "SD" if key == "sd" else key.title(), cells[place :: len(FITNESS_STATISTICS)])
        for place, key in enumerate(FITNESS_STATISTICS)
    ]
    lines.append(Line("", "Runs", [len(entry.runs) for entry in entries]))
    statuses = [evidence.trials(method)["status"].value_counts() for method in methods]
    for status in ("failed", "timed_out", "pruned", "infeasible"):
        if any(counts := [int(tally.get(status, 0)) for tally in statuses]):
            lines.append(Line("", f"{status.replace('_', ' ').capitalize()} trials", list(counts)))
    aims = {
        (m.objectives[0], "lower" if m.directions[0] == "minimise" else "higher") for m in methods
    }
    meaning = " or ".join(f"{fitness_words(what)} ({way} is better)" for what, way in sorted(aims))
    notes = [f"The best {meaning} that each search reached; {budget_of(methods)}."]
    if evidence.classifier:
        notes.append(
            "Searches are scored on the validation rows that they chose by, so this flatters "
            "them. The baseline is scored on the held-out folds."
        )
    spec = spec.model_copy(update={"title": spec.title or measure("best_value", methods[0]).label})
    return by_method(spec, "Statistic", methods, baselines, lines, notes + leak_notes(methods))


def best_settings_table(evidence: Evidence, methods: Sequence[Method]) -> Table | None:
    """Without data there is nothing to overfit, so each method's best run is worth showing."""
    if not (best := _best_runs(evidence, methods)):
        return None
    names = dict.fromkeys(name for run in best.values() for name in run["params"])
    rows: list[list[Cell]] = [
        [method, float(run["best_value"]), *(_setting(run["params"].get(n, "")) for n in names)]
        for method, run in best.items()
    ]
    notes = ["Each method's best trial, over all repeats. trials.csv has the full precision."]
    return Table("settings", "Best settings", ["Method", "Value", *names], rows, notes)


def best_trial_words(evidence: Evidence) -> list[str]:
    """A sentence on the best trial of all, in a study of one objective."""
    best = _best_runs(evidence, evidence.methods)
    if not best or len(evidence.methods[0].directions) > 1:
        return []
    sign = measure("best_value", evidence.methods[0]).sign
    run = max(best.values(), key=lambda run: sign * run["best_value"])
    value = Number(float(run["best_value"]))
    return [f"The best trial, of {run['method']}, gave {value} at {_settings(run['params'])}"]


def _best_runs(evidence: Evidence, methods: Sequence[Method]) -> dict[str, pd.Series]:
    best = {}
    for method in methods:
        runs = evidence.runs(method)
        merits = measure("best_value", method).sign * runs["best_value"].to_numpy(dtype=float)
        if not np.isnan(merits).all():
            best[label_of(method)] = runs.iloc[np.nanargmax(merits)]
    return best


def settings_table(evidence: Evidence, methods: Sequence[Method]) -> Table | None:
    methods = [method for method in methods if method.optimiser]
    rows: list[list[Cell]] = [
        [label_of(method), run.repeat, run.fold, float(run.best_value), _settings(run.params)]
        for method in methods
        for run in evidence.runs(method).itertuples()
    ]
    if not rows:
        return None
    header = ["Method", "Repeat", "Fold", "Fitness", "Settings"]
    notes = ["What each search chose for its fold. trials.csv has the full precision."]
    notes += evidence.baseline_note(methods, evidence.measure_for(None, methods))
    title = "Settings chosen"
    return Table("settings", title, header, rows, notes + leak_notes(methods), section="details")


def chosen_columns(evidence: Evidence, methods: Sequence[Method]) -> pd.DataFrame:
    """A row for each column that a fitted model weighted: method, run, feature, weight."""
    rows = [
        (label, (method.name, run), feature, float(weight))
        for method, label in zip(methods, map(label_of, methods), strict=True)
        for run, details in enumerate(evidence.runs(method).get("details", []))
        for feature, weight in (details or {}).get("weights", {}).items()
    ]
    return pd.DataFrame(rows, columns=["method", "run", "feature", "weight"])


def features_table(evidence: Evidence, methods: Sequence[Method]) -> Table | None:
    chosen, places = chosen_columns(evidence, methods), {m.name: at for at, m in enumerate(methods)}
    chosen["place"] = [places[name] for name, _ in chosen["run"]]
    by_feature = chosen.astype({"weight": float}).groupby(["place", "feature"], sort=False)
    tally = by_feature["weight"].agg(["size", "mean", "std"]).reset_index()
    tally = tally.sort_values(["place", "size", "mean"], ascending=[True, False, False])
    labels = list(map(label_of, methods))
    rows: list[list[Cell]] = [
        [labels[place], feature, folds, Number(mean, spread, ".3f")]
        for place, feature, folds, mean, spread in tally.itertuples(index=False)
    ]
    if not rows:
        return None
    notes = [
        "The number of folds in which each feature was used, and its weight in those: "
        "mean ± standard deviation."
    ]
    notes += evidence.baseline_note(methods, evidence.measure_for(None, methods))
    title = "Features chosen" if all(m.weigh == "none" for m in methods) else "Feature weights"
    header = ["Method", "Feature", "Folds", "Mean weight"]
    return Table("features", title, header, rows, notes + leak_notes(methods), 2, "details")


def objective_columns(method: Method) -> list[str]:
    return ["value", *(f"value_{place + 1}" for place in range(1, len(method.directions)))]


def variables_of(trials: pd.DataFrame, method: Method) -> list[str]:
    others = _NOT_VARIABLES | set(objective_columns(method))
    return [name for name in trials if name not in others and trials[name].notna().any()]


def fronts(evidence: Evidence, method: Method) -> list[pd.DataFrame]:
    """Non-dominated trials: of each fold, since its rows are its own, or of all repeats at once."""
    from optiresp.search import pareto_front

    values, trials = objective_columns(method), evidence.trials(method)
    trials = trials[trials["status"] == "complete"]
    if trials.empty:
        return []
    parts = [part for _, part in trials.groupby(RUN[1:])] if evidence.classifier else [trials]
    parts = [part.drop_duplicates(values) for part in parts]
    return [
        part[pareto_front(part[values].to_numpy(float), method.directions)].sort_values(values)
        for part in parts
    ]


def pareto_table(evidence: Evidence, methods: Sequence[Method]) -> Table | None:
    """`methods` share their objectives."""
    where = ["repeat", *["fold"] * evidence.classifier, "number"]
    rows: list[list[Cell]] = []
    for method in methods:
        for front in fronts(evidence, method):
            variables = variables_of(front, method)
            for trial in front.to_dict("records"):
                values = [float(trial[name]) for name in objective_columns(method)]
                settings = _settings({name: trial[name] for name in variables})
                rows.append([label_of(method), *(trial[key] for key in where), *values, settings])
    if not rows:
        return None
    header = ["Method", *map(str.title, where[:-1]), "Trial", *methods[0].objectives, "Settings"]
    aims = zip(methods[0].directions, methods[0].objectives, strict=True)
    notes = [
        "Trials that no other trial of the same "
        f"{'search' if evidence.classifier else 'method'} equals or beats on every objective "
        f"({', '.join(' '.join(aim) for aim in aims)})."
    ]
    table = Table("pareto", "Pareto front", header, rows, notes + leak_notes(methods))
    if not evidence.classifier:
        return table
    notes = [*table.notes, "These are validation scores, which the search chose by."]
    notes += evidence.baseline_note(methods, evidence.measure_for(None, methods))
    return replace(table, notes=notes)


def _fitness(baseline: Entry) -> np.ndarray:
    method = baseline.method
    values = baseline.values[method.searched_metrics[0]]
    if (
        method.directions[0] == "maximise"
        or not METRICS[method.searched_metrics[0]].higher_is_better
    ):
        return values
    return 1 / np.where(values > 0, values, np.nan) if method.fitness == "inverse" else 1 - values


def _statistics(values: np.ndarray, direction: str) -> list[Cell]:
    """In the order of FITNESS_STATISTICS."""
    ordered = np.sort(values[np.isfinite(values)])[:: 1 if direction == "minimise" else -1]
    if not len(ordered):
        return [Number(np.nan) if len(values) else NOT_RUN] * len(FITNESS_STATISTICS)
    mean, spread = mean_and_spread(ordered)
    found = ordered[0], ordered[-1], mean, np.median(ordered), spread
    return [Number(float(value), style=".4g") for value in found]


def _setting(value: Any) -> Cell:
    if isinstance(value, list | tuple):
        shown = [str(_setting(element)) for element in value[:_LONGEST_VECTOR]]
        more = [f"... {counted(len(value), 'value')}"] * (len(value) > _LONGEST_VECTOR)
        return f"[{', '.join(shown + more)}]"
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e9 else Number(value)
    return value if type(value) is int else str(value)


def _settings(params: dict[str, Any]) -> str:
    # An inactive variable is NaN in a frame of trials, and NaN alone differs from itself.
    active = {
        name: value for name, value in params.items() if value is not pd.NA and value == value
    }
    told = [f"{name}={_setting(value)}" for name, value in list(active.items())[:_LONGEST_VECTOR]]
    return ", ".join(told + ["..."] * (len(active) > len(told)))
