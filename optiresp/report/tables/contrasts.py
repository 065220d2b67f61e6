"""Contrasts as a table."""

from collections.abc import Sequence

from optiresp.evaluation.contrasts import POWER
from optiresp.report.analysis.axis_contrasts import AxisContrast
from optiresp.report.analysis.contrasts import Contrasts
from optiresp.report.analysis.evidence import Evidence
from optiresp.report.analysis.measures import counted, listed
from optiresp.report.analysis.names import name_of
from optiresp.report.table import Cell, Table, joined
from optiresp.report.tables.comparisons import (
    _about_intervals,
    described,
    difference_cells,
    difference_header,
    verdict_note,
)
from optiresp.report.tables.scores import axis_heading, labels_on


def tested_by(family: Contrasts) -> str:
    if family.unit in ("fold", "run"):
        return f"the {described(family.unit, family.measure)}"
    if family.unit == "problem":
        return f"the {described(family.unit, family.measure)} of {counted(family.runs, 'problem')}"
    by_ranks = family.runs >= family.fewest_runs
    test = "Wilcoxon signed-rank test" if by_ranks else "t-test"
    return f"the {test} over {counted(family.runs, family.unit)}"


def contrasts_table(families: Sequence[Contrasts], name: str, title: str = "") -> Table:
    """The families share a measure. With several, the first column is the data set."""
    shown, several = families[0].measure, len(families) > 1
    rows: list[list[Cell]] = [
        [
            *[family.dataset] * several,
            name_of(row.method),
            name_of(reference),
            *difference_cells(row.found, shown),
            shown.number(row.found.detectable),
        ]
        for family in families
        for reference in family.references
        for row in family.against(reference)
    ]
    header = [*["Data set"] * several, "Method", "Against", *difference_header(shown), "Detectable"]
    first = families[0]
    notes = [
        f"The method's {shown.words} less the reference's, by {tested_by(first)}.",
        verdict_note(shown, first.margin, counted(first.tests, "contrast")),
        f"Detectable: the smallest true gap that would be found {POWER:.0%} of the time; "
        "undefined if none would.",
    ]
    notes[1:1] = _about_intervals(first.unit, shown)
    title = title or f"Contrasts: {shown.words}"
    return Table(name, title, header, rows, notes, 2 + several, "statistics")


def axis_contrast_table(evidence: Evidence, found: AxisContrast) -> Table:
    """The mean over the pairs, and then each pair."""
    spec, pairs, shown = found.spec, found.pairs, found.pairs.measure
    rows: list[list[Cell]] = [
        ["Mean", row.method.name, *map(shown.number, means), *difference_cells(row.found, shown)]
        for row, means in zip(found.overall.rows, found.means, strict=True)
    ]
    for row in pairs.rows:
        labels = [joined(labels_on(row.method, axes)) for axes in (spec.rows, spec.columns)]
        means = [evidence.entries[method.name].mean(shown) for method in (row.method, row.against)]
        rows.append([*labels, *map(shown.number, means), *difference_cells(row.found, shown)])
    header = [", ".join(map(axis_heading, axes)) for axes in (spec.rows, spec.columns)]
    header += [shown.heading, f"With {spec.against}", *difference_header(shown)]
    notes = [
        f"The {shown.words} less that with {spec.against}, by {tested_by(pairs)}.",
        "Mean: of the pairs below. It is a test of its own, about these pairs and no others.",
        verdict_note(shown, pairs.margin, counted(pairs.tests, "pair")),
    ]
    if found.unpaired:
        names = listed([name_of(method) for method in found.unpaired], most=4)
        notes.append(
            f"Left out, as leaky, unscored or with no partner on the same splits: {names}."
        )
    title = spec.title or f"{axis_heading(spec.columns[0])} against {spec.against}: {shown.words}"
    return Table(spec.name, title, header, rows, notes, 2)
