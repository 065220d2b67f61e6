"""The worksheets of an xlsx file, as rows of the text that their owner sees."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from optiresp._support.text import read_bytes
from optiresp.data.sheets.delimited import Row, too_long
from optiresp.errors import InputError

WORKBOOKS = (".xlsx", ".xlsm")
LARGEST_WORKBOOK = 256 * 2**20
ROWS_OF_A_WORKSHEET = 2**20

# openpyxl tells none of these while it streams, and loading a workbook whole has no bound.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s[^<>]*ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)\s[^<>]*\bhidden="(?:1|true)"')
_NOT_CALCULATED = re.compile(
    rb'<c\s(?![^<>]*t="str")[^<>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


class Worksheet(NamedTuple):
    name: str
    hidden: bool
    rows: list[Row]
    notices: list[str]


def read_workbook(path: Path) -> list[Worksheet]:
    """Every worksheet that is not empty."""
    return _worksheets(path, read_bytes(path, LARGEST_WORKBOOK))


# Several layouts look at a file before one reads it, and parsing a workbook is slow.
@lru_cache(maxsize=1)
def _worksheets(path: Path, content: bytes) -> list[Worksheet]:
    from openpyxl.reader.excel import ExcelReader

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > LARGEST_WORKBOOK:
                raise InputError(
                    f"'{path}' unpacks to over {LARGEST_WORKBOOK // 2**20} MB, which is the limit "
                    "for a workbook. Save it as CSV."
                )
            warnings.simplefilter("ignore")  # about styles and extensions, never about values
            reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
            reader.read()
            members = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
            found = [
                _worksheet(path, sheet, archive.read(members[sheet.title]))
                for sheet in reader.wb.worksheets
            ]
            return [worksheet for worksheet in found if worksheet.rows]
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its XML and zip readers raise
        raise InputError(
            f"'{path}' is not a workbook that can be read: it may be damaged or have a password. "
            "Save it again as xlsx or CSV."
        ) from None


def _worksheet(path: Path, sheet: Any, xml: bytes) -> Worksheet:
    rows = list(_rows(path, sheet))
    width = max((len(cells) for _, cells in rows), default=0)
    if width * len(rows) > LARGEST_WORKBOOK // 4:
        raise InputError(f"'{path}' has too many cells for a workbook. Save it as CSV.")
    for _, cells in rows:
        cells += [""] * (width - len(cells))
    _fill_merged(rows, xml)
    notices, where = [], f"The worksheet '{sheet.title}'"
    for tag in sorted(set(_HIDDEN.findall(xml))):
        kind = "rows" if tag == b"row" else "columns"
        notices.append(f"{where} has hidden {kind}. They are read like the others.")
    if count := len(_NOT_CALCULATED.findall(xml)):
        notices.append(
            f"{where} has formulas with no stored result ({count:,}), which are read as empty. "
            "Open it in a spreadsheet program and save it."
        )
    return Worksheet(sheet.title, sheet.sheet_state != "visible", rows, notices)


def _fill_merged(rows: list[Row], xml: bytes) -> None:
    """A cell merged over several rows, such as a patient's number, belongs to each of them."""
    from openpyxl.utils import column_index_from_string

    lines = [line for line, _ in rows]
    filled: dict[int, int] = {}  # for each column, the first row that no merged cell has reached
    for top, bottom, letters in sorted((int(a), int(b), c) for c, a, b in _MERGED.findall(xml)):
        place, first = column_index_from_string(letters.decode()) - 1, bisect_left(lines, top)
        if lines[first : first + 1] == [top] and first >= filled.get(place, 0):
            filled[place] = bisect_right(lines, bottom)
            for _, cells in rows[first + 1 : filled[place]]:
                cells[place : place + 1] = rows[first][1][place : place + 1]


def _rows(path: Path, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    for line, row in enumerate(sheet.iter_rows(), 1):
        if line > ROWS_OF_A_WORKSHEET:
            raise too_long(path)
        cells = [_text(cell) for cell in row]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield line, cells


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float) and value % 1 == 0 and abs(value) < 1e15:
        # The format 000 shows subject 7 as 007, and that is what its owner calls it.
        digits = cell.number_format or ""
        return str(int(value)).zfill(0 if digits.strip("0") else len(digits))
    return "" if value is None else str(value)
