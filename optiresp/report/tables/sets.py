"""Tables over several data sets."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import get_args

from optiresp.evaluation.contrasts import Verdict
from optiresp.report.analysis.contrasts import Contrasts
from optiresp.report.analysis.evidence import Evidence, label_of
from optiresp.report.analysis.measures import Measure
from optiresp.report.analysis.names import name_of
from optiresp.report.table import Cell, Table


def sets_table(
    sets: Mapping[str, Evidence], shown: Measure, name: str, title: str, note: str
) -> Table:
    """Each method's mean on each set. Whichever there are more of go down the page."""
    methods = {method.name: method for each in sets.values() for method in each.methods}
    labels = [label_of(method) for method in methods.values()]
    cells: list[list[Cell]] = [
        [each.entries[m].cell(shown) if m in each.entries else "" for m in methods]
        for each in sets.values()
    ]
    notes = [f"{shown.heading}: mean ± standard deviation over each set's runs. {note}"]
    if len(sets) >= len(methods):
        rows = [[label, *row] for label, row in zip(sets, cells, strict=True)]
        return Table(name, title, ["Data set", *labels], rows, notes)
    rows = [[label, *row] for label, *row in zip(labels, *cells, strict=True)]
    return Table(name, title, ["Method", *sets], rows, notes)


def verdicts_table(sets: Sequence[Contrasts], joined: Contrasts) -> Table:
    counts = Counter(
        (row.method.name, row.against.name, row.found.verdict) for s in sets for row in s.rows
    )
    verdicts = get_args(Verdict)
    rows: list[list[Cell]] = [
        [
            name_of(row.method),
            name_of(reference),
            *(counts[row.method.name, reference.name, verdict] for verdict in verdicts),
            row.found.verdict,
        ]
        for reference in joined.references
        for row in joined.against(reference)
    ]
    header = ["Method", "Against", *map(str.capitalize, verdicts), "Over all sets"]
    notes = [
        "The number of data sets with each verdict. Each set is corrected on its own, so about "
        "one in twenty may hold a false claim. The verdict over all sets is a test of its own."
    ]
    return Table("verdicts", f"Verdicts: {joined.measure.words}", header, rows, notes, 2)
