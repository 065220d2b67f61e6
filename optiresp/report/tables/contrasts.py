"""Contrasts as a table."""

from collections.abc import Sequence

from optiresp.evaluation.contrasts import POWER
from optiresp.report.analysis.contrasts import Contrasts
from optiresp.report.analysis.measures import counted
from optiresp.report.analysis.names import name_of
from optiresp.report.table import Cell, Table
from optiresp.report.tables.comparisons import (
    described,
    difference_cells,
    difference_header,
    verdict_note,
)


def tested_by(family: Contrasts) -> str:
    if family.unit in ("fold", "run"):
        return f"the {described(family.unit, family.measure)}"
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
        f"Detectable: the smallest true gap that would be found {POWER:.0%} of the time.",
    ]
    title = title or f"Contrasts: {shown.words}"
    return Table(name, title, header, rows, notes, 2 + several, "statistics")
