"""A table of ready numeric features, with a `label` column."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from optiresp.data.items import Item
from optiresp.data.layouts._joining.gathering import open_alone, widened
from optiresp.data.layouts._joining.tables import Joined
from optiresp.data.layouts._joining.uses import record_uses
from optiresp.data.layouts._joining.way import OPTIONS, Way
from optiresp.data.layouts.base import Layout, Listing
from optiresp.data.layouts.sheet_choice import choose_sheet, doubt, kind_of
from optiresp.data.options import NAMES, OptionError
from optiresp.data.sheets import columns as shared
from optiresp.data.sheets.cells import listed, spelling
from optiresp.data.sheets.feature_columns import FeatureColumns
from optiresp.data.sheets.locating import written
from optiresp.data.sheets.numerals import Numerals
from optiresp.data.sheets.reading import Sheet
from optiresp.data.sheets.summary_rows import find_summaries
from optiresp.data.tree import Tree

_EXCERPT = re.compile(r"@[\d.]+-([\d.]+|end)$")


def recognise(tree: Tree) -> bool:
    return kind_of(tree) == "table"


def read(
    tree: Tree,
    *,
    columns: Mapping[str, str],
    encoding: str | None,
    decimal: str | None,
    ignore: Sequence[str] | None,
    keep: Sequence[str] | None = None,
    worksheets: Sequence[str] | None = None,
    subject: str | re.Pattern[str] | None = None,
    classes: Any = None,
    names: Sequence[str] | None = None,
    sheet: Sequence[str] | None = None,
) -> Listing:
    if sheet and not tree.file:
        raise OptionError("give the table's own path as the data, and not its folder.", "sheet")
    path = choose_sheet(tree, "table")
    way = Way(columns, names, sheet, subject, encoding, worksheets)
    own = open_alone(path, way, "label")
    listing = Listing(warnings=doubt(own, "table"), unread={"worksheets": own.unread})
    base = Joined.of(own, path.relative_to(tree.root).as_posix(), "a table of features")
    whole = widened(base, Tree(path), way, listing)
    features = FeatureColumns(whole, ignore or (), keep or ())
    describer = shared.Describer(features.sheet, subject)
    items, table, lines = _labelled_rows(
        describer, Numerals(whole, features.places, decimal), classes, listing
    )
    if not items:
        return listing
    wants_people = subject is None and "subject" not in whole.places
    table, people = features.choose(table, [item.label for item in items], wants_people)
    if people:
        items = [replace(item, subject=who) for item, who in zip(items, people, strict=True)]
    used = set(features.places)
    if others := {at: name for at, name in describer.other_columns().items() if at not in used}:
        fields = {
            line: describer.fields(cells, others) for line, cells in whole.rows() if line in lines
        }
        items = [
            replace(item, fields=fields[line]) for item, line in zip(items, lines, strict=True)
        ]
    listing.columns, listing.unread["columns"] = features.names, features.unread
    listing.warnings += features.notices()
    if features.subjects_from:
        listing.subjects_from = f"the column '{features.subjects_from}', which numbers people"
    uses = {at: f"no feature ({why})" for at, why in features.reasons.items()}
    assert isinstance(features.sheet, Joined)
    record_uses(features.sheet, listing, subject, uses | dict.fromkeys(used, "features"))
    gaps = ~np.isfinite(table)
    for item, own in zip(items, gaps, strict=True):
        if own.any():
            column = listing.columns[own.argmax()]
            listing.leave_out(item.name, f"not a finite number: column '{column}'")
        else:
            listing.items.append(item)
    if len(listing.items) <= 0.9 * len(items):
        worst = gaps.sum(axis=0).argmax()
        listing.warnings.append(
            f"{len(items) - len(listing.items):,} of {len(items):,} rows have a gap, and are left "
            f"out. The column '{listing.columns[worst]}' has most; the option 'ignore' drops it."
        )
    listing.table = table[~gaps.any(axis=1)]
    listing.warnings += _label_in_disguise(listing.table, listing)
    return listing


def _labelled_rows(
    describer: shared.Describer, numerals: Numerals, classes: Any, listing: Listing
) -> tuple[list[Item], np.ndarray, dict[int, int]]:
    """The rows that are items, their numbers, and their lines. The rest goes to `listing`."""
    items, rows, captions, lines = [], [], [], []
    for number, (line, cells) in enumerate(describer.sheet.rows(), 1):
        record = describer.record(cells)
        name = row_name(record, number)
        items.append(describer.item(line, record, name, recording=_EXCERPT.sub("", name)))
        rows.append(numerals.row(line, cells) if numerals.places else np.empty(0))
        lines.append(line)
        captions.append(_captions(describer.sheet, cells))
    summaries = find_summaries(captions, [item.label for item in items])
    for row in sorted(summaries):
        listing.leave_out(items[row].name, f"a row of totals or statistics: {summaries[row]}")
    if words := [*Counter(summaries.values())]:
        listing.warnings.append(f"Rows of totals or statistics are left out: {listed(words)}.")
    others = [row for row in range(len(items)) if row not in summaries]
    items, notices = shared.settle_labels([items[row] for row in others], classes)
    listing.warnings += [*describer.notices(), *notices]
    for item in items:
        if not item.label:
            listing.leave_out(item.name, "no label")
    kept = {lines[row]: row for row, item in zip(others, items, strict=True) if item.label}
    return [item for item in items if item.label], np.array([rows[r] for r in kept.values()]), kept


def _captions(sheet: Sheet, cells: Sequence[str]) -> list[str]:
    """The cells where a word such as `Mean` would stand: the first filled, or a name's."""
    named = [cells[at] for role, at in sheet.places.items() if role in ("file", "subject", "label")]
    own = cells["worksheet" in sheet.places :]
    return [spelling(cell) for cell in {next(filter(str.strip, own), ""), *named}]


def _label_in_disguise(table: np.ndarray, listing: Listing) -> list[str]:
    labels = [item.label for item in listing.items]
    _, first, codes = np.unique(labels, return_index=True, return_inverse=True)
    if not 1 < len(first) <= len(labels) / 2:
        return []
    follows = (table == table[first][codes]).all(axis=0) & (np.ptp(table[first], axis=0) > 0)
    return [
        f"The column '{name}' is the label in another form. Set the option 'ignore: [{name}]'."
        for name in compress(listing.columns, follows)
    ]


def row_name(record: Mapping[str, str], number: int) -> str:
    return written(record.get("file", "")) or f"row {number}"


LAYOUT = Layout(
    summary="A CSV, TSV or xlsx of ready numeric features, with a label column",
    recognise=recognise,
    read=read,
    options={**shared.OPTIONS, **OPTIONS, "ignore": NAMES, "keep": NAMES},
)
