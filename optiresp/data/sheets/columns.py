"""The columns that manifests and feature tables share, and what their cells mean."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from optiresp.data.items import Item
from optiresp.data.options import (
    COMMON,
    NAME,
    NAMES,
    SUBJECT,
    Option,
    OptionError,
    label_text,
    one_of,
)
from optiresp.data.sheets.cells import DOUBTFUL_BLANKS, header_key, is_blank, spelling, tidy, word
from optiresp.data.sheets.locating import written
from optiresp.data.sheets.numerals import MARKS
from optiresp.data.sheets.reading import NoHeader, Sheet, read_sheet
from optiresp.errors import suggest

_PEOPLE = ("subject", "patient", "participant")
_NUMBERED = [
    f"{who} {what}"
    for who in (*_PEOPLE, "person", "subj", "pt", "pat", "volunteer", "speaker")
    for what in ("id", "no", "nr", "num", "number", "code")
]
HEADERS = {
    "file": ("file", "file name", "file path", "path", "audio", "audio file", "wav"),
    "label": ("label", "labels", "class", "target"),
    "subject": (*(name for who in _PEOPLE for name in (who, f"{who} id")), *_NUMBERED),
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
    "worksheets": NAMES,
    "subject": SUBJECT,
    "classes": COMMON["classes"],
}


def open_sheet(
    path: Path,
    needed: Sequence[str],
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    worksheets: Sequence[str] | None = None,
) -> Sheet:
    """`columns` gives the file's own header for some roles."""
    own = {role: (header,) for role, header in (columns or {}).items()}
    taken = {header_key(header) for (header,) in own.values()}
    usual = {
        role: [header for header in headers if header_key(header) not in taken] or [f"{role} 2"]
        for role, headers in HEADERS.items()
    }
    names = {**usual, **own}
    try:
        return read_sheet(path, names, [*needed, *own], encoding=encoding, worksheets=worksheets)
    except NoHeader as error:
        raise NoHeader(
            f"{error} Add or rename the column, or name your own with the option "
            f"'columns: {{{error.role}: ...}}'."
        ) from None


class Describer:
    """Turns a row's cells into an item, so that every spelling of a value gives the same one.

    `subject` is the option of that name: where to find the subject, if not in its column.
    """

    def __init__(self, sheet: Sheet, subject: str | re.Pattern[str] | None = None) -> None:
        self.sheet, self.rule = sheet, subject
        self.first: dict[tuple[str, str], str] = {}
        self.merged: dict[str, tuple[str, str]] = {}
        self.has_split = False
        self.odd_split: tuple[int, str] | None = None

    def fields(self, cells: Sequence[str], places: Mapping[int, str]) -> dict[str, str]:
        """The cells at `places`, under their headers. Of two with one header, a filled one."""
        found: dict[str, str] = {}
        for place, header in places.items():
            if not found.get(header):
                found[header] = _text(tidy(cells[place]))
        return found

    def other_columns(self) -> dict[int, str]:
        """The header of each column that stays with an item as a field."""
        roles = ("file", "label", "subject", "start", "end", "duration", "tied_to", "worksheet")
        taken = {self.sheet.places.get(role) for role in roles}
        notes = getattr(self.sheet, "notes", {})
        keys = {header_key(self.sheet.header[at]) for at in taken if at is not None}
        return {
            place: tidy(header)
            for place, header in enumerate(self.sheet.header)
            if place not in taken and header.strip()
            if place not in notes or header_key(header) not in (*keys, "subject")
        }

    def record(self, cells: Sequence[str]) -> dict[str, str]:
        """The cell of each role, with what the subject's rule and a worksheet's name add."""
        record = self.sheet.named(cells)
        if page := record.get("worksheet"):
            record.setdefault("split" if word(page) in SPLITS else "source", page)
        if self.rule:
            text = record.get("file", record.get("subject"))
            if text is None:
                others = (c for at, c in enumerate(cells) if at not in self.sheet.places.values())
                text = tidy(next(others, ""))
            record["subject"] = _subject_in(written(text), self.rule)
        return record

    def item(self, line: int, record: Mapping[str, str], name: str, **more: Any) -> Item:
        """A label such as `NA` is kept, for `settle_labels` to judge among the others."""
        label = spelling(record.get("label", ""))
        label = self._as_first("label", label if label in DOUBTFUL_BLANKS else word(label))
        source = self._as_first("source", word(record.get("source", "")))
        subject, tie = (_text(record.get(role, "")) for role in ("subject", "tied_to"))
        subject, tie = self._as_first("subject", subject), self._as_first("tied_to", tie)
        return Item(name, label, subject, source, self._split(line, record), group=tie, **more)

    def notices(self) -> list[str]:
        notices = list(self.sheet.notices)
        if self.rule not in (None, "none") and not any(role == "subject" for role, _ in self.first):
            raise OptionError(
                "it finds a subject in no row. Check it against the names.", "subject"
            )
        if self.odd_split and not self.has_split:
            notices.append(
                f"The column 'split' is not used: it holds '{self.odd_split[1]}', where train, "
                "validation or test is expected."
            )
        return notices + [
            f"Spellings of one {role} are read alike, such as '{first}' and '{other}'."
            for role, (first, other) in self.merged.items()
        ]

    def _as_first(self, role: str, text: str) -> str:
        """The first spelling of this value. Subjects 007 and 7 stay two: the audit ties them."""
        if not text:
            return ""
        key = text.casefold()
        if not text[0].isalpha():
            key = spelling(text)
            if role != "subject":
                key = re.sub(r"^\+?0*(?=\d)", "", key)
        first = self.first.setdefault((role, key), text)
        if first != text:
            self.merged.setdefault(role, (first, text))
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


def settle_labels(items: Sequence[Item], classes: Any) -> tuple[list[Item], list[str]]:
    """The items with no label where `NA` or `-` means none, and a notice of what was decided.

    It is a class if the option `classes` names it, if `-` stands beside `+`, or if the data
    would otherwise have one class.
    """
    sizes = Counter(item.label for item in items if item.label)
    doubtful = [label for label, _ in sizes.most_common() if label in DOUBTFUL_BLANKS]
    groups: Iterable[Any] = classes.values() if isinstance(classes, Mapping) else [classes or ()]
    named = {spelling(label) for group in groups for label in group}
    blanks, notices = set(), []
    for label in doubtful:
        if label in named or (label == "-" and any(set(other) == {"+"} for other in sizes)):
            continue
        if len(sizes) - len(doubtful) == 1 and label == doubtful[0] and not named:
            notices.append(f"The label '{label}' is taken as a class, since there is one other.")
        else:
            blanks.add(label)
            notices.append(
                f"Rows labelled '{label}' ({sizes[label]:,}) are taken as having no label. If "
                "that is a class, list it with the others in the option 'classes'."
            )
    return [replace(item, label="") if item.label in blanks else item for item in items], notices


def _text(cell: str) -> str:
    return "" if is_blank(cell) else " ".join(cell.split())


def _subject_in(name: str, rule: str | re.Pattern[str]) -> str:
    path = PurePosixPath(name.partition("@")[0])
    if isinstance(rule, str):
        return path.parent.name if rule == "folder" else ""
    found = rule.search(path.stem) or rule.search(name)
    return (found and found[1]) or ""
