"""CSV, TSV and xlsx as people save them: any delimiter, a title, empty rows, untidy headers."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

from optiresp.errors import InputError, suggest
from optiresp.text import read_bytes, read_with_guess

WORKBOOKS = (".xlsx", ".xlsm")
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", *WORKBOOKS)
LARGEST_WORKBOOK = 256 * 2**20
MOST_ROWS = 1_000_000
MOST_COLUMNS = 100_000
MOST_ROWS_ABOVE_HEADER = 50

Row = tuple[int, list[str]]  # the line number, and the cells
Names = Mapping[str, Sequence[str]]  # each role, and the headers that stand for it, best first

_ROWS_OF_A_WORKSHEET = 2**20
_DELIMITERS = ",;\t|"
_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "<na>", "?", "-"}


class NoHeader(InputError):
    """No row near the top names the columns that are needed. `role` is one that is lacking."""

    def __init__(self, message: str, role: str = "") -> None:
        super().__init__(message)
        self.role = role


@dataclass(frozen=True)
class Sheet:
    """A table with its header found. `places` gives the column of each role that it has."""

    path: Path
    header: list[str]
    places: dict[str, int]
    delimiter: str  # empty for a workbook
    notices: list[str]
    header_line: int
    _all_rows: Callable[[], Iterator[Row]]

    def rows(self) -> Iterator[Row]:
        """The rows under the header that are not empty, each as wide as the header."""
        width = len(self.header)
        for line, cells in self._all_rows():
            # Joining files leaves their headers in the middle.
            if line <= self.header_line or cells == self.header:
                continue
            if len(cells) > width and "".join(cells[width:]).strip():
                raise self.error(
                    line,
                    f"there are {len(cells)} cells under {width} headers. Name every column, "
                    f"and put quotes around a cell that holds '{self.delimiter or ','}'.",
                )
            yield line, cells if len(cells) == width else (cells + [""] * width)[:width]

    def named(self, cells: Sequence[str]) -> dict[str, str]:
        """The tidied cell of each role."""
        return {role: tidy(cells[place]) for role, place in self.places.items()}

    def records(self) -> Iterator[dict[str, str]]:
        return (self.named(cells) for _, cells in self.rows())

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"'{self.path}', {'line' if self.delimiter else 'row'} {line}: {problem}")


def read_sheet(
    path: Path, names: Names, needed: Sequence[str], *, encoding: str | None = None
) -> Sheet:
    """The table whose header is the first row to hold a column for every `needed` role."""
    readings, notices = _readings(path, encoding)
    likeliest: list[str] = []
    found = []
    for delimiter, rows in readings:
        for line, cells in _top(rows):
            filled = [tidy(cell) for cell in cells if cell.strip()]
            likeliest = max(likeliest, filled, key=lambda row: sum(c[:1].isalpha() for c in row))
            if set(needed) <= set(places := _places(cells, names)):
                # A lone cell is more likely a title; of worksheets, the first one wins.
                rank = (len(filled) < 2, line if delimiter else 0)
                found.append((rank, Sheet(path, cells, places, delimiter, notices, line, rows)))
                if len(filled) > 1:
                    break
    if not found:
        raise _no_header(path, names, needed, likeliest)
    sheet = min(found, key=lambda entry: entry[0])[1]
    keys = [header_key(cell) for cell in sheet.header]
    for place in sheet.places.values():
        if keys.count(keys[place]) > 1:
            name = tidy(sheet.header[place])
            raise sheet.error(sheet.header_line, f"two columns are called '{name}'. Rename one.")
    return sheet


def has_columns(path: Path, *columns: str) -> bool:
    try:
        read_sheet(path, plain(*columns), columns)
    except InputError:
        return False
    return True


def plain(*columns: str) -> Names:
    """Roles that go by their own name alone."""
    return {column: (column,) for column in columns}


def header_key(cell: str) -> str:
    """What is left of a header without case, spaces, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)\s*$|\[.*\]\s*$|[\W_]", "", cell).casefold()


def tidy(cell: str) -> str:
    cell = unicodedata.normalize("NFC", cell).strip().strip("\ufeff\u200b")
    # Both are ways to make a spreadsheet keep a cell as text.
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if re.match(r"'[=+\-@\d]", cell) else cell


def is_blank(cell: str) -> bool:
    return cell.strip().casefold() in _BLANKS


