"""A table in a file as people save it: under a title, with untidy headers, on any worksheet."""

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from unicodedata import normalize

from optiresp.data._opened import noted
from optiresp.data.options import OptionError
from optiresp.data.sheets.cells import header_key, listed, tidy
from optiresp.data.sheets.delimited import COMPRESSIONS, BadQuotes, Row, Rows, read_delimited
from optiresp.data.sheets.workbooks import ROWS_OF_A_WORKSHEET, WORKBOOKS, Worksheet, read_workbook
from optiresp.errors import InputError, suggest

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", *WORKBOOKS)
MOST_ROWS_ABOVE_HEADER = 50
WORKSHEET = "(worksheet)"  # the header of a column that joining worksheets adds

Names = Mapping[str, Sequence[str]]  # each role, and the headers that stand for it, best first

_NUMERALS = dict.fromkeys(map(ord, "0123456789.,-"))
_OTHER_FORMATS = {".xls", ".xlsb", ".ods", ".numbers", ".sav", ".dta", ".parquet", ".mat"}
_OTHER_FORMATS |= {".arff", ".npz", ".npy", ".pkl", ".pickle", ".feather", ".h5", ".hdf5", ".rds"}
_OTHER_FORMATS |= {".rdata", ".sas7bdat", ".xpt", ".json", ".jsonl", ".sqlite"}


class NoHeader(InputError):
    """No row near the top names the columns that are needed. `role` is one that is lacking."""

    def __init__(self, message: str, role: str = "") -> None:
        super().__init__(message)
        self.role = role


@dataclass(frozen=True)
class Sheet:
    """A table with its header found. `places` gives the column of each role that it has.

    `worksheets` are those that are read, with their lines numbered on from one to the next.
    `unread` gives the reason for each of the others.
    """

    path: Path
    header: list[str]
    places: dict[str, int]
    delimiter: str  # empty for a workbook
    notices: list[str]
    header_line: int
    _all_rows: Rows
    worksheets: tuple[str, ...] = ()
    unread: dict[str, str] = field(default_factory=dict)

    def rows(self) -> Iterator[Row]:
        """The rows under the header that are not empty, each as wide as the header."""
        width, names, order = len(self.header), _folded(self.header), None
        words = {name for name in names if any(map(str.isalpha, name))}
        probe = min(self.places.values(), default=0)
        for line, cells in self._all_rows():
            if line <= self.header_line:
                continue
            if len(cells) > width and "".join(cells[width:]).strip():
                raise self.error(
                    line,
                    f"there are {len(cells)} cells under {width} headers. Name every column, "
                    f"and put quotes around a cell that holds '{self.delimiter or ','}'.",
                )
            cells = cells if len(cells) == width else (cells + [""] * width)[:width]
            # Joining files leaves their headers in the middle, perhaps in another order.
            if tidy(cells[probe]).casefold() in words and set(again := _folded(cells)) == {*names}:
                order = None if again == names else [again.index(name) for name in names]
            else:
                yield line, [cells[place] for place in order] if order else cells

    def named(self, cells: Sequence[str]) -> dict[str, str]:
        """The tidied cell of each role."""
        return {role: tidy(cells[place]) for role, place in self.places.items()}

    def records(self) -> Iterator[dict[str, str]]:
        used = [tidy(self.header[place]) for place in self.places.values()]
        others = [tidy(cell) for cell in self.header if cell.strip() and tidy(cell) not in used]
        noted(self.path, {"read": used} | ({"not used": others} if others else {}))
        return (self.named(cells) for _, cells in self.rows())

    def where(self, line: int) -> str:
        if len(self.worksheets) < 2:
            return f"{'line' if self.delimiter else 'row'} {line}"
        page, row = divmod(line - 1, ROWS_OF_A_WORKSHEET)
        return f"worksheet '{self.worksheets[page]}', row {row + 1}"

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"'{self.path}', {self.where(line)}: {problem}")


def is_sheet(name: str) -> bool:
    """Whether a file's name is that of a table, such as `a.xlsx` or `a.tsv.gz`."""
    path = Path(name.lower())
    return (Path(path.stem) if path.suffix in COMPRESSIONS else path).suffix in SUFFIXES


