"""A table of ready numeric features, with a `label` column."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from optiresp.data import columns as shared
from optiresp.data.layouts.base import Layout, Listing
from optiresp.data.layouts.sheet_choice import choose_sheet, doubt, kind_of
from optiresp.data.locating import written
from optiresp.data.numerals import Numerals
from optiresp.data.options import NAMES, OptionError
from optiresp.data.sheets import Sheet, header_key, tidy
from optiresp.data.tree import Tree
from optiresp.errors import InputError, suggest

# Rows are often sorted by class, so a row number would give the label away.
_NUMBERING = re.compile(r"|id|index|no|row|item|name|unnamed\d+")
_ROLES = {header_key(header) for headers in shared.HEADERS.values() for header in headers}
_TOTALS = ("total", "totals", "sum", "grand total")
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
) -> Listing:
    sheet = shared.open_sheet(choose_sheet(tree, "table"), ["label"], columns, encoding)
    listing, describer = Listing(warnings=doubt(sheet, "table")), shared.Describer(sheet)
    places = _feature_places(sheet, ignore or (), listing)
    numerals, items, rows = Numerals(sheet, places, decimal), [], []
    for number, (line, cells) in enumerate(sheet.rows(), 1):
        record = sheet.named(cells)
        name = row_name(record, number)
        item = describer.item(line, record, name, recording=_EXCERPT.sub("", name))
        if item.label in _TOTALS and not record.get("file"):
            listing.leave_out(name, "a row of totals")
        elif item.label:
            items.append(item)
            rows.append(numerals.row(line, cells) if places else np.empty(0))
        else:
            listing.leave_out(name, "no label")
    listing.warnings += describer.notices()
    if not items:
        return listing
    table = np.array(rows)
    del rows
    known = np.isfinite(table)
    numeric = known.mean(axis=0) > 0.5
    names = np.array([tidy(sheet.header[place]) for place in places], dtype=object)
    if not numeric.any():
        raise InputError(
            f"'{sheet.path}' has no column of numbers to use as features. If it lists recordings, "
            "call that column 'file', or name it with the option 'columns: {file: ...}'."
        )
    if not numeric.all():
        unused = ", ".join(names[~numeric][:10])
        listing.warnings.append(f"Columns that are mostly not numbers are not used: {unused}.")
    listing.columns = tuple(names[numeric])
    if repeated := [name for name, count in Counter(listing.columns).items() if count > 1]:
        raise sheet.error(sheet.header_line, f"two columns are called '{repeated[0]}'. Rename one.")
    gaps = ~known & numeric
    for item, own in zip(items, gaps, strict=True):
        if own.any():
            listing.leave_out(item.name, f"not a finite number: column '{names[own.argmax()]}'")
        else:
            listing.items.append(item)
    listing.table = table[np.ix_(~gaps.any(axis=1), numeric)]
    listing.warnings += _label_in_disguise(listing.table, listing)
    return listing


def _label_in_disguise(table: np.ndarray, listing: Listing) -> list[str]:
    labels = [item.label for item in listing.items]
    _, first, codes = np.unique(labels, return_index=True, return_inverse=True)
    if not 1 < len(first) <= len(labels) / 2:
        return []
    return [
        f"The column '{name}' is the label in another form. Set the option 'ignore: [{name}]'."
        for name, values in zip(listing.columns, table.T, strict=True)
        if len(set(values[first])) > 1 and (values == values[first][codes]).all()
    ]


def row_name(record: Mapping[str, str], number: int) -> str:
    return written(record.get("file", "")) or f"row {number}"


def _feature_places(sheet: Sheet, ignore: Sequence[str], listing: Listing) -> list[int]:
    names = [tidy(header) for header in sheet.header]
    ignored = {name.casefold() for name in ignore}
    for name in sorted(ignored - set(map(str.casefold, names))):
        raise OptionError(f"no column is called '{name}'. {suggest(name, names)}", "ignore")
    places = []
    for place, name in enumerate(names):
        if (
            place in sheet.places.values()
            or name.casefold() in ignored
            or header_key(name) in _ROLES
        ):
            continue
        if not _NUMBERING.fullmatch(header_key(name)):
            places.append(place)
        elif header_key(name) == "id" and "subject" not in sheet.places:
            listing.warnings.append(
                f"The column '{name}' is not a feature. If it names subjects, set the option "
                f"'columns: {{subject: {name}}}'."
            )
    return places


LAYOUT = Layout(
    summary="A CSV, TSV or xlsx of ready numeric features, with a label column",
    recognise=recognise,
    read=read,
    options={**shared.OPTIONS, "ignore": NAMES},
)
