"""Which sheet a path means, and whether it is a manifest or a table of ready features."""

from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from optiresp.data.audio import EXTENSIONS
from optiresp.data.sheets.cells import listed
from optiresp.data.sheets.columns import HEADERS, open_sheet
from optiresp.data.sheets.delimited import COMPRESSIONS
from optiresp.data.sheets.identifiers import _is_measure
from optiresp.data.sheets.locating import Locator
from optiresp.data.sheets.numerals import is_number
from optiresp.data.sheets.reading import SUFFIXES, NoHeader, Sheet, is_sheet
from optiresp.data.tree import Tree
from optiresp.errors import InputError

# A manifest may carry a few measurements, such as age or duration; a feature set has more.
_FEWEST_FEATURES = 8
_MOST_CANDIDATES = 20


class _Signs(NamedTuple):
    """What the first rows show. The counts are of columns with no role."""

    names_audio: bool
    finds_audio: bool
    numeric: int
    fractions: list[str]  # the headers

    @property
    def fractional(self) -> int:
        return len(self.fractions)


def kind_of(
    tree: Tree, columns: Mapping[str, Any] | None = None, worksheets: Sequence[str] | None = None
) -> str | None:
    if tree.file:
        if tree.file.suffix.lower() in EXTENSIONS:
            return None
        own = {role: str(header) for role, header in (columns or {}).items() if role in HEADERS}
        return _kind(tree.file, own, named=True, worksheets=worksheets)
    # Beside audio, a table is most likely something made from that audio.
    kind = "manifest" if tree.audio else "table"
    return kind if _candidates(tree, kind) else None


def choose_sheet(tree: Tree, kind: str) -> Path:
    found = [tree.file] if tree.file else _candidates(tree, kind)
    if len(found) != 1:
        names = ", ".join(path.name for path in found)
        has = f"several files that could be the {kind} ({names})" if found else f"no {kind}"
        raise InputError(f"'{tree.root}' holds {has}. Give the path of the file itself.")
    return found[0]


def doubt(sheet: Sheet, kind: str) -> list[str]:
    """A notice, if the sheet could well have been meant as the other kind."""
    signs = _signs(sheet)
    if kind == "manifest" and (unknown := [n for n in signs.fractions if not _is_measure(n)]):
        return [
            f"Columns of numbers stay with each recording, and are not its features: "
            f"{listed(unknown)}. Only if they were computed from the audio, and are to take its "
            "place, set the option 'layout: table'."
        ]
    if kind == "table" and signs.names_audio and signs.numeric < _FEWEST_FEATURES:
        return [
            f"'{sheet.path.name}' is read as ready features, and no audio is opened. "
            "If it is a manifest, check its paths and set the option 'layout: manifest'."
        ]
    return []


def _candidates(tree: Tree, kind: str) -> list[Path]:
    files = [file for file in tree.ending(*SUFFIXES, *COMPRESSIONS) if len(file.folders) < 2]
    files = [file for file in files if is_sheet(file.name)]
    files.sort(key=lambda file: (len(file.folders), file.suffix == ".txt"))
    found = []
    for file in files[:_MOST_CANDIDATES]:
        try:
            if _kind(file.path, {}, named=False) == kind:
                found.append(file)
        except InputError:
            continue  # Any other file may lie here.
    return [file.path for file in found if len(file.folders) == len(found[0].folders)]


def _kind(
    path: Path, columns: Mapping[str, str], *, named: bool, worksheets: Sequence[str] | None = None
) -> str | None:
    """A file that the user `named` gets a kind anyway, so that its reader says what it lacks."""
    try:
        sheet = open_sheet(path, ["file"], columns, None, worksheets)
    except NoHeader:
        try:
            sheet = open_sheet(path, ["label"], columns, None, worksheets)
        except NoHeader:
            return "table" if named else None
    return _kind_of_sheet(sheet, named=named)


def _kind_of_sheet(sheet: Sheet, *, named: bool) -> str | None:
    if not named and "label" not in sheet.places:
        return None
    if "file" not in sheet.places:
        if _signs(sheet).numeric or (named and "label" not in sheet.places):
            return "table"
        return None if not named else "manifest" if any(sheet.rows()) else "table"
    signs = _signs(sheet)
    if signs.finds_audio:
        return "table" if signs.fractional >= _FEWEST_FEATURES else "manifest"
    is_table = signs.fractional or signs.numeric >= (_FEWEST_FEATURES if signs.names_audio else 1)
    return "table" if is_table else "manifest"


def _signs(sheet: Sheet) -> _Signs:
    rows = [cells for _, cells in islice(sheet.rows(), 20)]
    numeric = 0
    fractions: list[str] = []
    for place, header in enumerate(sheet.header[: getattr(sheet, "own_width", None)]):
        if len(fractions) > 2 * _FEWEST_FEATURES:
            break
        if header.strip() and place not in sheet.places.values():
            numbers = [cells[place] for cells in rows if is_number(cells[place])]
            numeric += 2 * len(numbers) > len(rows)
            fractions += [header.strip()] * any("." in each or "," in each for each in numbers)
    names = [sheet.named(cells).get("file", "") for cells in rows]
    audio = any(Path(name.partition("@")[0]).suffix.lower() in EXTENSIONS for name in names)
    locator = getattr(sheet, "locator", None) or Locator(sheet.path)
    # Looking for the files may mean listing a large folder, so that is done only if it matters.
    found = numeric > 0 and any(_is_there(locator, name) for name in names if name)
    return _Signs(audio, found, numeric, fractions)


def _is_there(locator: Locator, name: str) -> bool:
    try:
        return locator.find(name)[1].suffix.lower() in EXTENSIONS
    except InputError:
        return False
