"""A sheet whose headers are not known beforehand, and which may have none."""

import re
import zipfile
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from optiresp.data.sheets.cells import header_key, is_blank, tidy
from optiresp.data.sheets.delimited import BadQuotes, Row, Rows, _rows, read_delimited
from optiresp.data.sheets.numerals import is_number
from optiresp.data.sheets.reading import MOST_ROWS_ABOVE_HEADER, Sheet, read_sheet
from optiresp.data.sheets.workbooks import WORKBOOKS, read_workbook
from optiresp.errors import InputError

_POSITION = re.compile(r"(?:column )?(-?\d{1,6})", re.IGNORECASE)


def read_unknown(
    path: Path,
    known: Collection[str],
    encoding: str | None = None,
    worksheets: Sequence[str] | None = None,
) -> Sheet:
    """The table in a file, with no roles. `known` are the keys of words that only headers hold.

    If its first row is data, the columns are called `column 1`, `column 2` and so on.
    """
    sheet = read_sheet(path, {}, [], encoding=encoding, worksheets=worksheets)
    if len(sheet.worksheets) > 1:
        return sheet
    if path.suffix.lower() in WORKBOOKS or zipfile.is_zipfile(path):
        if not worksheets:
            pages = [page for page in read_workbook(path) if not page.hidden]
            largest = max(pages, key=lambda page: len(page.rows) * (len(page.rows[0][1]) > 1))
            sheet = read_sheet(path, {}, [], worksheets=[largest.name])
    else:
        readings = read_delimited(path, encoding)[0]
        text = readings[next(iter(readings))].args[1]  # type: ignore[attr-defined]
        if not any(mark in text for mark in readings):
            readings[" "] = partial(_rows, path, text, " ")
        mark = max(readings, key=lambda mark: _regularity(_top(readings[mark]), mark))
        sheet = replace(sheet, delimiter=mark, _all_rows=readings[mark])
    top = _top(sheet._all_rows)
    if not top:
        raise InputError(f"'{path}' is empty, or is not a table.")
    filled = [sum(bool(cell.strip()) for cell in cells) for _, cells in top]
    usual = Counter(filled[::-1]).most_common(1)[0][0]
    first = next(at for at, count in enumerate(filled) if count >= max(0.7 * usual, min(2, usual)))
    (line, cells), below = top[first], [cells for _, cells in top[first + 1 :]]
    if _is_header(cells, below, known):
        return replace(sheet, header=cells, header_line=line)
    # A separator may end each row, with no cell after it.
    width = max(at + 1 for _, cells in top[first:] for at, cell in enumerate(cells) if cell.strip())
    return replace(sheet, header=numbered(width), header_line=line - 1)


def numbered(width: int) -> list[str]:
    return [f"column {place + 1}" for place in range(width)]


def has_header(sheet: Sheet) -> bool:
    return sheet.header != numbered(len(sheet.header))


def is_position(name: str) -> bool:
    return bool(_POSITION.fullmatch(name))


def place_of(name: str, sheet: Sheet) -> int | None:
    """The column with this header, or else this number: 1 is the first, and -1 the last."""
    headers = [tidy(cell).casefold() for cell in sheet.header]
    if name.casefold() in headers:
        return headers.index(name.casefold())
    if found := _POSITION.fullmatch(name):
        number = int(found[1])
        return (number - (number > 0)) % len(headers) if 0 < abs(number) <= len(headers) else None
    keys = [header_key(cell) for cell in headers]
    return keys.index(header_key(name)) if header_key(name) in keys else None


def _top(rows: Rows) -> list[Row]:
    try:
        return list(islice(rows(), 2 * MOST_ROWS_ABOVE_HEADER))
    except BadQuotes:
        return []


def _regularity(top: list[Row], mark: str) -> tuple[float, bool]:
    """The true delimiter cuts most rows into equally many cells. A comma may be a decimal mark."""
    widths = Counter(len(cells) for _, cells in top if len(cells) > 1)
    share = max(widths.values(), default=0) / max(len(top), 1)
    return (share if mark != " " or share > 0.9 else -1), mark != ","


def _is_header(first: Sequence[str], below: list[list[str]], known: Collection[str]) -> bool:
    cells = [tidy(cell) for cell in first]
    counted = [cell for cell in cells if cell]
    if len(counted) > 2 and counted == [str(number) for number in range(len(counted))]:
        return True  # as pandas names columns
    like_data = like_headers = 0
    # A few columns tell as much as thousands.
    for place in sorted({*range(len(cells))[:20], *range(len(cells))[-20:]}):
        cell = cells[place]
        column = [tidy(row[place]) for row in below if place < len(row)]
        column = [value for value in column if not is_blank(value)]
        if is_blank(cell):
            continue
        if cell in column or is_number(cell):
            like_data += 1
        elif header_key(cell) in known:
            return True
        elif column and all(map(is_number, column)):
            like_headers += 1
        elif re.search(r"\d|\.\w{2,4}$", cell):
            like_data += not column or _shape(cell) in map(_shape, column)
        elif len(column) > 2 and all(re.search(r"\d", value) for value in column):
            like_headers += 1
    # In doubt it is data, since a header that is read as a row matches nothing, and so is told.
    return not like_data or like_headers > like_data


def _shape(cell: str) -> str:
    return re.sub(r"[^\W_]+", "a", cell)