def read_sheet(
    path: Path,
    names: Names,
    needed: Sequence[str],
    *,
    encoding: str | None = None,
    worksheets: Sequence[str] | None = None,
) -> Sheet:
    """The table whose header is the first row to hold a column for every `needed` role.

    Of a workbook, the first visible worksheet that has one is read, unless others are named.
    """
    if path.suffix.lower() in _OTHER_FORMATS or _is_other_archive(path):
        raise InputError(f"'{path}' is in a format that is not read. Save it as xlsx or CSV.")
    search = _Search(path, names, needed)
    if path.suffix.lower() in WORKBOOKS or zipfile.is_zipfile(path):
        return _of_workbook(search, read_workbook(path), worksheets)
    if worksheets:
        raise OptionError(f"'{path}' is no workbook, and has no worksheets.", "worksheets")
    readings, notices = read_delimited(path, encoding)
    found = [sheet for mark, rows in readings.items() if (sheet := search.within(rows, mark))]
    if not found:
        raise search.failure()
    best = min(found, key=lambda sheet: (_is_lone(sheet.header), sheet.header_line))
    return replace(_unambiguous(best, names), notices=notices)


def _is_other_archive(path: Path) -> bool:
    return path.suffix.lower() not in (*SUFFIXES, *COMPRESSIONS) and _holds_no_workbook(path)


