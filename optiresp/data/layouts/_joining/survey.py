"""What each sheet in a folder says about the recordings there, judged by its cells."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from os.path import normpath

from optiresp.data.audio import EXTENSIONS, AudioError
from optiresp.data.layouts._joining.names import fields_of
from optiresp.data.layouts._joining.way import Way
from optiresp.data.sheets._unknown import has_header
from optiresp.data.sheets.cells import identity, is_blank, tidy, word
from optiresp.data.sheets.locating import Locator
from optiresp.data.sheets.numerals import is_number
from optiresp.data.sheets.reading import _OTHER_FORMATS, Sheet, is_sheet
from optiresp.data.tree import File, Tree
from optiresp.errors import InputError

_PROSE = re.compile(r"read.?me|licen[cs]e|copying|citation|changelog|sha\d*sums|md5|requirem", re.I)
_MOST_IN_A_FOLDER = 30  # More files of one kind are notes on single recordings or people.
_MOST_OPENED = 200
_SAMPLE = 2000


@dataclass(frozen=True)
class Found:
    """A sheet that lists recordings, or, if `names` finds subjects in their names, subjects."""

    name: str
    sheet: Sheet
    explained: frozenset[str] = frozenset()  # the recordings that it has a row for
    names: tuple[str, ...] = ()

    @property
    def lists_files(self) -> bool:
        return "file" in self.sheet.places


def sheets_in(tree: Tree) -> tuple[list[File], list[File]]:
    """The files that may be sheets, the shallowest first, and the notes that come by the dozen."""
    stems = {file.stem.lower() for file in tree.audio}
    files = [
        file
        for file in tree.files
        if (is_sheet(file.name) if file.suffix not in EXTENSIONS else False)
        or file.suffix in _OTHER_FORMATS
        if not _PROSE.match(file.stem)
    ]
    alike = Counter((*file.folders, file.suffix) for file in files)
    same_name = Counter(file.stem + file.suffix for file in files)
    sheets: list[File] = []
    notes: list[File] = []
    for file in sorted(files, key=lambda file: len(file.folders)):
        many = alike[*file.folders, file.suffix] > _MOST_IN_A_FOLDER
        many |= same_name[file.stem + file.suffix] > _MOST_OPENED or len(sheets) == _MOST_OPENED
        (notes if many or file.stem.lower() in stems else sheets).append(file)
    return sheets, notes


def survey(tree: Tree, way: Way) -> list[Found]:
    """The sheets that can be opened."""
    key = repr(way)
    if key not in tree._surveys:
        found, everywhere = [], Locator.within(tree)
        for file in sheets_in(tree)[0]:
            try:
                if is_sheet(file.name):
                    found.append(judged(file.name, way.open(file.path), everywhere, way))
            except InputError:
                continue  # Any other file may lie here, and the account names it.
        tree._surveys[key] = found
    return list(tree._surveys[key])


def judged(name: str, sheet: Sheet, everywhere: Locator, way: Way) -> Found:
    """With the role `file` or `subject` given to the column whose cells show it to have one."""
    locator = Locator(sheet.path, everywhere)
    sheet = with_file_column(sheet, locator, plain_numbers=True)
    if "file" in sheet.places:
        locator.expect(cells := [sheet.named(row)["file"] for _, row in sheet.rows()])
        paths = {path for cell in set(cells) if (path := _path(locator, cell))}
        if paths or "subject" not in sheet.places:
            explained = (file.name for file in everywhere.tree.audio if str(file.path) in paths)
            return Found(name, sheet, frozenset(explained))
        sheet = replace(sheet, places={r: at for r, at in sheet.places.items() if r != "file"})
    return _with_subjects(name, sheet, everywhere.tree.audio, way)


def with_file_column(sheet: Sheet, locator: Locator, *, plain_numbers: bool = False) -> Sheet:
    """If no header says so, the column of files is the one whose cells name recordings.

    A measurement could name `7.wav` by chance, so `plain_numbers` must allow that.
    """
    if "file" in sheet.places:
        return sheet
    counts = {}
    for place, cells in _columns(sheet, 40):
        named = [cell for cell in cells if f".{cell.rpartition('.')[2].lower()}" in EXTENSIONS]
        if not named and place not in sheet.places.values() and 2 * len({*cells}) > len(cells):
            numbers = any(map(is_number, cells))
            whole = all(map(str.isdigit, cells)) and tidy(sheet.header[place])
            named = cells if plain_numbers and (whole or not numbers) else []
        if named and place != sheet.places.get("label"):
            found = [path for cell in named if (path := _path(locator, cell))]
            counts[place] = len(set(found)) * (2 * len(found) >= len(cells))
    if not any(counts.values()):
        return sheet
    return replace(sheet, places=sheet.places | {"file": max(counts, key=counts.__getitem__)})


def with_lone_label(sheet: Sheet) -> Sheet:
    """With no header, and one column beside the key, that column can only be the label."""
    others = set(range(len(sheet.header))) - set(sheet.places.values())
    if has_header(sheet) or "label" in sheet.places or len(others) != 1:
        return sheet
    labels = [word(cells[min(others)]) for _, cells in sheet.rows()]
    if len(set(labels)) > max(2, len(labels) / 2) or {"train", "test"} & {*labels}:
        return sheet
    return replace(sheet, places=sheet.places | {"label": min(others)})


def _columns(sheet: Sheet, rows: int | None) -> Iterator[tuple[int, list[str]]]:
    """The filled cells of the columns that may be keys: those near either edge, or with a role."""
    top = [cells for _, cells in islice(sheet.rows(), rows)]
    every = range(len(sheet.header))
    for place in sorted({*every[:40], *every[-10:], *sheet.places.values()}):
        yield place, [tidy(cells[place]) for cells in top if not is_blank(cells[place])]


def _path(locator: Locator, cell: str) -> str:
    try:
        return normpath(locator.find(cell)[1]) if cell else ""
    except AudioError:
        return ""


def _with_subjects(name: str, sheet: Sheet, audio: Sequence[File], way: Way) -> Found:
    sample = audio[:: 1 + len(audio) // _SAMPLE]
    own = way.names and any("{subject}" in pattern.lower() for pattern in way.names)
    guesses = [tuple(way.names or ())] if own else list(_patterns(sample))
    keys = {patterns: [_subject(file, patterns) for file in sample] for patterns in guesses}
    best, stated = (0.0, -1, guesses[0]), sheet.places.get("subject")
    for place, cells in _columns(sheet, None):
        if place != stated and (
            stated is not None or place in sheet.places.values() or not tidy(sheet.header[place])
        ):
            continue
        ids = set(map(identity, set(cells)))
        if place != stated and (len(ids) < 0.8 * len(cells) or len(ids) < 3):
            continue
        for patterns, subjects in keys.items():
            matched = [subject for subject in subjects if subject in ids]
            of_files = len(matched) / len(sample)
            of_rows = len(set(matched)) / max(1, min(len(ids), len(sample)))
            if min(of_files, of_rows) >= (0.01 if place == stated else 0.3):
                best = max(best, (of_files * of_rows, place, patterns), key=lambda each: each[0])
    score, place, patterns = best
    if not score:
        return Found(name, sheet)
    ids = {identity(tidy(cells[place])) for _, cells in sheet.rows()}
    explained = frozenset(file.name for file in audio if _subject(file, patterns) in ids)
    return Found(
        name, replace(sheet, places=sheet.places | {"subject": place}), explained, patterns
    )


def _subject(file: File, patterns: Sequence[str]) -> tuple[str, ...]:
    found = {key.lower(): text for key, text in (fields_of(file.name, patterns) or {}).items()}
    return identity(found["subject"]) if found.get("subject") else ()


def _patterns(files: Sequence[File]) -> Iterator[tuple[str, ...]]:
    """The places where a subject's id could stand: the whole name, a part of it, or a folder."""
    yield ("{subject}",)
    starts = Counter(re.split(r"\d", file.stem)[0] for file in files).most_common(1)
    for prefix in dict.fromkeys(["", *(start for start, _ in starts if start.isalpha())]):
        if prefix:
            yield (prefix + "{subject}",)
        for mark in "_-, .":
            counts = [file.stem.removeprefix(prefix).count(mark) for file in files]
            for before in range(min(4, max(counts, default=0) + 1) if any(counts) else 0):
                start = prefix + f"{{}}{mark}" * before + "{subject}"
                more = [f"{start}{mark}{{rest}}"] * (max(counts) > before)
                yield (*more, *[start] * (min(counts) <= before))
    for depth in range(1, min(4, 1 + max((len(file.folders) for file in files), default=0))):
        yield ("{subject}" + "/{}" * depth,)
