"""Laying methods against quantities, either way round, with a paper's claims beside ours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from optiresp.report.analysis.evidence import NOT_RUN, Entry, label_of
from optiresp.report.analysis.names import part_name
from optiresp.report.table import Cell, Number, Table, evened
from optiresp.study.file.views import Published, TableSpec
from optiresp.study.method import Method


@dataclass(frozen=True)
class Line:
    """One quantity: a cell for each method, then perhaps for each baseline."""

    key: str  # what `published` calls it; empty if it cannot be claimed
    label: str
    cells: list[Cell]


def by_method(
    spec: TableSpec,
    corner: str,
    methods: Sequence[Method],
    baselines: Sequence[Entry],
    lines: Sequence[Line],
    notes: list[str],
) -> Table:
    ours = [method.name for method in methods]
    claimed = [name for claim in spec.published for name in claim.values]
    theirs = [] if spec.top else [name for name in dict.fromkeys(claimed) if name not in ours]
    labels = [
        *map(label_of, methods),
        *map(part_name, theirs),
        *(entry.label for entry in baselines),
    ]
    first_key = next(line.key for line in lines if line.key)
    rows: list[list[Cell]] = []
    for line in lines:
        cells = evened(line.cells) + [""] * (len(ours) + len(baselines) - len(line.cells))
        absent = [NOT_RUN if line.key else ""] * len(theirs)
        rows.append([line.label, *cells[: len(ours)], *absent, *cells[len(ours) :]])
        first = len(rows) - 1
        for claim in spec.published:
            found = [claim.values.get(name, {}) for name in ours + theirs]
            values = [(v if isinstance(v, dict) else {first_key: v}).get(line.key) for v in found]
            if any(value is not None for value in values):
                label = claim_label(line.label, claim, spec)
                rows.append([label, *claim_cells(values), *[""] * len(baselines)])
        rows[first:] = level_with_claims(rows[first:])
    header = [corner, *labels]
    narrower = "columns" if len(labels) <= max(len(rows), 1) and len(labels) <= 13 else "rows"
    if (spec.methods_in or narrower) == "rows":
        header = ["Method", *(str(row[0]) for row in rows)]
        rows = [[label, *(row[place + 1] for row in rows)] for place, label in enumerate(labels)]
    title = spec.title or ("Held-out scores" if methods[0].model else "Results")
    return Table(spec.name, title, header, rows, notes + claim_notes(spec))


def places(merits: np.ndarray) -> list[Cell]:
    """1 for the highest; ties share a place, and NaN has none."""
    merits = merits.round(12)
    return ["" if np.isnan(merit) else int((merits > merit).sum()) + 1 for merit in merits]


def claim_cells(values: Sequence[float | None]) -> list[Cell]:
    """All to the same decimals, since YAML drops the zeros of 91.00."""
    exponents = [Decimal(f"{value:g}").as_tuple().exponent for value in values if value]
    decimals = max([0, *(-exponent for exponent in exponents if isinstance(exponent, int))])
    style = f".{decimals}f" if decimals <= 6 else "g"
    return ["" if value is None else Number(value, style=style, claim=True) for value in values]


def level_with_claims(rows: list[list[Cell]]) -> list[list[Cell]]:
    """Rows of one quantity, in which our numbers have as many decimals as the paper's."""

    def decimals(cell: Cell) -> int | None:
        found = re.fullmatch(r"\.(\d)f", cell.style) if isinstance(cell, Number) else None
        return int(found[1]) if found else None

    claims = [cell for row in rows for cell in row if isinstance(cell, Number) and cell.claim]
    most = max((decimals(claim) or 0 for claim in claims), default=0)

    def level(cell: Cell) -> Cell:
        if isinstance(cell, Number) and not cell.claim and 0 < (decimals(cell) or 0) < most:
            return replace(cell, style=f".{most}f")
        return cell

    return [list(map(level, row)) for row in rows]


def claim_label(label: str, claim: Published, spec: TableSpec) -> str:
    several = len(spec.published) > 1
    words = "paper's claim" + (f" ({claim.data or claim.source})" if several else "")
    return label + f", {words}" if label else words[0].upper() + words[1:]


def claim_notes(spec: TableSpec) -> list[str]:
    if not spec.published:
        return []
    sources = "; ".join(dict.fromkeys(claim.source for claim in spec.published))
    data = "; ".join(dict.fromkeys(claim.data for claim in spec.published if claim.data))
    return [
        f"Paper's claim: as printed in {sources}, on the paper's own data"
        f"{f' ({data})' if data else ''}. It was not measured here."
    ]