def _holds_no_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return not any(name.startswith("xl/") for name in archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False


def has_columns(path: Path, *columns: str) -> bool:
    try:
        read_sheet(path, plain(*columns), columns)
    except InputError:
        return False
    return True


def plain(*columns: str) -> Names:
    """Roles that go by their own name alone."""
    return {column: (column,) for column in columns}


@dataclass
class _Search:
    """Looks for the header, and keeps the likeliest row for the message if there is none."""

    path: Path
    names: Names
    needed: Sequence[str]
    likeliest: list[str] = field(default_factory=list)

    def within(self, rows: Rows, delimiter: str = "") -> Sheet | None:
        lone = None
        wanted = [{_letters(header_key(name)) for name in self.names[role]} for role in self.needed]
        for line, cells in _headers(rows):
            self.likeliest = max(self.likeliest, cells, key=_likeness)
            # A glance at the whole row spares a look at each of its thousands of numbers.
            letters = _letters("".join(cells))
            if not all(any(name in letters for name in names) for names in wanted):
                continue
            if set(self.needed) <= set(places := _places(cells, self.names)):
                sheet = Sheet(self.path, cells, places, delimiter, [], line, rows)
                if not _is_lone(cells):
                    return sheet
                lone = lone or sheet
        return lone

    def failure(self) -> InputError:
        if not self.likeliest:
            return InputError(f"'{self.path}' is empty, or is not a table.")
        has = _places(self.likeliest, self.names)
        role = next((role for role in self.needed if role not in has), self.needed[0])
        name = self.names[role][0]
        hint = suggest(name, [tidy(cell)[:40] for cell in self.likeliest[:200] if cell.strip()])
        hint = hint.replace("The choices are", "Its columns seem to be")
        return NoHeader(f"'{self.path}' has no column called '{name}'. {hint}", role)


def _headers(rows: Rows) -> Iterator[Row]:
    """Each row near the top, and before it the header that it would make with the next row."""
    top: list[Row] = []
    try:
        for row in islice(rows(), MOST_ROWS_ABOVE_HEADER + 1):
            top.append(row)
    except BadQuotes:
        pass
    for (line, upper), (below, lower) in pairwise([*top, (0, [])]):
        if stacked := _stacked(upper, lower):
            yield below, stacked
        yield line, upper


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """`MFCC` over `mean` and `SD` gives `MFCC mean` and `MFCC SD`. Other rows give nothing."""
    if _is_lone(upper) or any(cell.strip().lstrip("+-.")[:1].isdigit() for cell in lower):
        return []
    header, above, spans = [], "", False
    for place in range(max(len(upper), len(lower))):
        head, sub = (tidy(row[place]) if place < len(row) else "" for row in (upper, lower))
        spans |= bool(above and sub and head in ("", above))
        above = head or above
        header.append(head if sub in ("", head) else f"{above} {sub}".strip())
    return header if spans else []


def _is_lone(cells: list[str]) -> bool:
    """A lone cell is more likely a title than a header."""
    return len(list(islice(filter(str.strip, cells), 2))) < 2


def _likeness(cells: list[str]) -> tuple[bool, int, int]:
    filled = [cell.strip() for cell in islice(filter(str.strip, cells), 200)]
    return len(filled) > 1, sum(cell[:1].isalpha() for cell in filled), len(filled)


def _letters(text: str) -> str:
    return re.sub(r"[\W\d_]+", "", normalize("NFC", text.translate(_NUMERALS)).casefold())


def _folded(cells: Sequence[str]) -> list[str]:
    return [tidy(cell).casefold() for cell in cells]


def _places(cells: Sequence[str], names: Names) -> dict[str, int]:
    backwards = list(enumerate(_folded(cells)))[::-1]
    exact = {cell: place for place, cell in backwards}
    loose = {header_key(cell): place for place, cell in backwards}
    places: dict[str, int] = {}
    for role, spellings in names.items():
        found = (exact.get(name.casefold(), loose.get(header_key(name))) for name in spellings)
        if (place := next((at for at in found if at is not None), None)) is not None:
            places[role] = place
    return places


def _unambiguous(sheet: Sheet, names: Names) -> Sheet:
    """The sheet, unless two of its columns have an equal claim to one role."""
    mirrored = _places(sheet.header[::-1], names)
    for role, place in sheet.places.items():
        if mirrored[role] != len(sheet.header) - 1 - place:
            name = tidy(sheet.header[place])
            raise sheet.error(sheet.header_line, f"two columns are called '{name}'. Rename one.")
    return sheet


def _of_workbook(search: _Search, book: list[Worksheet], wanted: Sequence[str] | None) -> Sheet:
    found = {page.name: search.within(partial(iter, page.rows)) for page in book}
    tables = {name: sheet for name, sheet in found.items() if sheet}
    shown = [page.name for page in book if page.name in tables and not page.hidden]
    shown = [name for name in shown if not _is_lone(tables[name].header)] or shown
    titles = {name.strip().casefold(): name for name in found}
    chosen = shown[:1]
    if [name.casefold() for name in wanted or ()] == ["all"] and "all" not in titles:
        chosen = shown
    elif wanted:
        chosen = list(dict.fromkeys(titles.get(name.casefold(), name) for name in wanted))
    for name in chosen:
        if name not in found:
            problem = f"no worksheet is called '{name}'. {suggest(name, found)}"
            raise OptionError(problem, "worksheets")
        if name not in tables:
            raise NoHeader(f"the worksheet '{name}' lacks the needed headers.", search.needed[0])
    if not chosen and tables:
        raise InputError(f"'{search.path}' has its table on a hidden worksheet. Unhide it.")
    if not chosen:
        raise search.failure()
    unread = {}
    for page in book:
        if page.name not in chosen:
            kind = "not chosen" if page.name in tables else "other headers"
            unread[page.name] = f"{'hidden' if page.hidden else kind}: {len(page.rows):,} rows"
    notices = [notice for page in book if page.name in chosen for notice in page.notices]
    if unread and not wanted:
        notices.append(
            f"Only the worksheet '{chosen[0]}' is read, and not {listed(list(unread))}. "
            "The option 'worksheets' takes a name, a list of names to join, or all."
        )
    parts = [_unambiguous(tables[name], search.names) for name in chosen]
    sheet = _joined(dict(zip(chosen, parts, strict=True))) if parts[1:] else parts[0]
    return replace(sheet, notices=notices, worksheets=tuple(chosen), unread=unread)


def _joined(parts: Mapping[str, Sheet]) -> Sheet:
    """One table of several worksheets, whose columns are matched by role, or else by header."""
    headers: dict[tuple[str, str], str] = {("role", "worksheet"): WORKSHEET}
    keyed = []
    for page, (name, part) in enumerate(parts.items()):
        roles = {place: ("role", role) for role, place in part.places.items()}
        own = [roles.get(at, ("header", cell)) for at, cell in enumerate(_folded(part.header))]
        if len({key for key in own if key[1]}) < sum(bool(key[1]) for key in own):
            raise InputError(f"the worksheet '{name}' has two columns of one name. Rename one.")
        for key, header in zip(own, part.header, strict=True):
            headers.setdefault(key, header)
        for line, cells in part.rows():
            row = {("role", "worksheet"): name, **dict(zip(own, cells, strict=True))}
            keyed.append((page * ROWS_OF_A_WORKSHEET + line, row))
    rows = [(line, [row.get(key, "") for key in headers]) for line, row in keyed]
    places = {role: place for place, (kind, role) in enumerate(headers) if kind == "role"}
    first = next(iter(parts.values()))
    return replace(first, header=[*headers.values()], places=places, _all_rows=partial(iter, rows))
