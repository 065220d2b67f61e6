"""The columns that manifests and feature tables share, and what their cells mean."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from unicodedata import normalize

from optiresp.data.dataset import Item
from optiresp.data.numerals import MARKS
from optiresp.data.options import NAME, Option, label_text, one_of
from optiresp.data.sheets import NoHeader, Sheet, header_key, is_blank, read_sheet
from optiresp.errors import suggest

HEADERS = {
    "file": ("file", "file name", "file path", "path", "audio", "audio file", "wav"),
    "label": ("label", "labels", "class"),
    "subject": ("subject", "subject id", "patient", "patient id", "participant", "participant id"),
    "split": ("split",),
    "source": ("source",),
    "sound": ("sound",),
    "start": ("start", "start time", "start s"),
    "end": ("end", "end time", "end s"),
    "tied_to": ("tied to",),
}
SPLITS = {
    **dict.fromkeys(("train", "training"), "train"),
    **dict.fromkeys(("val", "valid", "validation", "dev", "devel"), "validation"),
    **dict.fromkeys(("test", "testing"), "test"),
}


def _own_headers(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping) or not set(value) <= set(HEADERS):
        raise ValueError(f"must map some of {', '.join(HEADERS)} to the file's own headers")
    return {role: label_text(header) for role, header in value.items()}


OPTIONS = {
    "columns": Option({}, _own_headers),
    "encoding": NAME,
    "decimal": one_of(*MARKS, optional=True),
}


def open_sheet(
    path: Path,
    needed: Sequence[str],
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Sheet:
    """`columns` gives the file's own header for some roles."""
    own = {role: (header,) for role, header in (columns or {}).items()}
    taken = {header_key(header) for (header,) in own.values()}
    usual = {
        role: [header for header in headers if header_key(header) not in taken] or [f"{role} 2"]
        for role, headers in HEADERS.items()
    }
    try:
        return read_sheet(path, {**usual, **own}, [*needed, *own], encoding=encoding)
    except NoHeader as error:
        raise NoHeader(
            f"{error} Add or rename the column, or name your own with the option "
            f"'columns: {{{error.role}: ...}}'."
        ) from None


class Describer:
    """Turns a row's cells into an item, so that every spelling of a value gives the same one."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.subjects: dict[str, str] = {}
        self.merged: dict[str, str] = {}
        self.has_split = False
        self.odd_split: tuple[int, str] | None = None

    def item(self, line: int, record: Mapping[str, str], name: str, **more: Any) -> Item:
        label, source = (word(record.get(role, "")) for role in ("label", "source"))
        subject, split = self._subject(record.get("subject", "")), self._split(line, record)
        return Item(name, label, subject, source, split, group=record.get("tied_to", ""), **more)

    def notices(self) -> list[str]:
        notices = list(self.sheet.notices)
        if self.odd_split and not self.has_split:
            notices.append(
                f"The column 'split' is not used: it holds '{self.odd_split[1]}', where train, "
                "validation or test is expected."
            )
        for other, first in list(self.merged.items())[:1]:
            notices.append(
                f"Subjects that differ only in letter case are one, such as '{first}' and "
                f"'{other}'."
            )
        return notices

    def _subject(self, cell: str) -> str:
        subject = "" if is_blank(cell) else " ".join(cell.split())
        first = self.subjects.setdefault(subject.casefold(), subject)
        if first != subject:
            self.merged[subject] = first
        return first

    def _split(self, line: int, record: Mapping[str, str]) -> str:
        cell = word(record.get("split", ""))
        if cell in SPLITS:
            self.has_split = True
        elif cell:
            self.odd_split = self.odd_split or (line, cell)
        if self.has_split and self.odd_split:
            line, cell = self.odd_split
            hint = suggest(cell, set(SPLITS.values()))
            raise self.sheet.error(line, f"no split is called '{cell}'. {hint}")
        return SPLITS.get(cell, "")


def word(cell: str) -> str:
    """A label in lower case with single spaces. `1.0` is `1`: pandas writes either."""
    text = "" if is_blank(cell) else " ".join(normalize("NFKC", cell).lower().split())
    return re.sub(r"^(-?\d+)[.,]00?$", r"\1", text.rstrip("."))
