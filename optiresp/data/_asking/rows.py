"""New rows of ready features, whose columns are found by name."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from optiresp.data._asking import Asked
from optiresp.data._asking.memory import as_far_as_it_fits, way_of
from optiresp.data.audio import EXTENSIONS
from optiresp.data.layouts._joining.gathering import widened
from optiresp.data.layouts._joining.tables import Joined
from optiresp.data.layouts._joining.way import Way
from optiresp.data.layouts.base import Listing
from optiresp.data.layouts.table import _EXCERPT, _captions, row_name
from optiresp.data.recognition import find_path
from optiresp.data.sheets._unknown import is_position, read_unknown
from optiresp.data.sheets.cells import listed, tidy
from optiresp.data.sheets.columns import HEADERS, Describer
from optiresp.data.sheets.numerals import Numerals
from optiresp.data.sheets.reading import read_sheet
from optiresp.data.sheets.summary_rows import find_summaries
from optiresp.data.tree import Tree
from optiresp.errors import InputError, suggest


def read_rows(source: str | Path, columns: Sequence[str], reading: Mapping[str, Any]) -> Asked:
    """An item for each row, and its values of `columns`, in that order."""
    path = find_path(source)
    if path.is_dir() or path.suffix.lower() in EXTENSIONS:
        kind = "a folder" if path.is_dir() else "a recording"
        raise InputError(
            f"'{source}' is {kind}, and this model reads a table of features. Give a CSV or xlsx "
            f"file with the columns {listed([*columns], 4)}."
        )
    return as_far_as_it_fits(partial(_read, path, columns, reading), way_of(reading))


def _read(path: Path, columns: Sequence[str], reading: Mapping[str, Any], way: Way) -> Asked:
    # A bare number is a header here: only `column 3` is a name that a reader made up.
    named = [name for name in columns if not (is_position(name) and name.startswith("column"))]
    if not named:
        own = read_unknown(path, {"label"}, way.encoding, way.worksheets)
    else:
        roles = {"file": HEADERS["file"], "first": named[:1]}
        own = read_sheet(path, roles, ["first"], encoding=way.encoding, worksheets=way.worksheets)
    if "encoding" in reading and not way.encoding and "cp1252" in " ".join(own.notices):
        return _read(path, columns, reading, replace(way, encoding=reading["encoding"]))
    table = widened(Joined.of(way.with_roles(own), path.name, ""), Tree(path), way, Listing())
    places = places_of(columns, table.header, f"'{path}'")
    asked, lines = described(table, places, way)
    if table.unread:
        asked.notices.append(
            f"Only the worksheet '{table.worksheets[0]}' of '{path.name}' is read, and not "
            f"{listed([*table.unread])}. Save each table to predict as a file of its own."
        )
    try:
        numerals = Numerals(table, places)
    except InputError:
        numerals = Numerals(table, places, reading.get("decimal"))
    rows = []
    for line, cells in (row for row in table.rows() if row[0] in lines):
        rows.append(numerals.row(line, cells))
        for at in np.flatnonzero(~np.isfinite(rows[-1])).tolist():
            cell = cells[places[at]][:40]
            raise table.error(line, f"'{columns[at]}' must be a finite number, not '{cell}'.")
    asked.table = np.reshape(rows, (len(rows), len(columns)))
    return asked


def described(table: Joined, features: Sequence[int], way: Way) -> tuple[Asked, set[int]]:
    """The items of a table, and their lines. A row of totals is no item."""
    taken = set(features)
    roles = {r: at for r, at in table.places.items() if at not in taken and r != "split"}
    table = replace(table, places=roles)
    describer = Describer(table, None if "subject" in roles else way.subject)
    others = {at: name for at, name in describer.other_columns().items() if at not in taken}
    items, lines, captions = [], [], []
    for number, (line, cells) in enumerate(table.rows(), 1):
        name = row_name(record := describer.record(cells), number)
        known = {"recording": _EXCERPT.sub("", name), "fields": describer.fields(cells, others)}
        items.append(describer.item(line, record, name, **known))
        lines.append(line)
        captions.append(_captions(table, cells))
    summaries = find_summaries(captions, [item.label or "\0" for item in items])
    asked = Asked([item for row, item in enumerate(items) if row not in summaries])
    if words := [*Counter(summaries.values())]:
        asked.notices.append(f"Rows of totals or statistics get no prediction: {listed(words)}.")
    return asked, {line for row, line in enumerate(lines) if row not in summaries}


def places_of(columns: Sequence[str], header: Sequence[str], title: str) -> list[int]:
    """Where each of `columns` is, by its name. Case and underscores count only between rivals."""
    exact: dict[str, list[int]] = defaultdict(list)
    loose: dict[str, list[int]] = defaultdict(list)
    for place, cell in enumerate(header):
        exact[name := tidy(cell) or f"column {place + 1}"].append(place)
        loose[_loosely(name)].append(place)
    places = []
    for column in columns:
        found = exact.get(column) or loose.get(_loosely(column))
        if not found:
            raise InputError(f"{title} has no column called '{column}'. {suggest(column, exact)}")
        if found[1:]:
            raise InputError(f"{title} has {len(found)} columns called '{column}'. Keep one.")
        places += found
    return places


def _loosely(header: str) -> str:
    return " ".join(header.replace("_", " ").casefold().split())