def _places(cells: Sequence[str], names: Names) -> dict[str, int]:
    first = {header_key(cell): place for place, cell in reversed(list(enumerate(cells)))}
    places: dict[str, int] = {}
    for role, spellings in names.items():
        found = (first.get(header_key(spelling)) for spelling in spellings)
        if (place := next((at for at in found if at is not None), None)) is not None:
            places[role] = place
    return places


def _no_header(path: Path, names: Names, needed: Sequence[str], seen: list[str]) -> InputError:
    if not seen:
        return InputError(f"'{path}' is empty, or is not a table.")
    role = next((role for role in needed if role not in _places(seen, names)), needed[0])
    hint = suggest(names[role][0], [cell[:40] for cell in seen[:200]])
    hint = hint.replace("The choices are", "Its columns seem to be")
    return NoHeader(f"'{path}' has no column called '{names[role][0]}'. {hint}", role)


def _top(rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
    try:
        yield from islice(rows(), MOST_ROWS_ABOVE_HEADER + 1)
    except _BadQuotes:
        return  # Quotes look wrong under any delimiter but the true one.


def _readings(
    path: Path, encoding: str | None
) -> tuple[list[tuple[str, Callable[[], Iterator[Row]]]], list[str]]:
    """Each way to read the file as rows (a delimiter, or a worksheet), and notices."""
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise InputError(f"'{path}' is in a format that is not read. Save it as xlsx or CSV.")
    if path.suffix.lower() in WORKBOOKS or zipfile.is_zipfile(path):
        sheets = _worksheets(path, read_bytes(path, LARGEST_WORKBOOK))
        return [("", partial(iter, rows)) for rows in sheets], []
    text, guessed = read_with_guess(path, encoding=encoding)
    # A spreadsheet may write a million empty rows after the last one.
    text = text.rstrip(_DELIMITERS + " \n")
    if text.count("\n") > MOST_ROWS:
        raise _too_long(path)
    notice = (
        f"'{path.name}' is not in UTF-8, and is read as Western European (cp1252). "
        "If names look wrong, set the option 'encoding'."
    )
    used = [mark for mark in _DELIMITERS if mark in text] or [","]
    return [(mark, partial(_text_rows, path, text, mark)) for mark in used], [notice] * guessed


def _too_long(path: Path) -> InputError:
    return InputError(f"'{path}' is too long: the limit is {MOST_ROWS:,} rows. Use a part of it.")


class _BadQuotes(InputError):
    pass


def _text_rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        for found in re.finditer(r".+\n*|\n+", text):
            content = found[0].rstrip("\n")
            if content.count(delimiter) > MOST_COLUMNS:
                raise InputError(f"'{path}' has over {MOST_COLUMNS:,} columns, which is the limit.")
            numbers.append(numbers[-1] + len(found[0]) - len(content))
            yield content + "\n"
        ended = True

    numbers = [1]
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if ended:  # The reader asks past the last line only from inside quotes.
                raise csv.Error
            line, numbers[:] = numbers[0], numbers[-1:]
            if any(map(str.strip, cells)):
                yield line, cells
    except csv.Error:
        raise _BadQuotes(
            f"'{path}', line {numbers[0]}: a quote is never closed, or a cell is far too long. "
            "Mend that line."
        ) from None


# Several layouts look at a file before one reads it, and parsing a workbook is slow.
@lru_cache(maxsize=1)
def _worksheets(path: Path, content: bytes) -> list[list[Row]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_WORKBOOK:
                raise InputError(
                    f"'{path}' unpacks to over {LARGEST_WORKBOOK // 2**20} MB, which is the limit "
                    "for a workbook. Save it as CSV."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, never about values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [list(_cell_rows(path, sheet)) for sheet in shown]
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its XML and zip readers raise
        raise InputError(
            f"'{path}' is not a workbook that can be read: it may be damaged or have a password. "
            "Save it again as xlsx or CSV."
        ) from None


def _cell_rows(path: Path, sheet: Any) -> Iterable[Row]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    for line, row in enumerate(sheet.iter_rows(), 1):
        if line > _ROWS_OF_A_WORKSHEET:
            raise _too_long(path)
        cells = [_cell_text(cell) for cell in row]
        if any(map(str.strip, cells)):
            yield line, cells


def _cell_text(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float) and value % 1 == 0 and abs(value) < 1e15:
        # The format 000 shows subject 7 as 007, and that is what its owner calls it.
        digits = cell.number_format or ""
        return str(int(value)).zfill(0 if digits.strip("0") else len(digits))
    return "" if value is None else str(value)
