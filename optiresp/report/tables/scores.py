"""Tables of held-out scores: by method, over two axes, by shortcut, by source, and confusions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from optiresp.evaluation.metrics import confusion
from optiresp.report.analysis.evidence import BASELINE, Entry, Evidence, label_of, leak_notes
from optiresp.report.analysis.measures import Measure, measure
from optiresp.report.analysis.names import axis_name, name_of
from optiresp.report.table import Cell, Table, joined
from optiresp.report.tables.grid import (
    Line,
    by_method,
    claim_cells,
    claim_label,
    claim_notes,
    level_with_claims,
    places,
)
from optiresp.study.file.views import Published, TableSpec, axis_label
from optiresp.study.method import Method

_USUAL = "accuracy sensitivity specificity precision fpr fnr npv fdr f1 mcc auc"


def measures_of(evidence: Evidence, spec: TableSpec, methods: Sequence[Method]) -> list[Measure]:
    names = [spec.metric] if spec.metric else spec.metrics
    if not names:
        names = _USUAL.split() if evidence.classifier else ["best_value", "seconds"]
        names = ["mean_rank", "aocc"] if evidence.results.problems else names
        if "normal" in [name.lower() for name in evidence.results.classes]:
            on_icbhi = (evidence.results.data or {}).get("layout") == "icbhi"
            names += ["icbhi_score"] if on_icbhi else ["score", "icbhi_score"]
        names.append(evidence.measure_for(spec, methods).name)
    return [measure(name, methods[0]) for name in dict.fromkeys(names)]


def metrics_table(evidence: Evidence, spec: TableSpec, methods: list[Method]) -> Table:
    notes = [evidence.protocol_note(methods), *_class_note(evidence)]
    shown = measures_of(evidence, spec, methods)
    lines = []
    if spec.rank or spec.top:
        lead = evidence.measure_for(spec, methods)
        notes.append(_ranking_note(lead, len(methods), spec.top))
        methods = evidence.best_first(methods, lead)[: spec.top]
        means = [np.nan if m.leaks else evidence.entries[m.name].mean(lead) for m in methods]
        lines.append(Line("", "Rank", places(lead.sign * np.array(means))))
    entries = [evidence.entries[method.name] for method in methods]
    baselines = evidence.baselines(methods)
    lines += [Line(m.name, m.heading, [e.cell(m) for e in entries + baselines]) for m in shown]
    return by_method(spec, "Metric", methods, baselines, lines, notes + leak_notes(methods))


def pivot_table(evidence: Evidence, spec: TableSpec, methods: list[Method]) -> Table:
    shown = evidence.measure_for(spec, methods)
    grid: dict[tuple[str, ...], dict[str, Entry]] = {}
    for method in methods:
        column = joined(labels_on(method, spec.columns)) or shown.heading
        grid.setdefault(labels_on(method, spec.rows), {})[column] = evidence.entries[method.name]
    columns = list(dict.fromkeys(column for row in grid.values() for column in row))
    notes = [f"{shown.heading}. {evidence.protocol_note(methods)}", *_class_note(evidence)]
    keys = list(grid)
    ranks: list[list[Cell]] = [[] for _ in keys]
    if ranked := bool(spec.rank or spec.top):
        merits = np.array([_merit(list(row.values()), shown) for row in grid.values()])
        order = np.argsort(-merits, kind="stable")[: spec.top]
        notes.append(_ranking_note(shown, len(keys), spec.top, across=len(columns) > 1))
        keys, ranks = [keys[place] for place in order], [[r] for r in places(merits[order])]

    def claims(claim: Published) -> dict[tuple[str, ...], list[Cell]]:
        found = [claim.values.get(", ".join(key), {}) for key in keys]
        rows = [row if isinstance(row, dict) else {columns[0]: row} for row in found]
        cells = iter(claim_cells([row.get(column) for row in rows for column in columns]))
        return {key: [next(cells) for _ in columns] for key in keys}

    published = [claims(claim) for claim in spec.published]

    # Claims stand in further columns while the table stays narrow, and under each row otherwise.
    beside = len(columns) * (1 + len(spec.published)) <= 4
    header = [*map(axis_heading, spec.rows), *["Rank"] * ranked, *columns]
    if beside:
        header += [claim_label(c, claim, spec) for claim in spec.published for c in columns]
    rows: list[list[Cell]] = []
    for key, rank in zip(keys, ranks, strict=True):
        cells = [
            grid[key][c].cell(shown, flag_leak=True) if c in grid[key] else "" for c in columns
        ]
        rows.append([*key, *rank, *cells])
        for claim, claimed in zip(spec.published, (p[key] for p in published), strict=True):
            if beside:
                rows[-1] += claimed
            elif any(claimed):
                label = claim_label(key[-1], claim, spec)
                rows.append([*key[:-1], label, *[""] * ranked, *claimed])
    under = [
        evidence.baselines([row[column].method for row in grid.values() if column in row])
        for column in columns
    ]
    if any(under):
        row: list[Cell] = [BASELINE, *[""] * (len(spec.rows) - 1 + ranked)]
        row += [entries[0].cell(shown) if entries else "" for entries in under]
        rows.append(row + [""] * (len(header) - len(row)))
    title = spec.title or f"{shown.label} by {' and '.join([*spec.rows, *spec.columns])}"
    notes += leak_notes(methods) + claim_notes(spec)
    return Table(spec.name, title, header, level_with_claims(rows), notes, len(spec.rows))


def shortcuts_table(evidence: Evidence, spec: TableSpec, methods: list[Method]) -> Table | None:
    reference = evidence.entries.get(spec.against or "")
    if reference is None:
        return None
    names = [spec.metric] if spec.metric else spec.metrics
    names = names or [evidence.measure_for(spec, methods).name, "auc"]
    shown = [measure(name, reference.method) for name in dict.fromkeys(names)]
    others = [method for method in methods if method is not reference.method]
    if not (spec.groups or spec.methods):
        others = [method for method in others if method.leaks]
    header = ["Method"]
    for m in shown:
        header += [m.heading, f"{m.label} added" + " (points)" * (m.unit == "%")]
    compared = [evidence.entries[method.name] for method in others]
    rows = []
    for entry in [reference, *compared, *evidence.baselines([reference.method, *others])]:
        row: list[Cell] = [entry.label]
        for m in shown:
            has_gain = any(entry is other for other in compared) and len(entry.runs)
            gain = m.number(entry.mean(m) - reference.mean(m), signed=True) if has_gain else ""
            row += [entry.cell(m), gain]
        rows.append(row)
    notes = [
        evidence.protocol_note([reference.method, *others]),
        f"Added: the mean, less that of {reference.label}. A shortcut that changes the split "
        "changes the test rows too, so a small gain or loss can be chance.",
        *leak_notes(others),
    ]
    return Table(spec.name, spec.title or "What each shortcut adds", header, rows, notes)


def confusion_counts(evidence: Evidence, predictions: pd.DataFrame) -> np.ndarray:
    labels, predicted = (predictions[name].astype(str) for name in ("label", "predicted"))
    return confusion(labels, predicted, evidence.results.classes)


def confusion_table(evidence: Evidence, spec: TableSpec, methods: list[Method]) -> Table | None:
    classes, methods = evidence.results.classes, evidence.started(methods)
    if not methods:
        return None
    blocks = [(label_of(method), evidence.predictions(method)) for method in methods]
    blocks += [
        (b.label, evidence.baseline_predictions(b.method)) for b in evidence.baselines(methods)
    ]
    rows: list[list[Cell]] = [
        [label, name, *counts]
        for label, predictions in blocks
        for name, counts in zip(
            classes, confusion_counts(evidence, predictions).tolist(), strict=True
        )
    ]
    # A paper's classes need not be ours: those that are not get columns of their own.
    claimed = [(c, *row) for c in spec.published for row in c.values.items()]
    counts = [(claim, name, row) for claim, name, row in claimed if isinstance(row, dict)]
    columns = list(dict.fromkeys([*classes, *(called for *_, row in counts for called in row)]))
    rows = [row + [""] * (len(columns) - len(classes)) for row in rows]
    for claim, name, row in counts:
        rows.append(
            [claim_label("", claim, spec), name, *claim_cells([row.get(c) for c in columns])]
        )
    header = ["Method", "True class", *(f"Predicted {name}" for name in columns)]
    notes = ["Held-out items, summed over every fold and repeat.", *leak_notes(methods)]
    title = spec.title or "Confusion matrix"
    return Table(spec.name, title, header, rows, notes + claim_notes(spec), stubs=2)


def labels_on(method: Method, axes: Sequence[str]) -> tuple[str, ...]:
    labels = [axis_label(method, axis) or "" for axis in axes]
    return tuple(name_of(method) if x == method.name else axis_name(method, x) for x in labels)


def axis_heading(axis: str) -> str:
    words = axis.replace("_", " ")
    return words[:1].upper() + words[1:]


def _merit(entries: list[Entry], shown: Measure) -> float:
    means = [entry.mean(shown) for entry in entries if not entry.method.leaks]
    defined = [mean for mean in means if not np.isnan(mean)]
    return shown.sign * float(np.mean(defined)) if defined else np.nan


def _ranking_note(lead: Measure, count: int, top: int | None, *, across: bool = False) -> str:
    kept = f"; the first {top} of {count}" if top and top < count else ""
    by = f"mean {lead.words}{' across the columns' * across}"
    return f"Ranked by {by}{kept}. A rank is no test, and the top scores owe something to luck."


def _class_note(evidence: Evidence) -> list[str]:
    if not evidence.classifier:
        return []
    if len(evidence.results.classes) > 2:
        return [f"Rates are macro averages over {len(evidence.results.classes)} classes."]
    return [f"The positive class is '{evidence.positive or evidence.results.classes[1]}'."]
