"""A manifest: a row for each recording or excerpt, with its file and label."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os.path import normpath, relpath
from pathlib import Path, PurePosixPath
from typing import Any

from optiresp.data.audio import EXTENSIONS, AudioError
from optiresp.data.items import Clip, Item, LeftOut, excerpt_name, join_sounds
from optiresp.data.layouts._joining.choice import chosen_sheets
from optiresp.data.layouts._joining.gathering import gather
from optiresp.data.layouts._joining.tables import Joined
from optiresp.data.layouts._joining.uses import record_uses
from optiresp.data.layouts._joining.way import OPTIONS, Way
from optiresp.data.layouts.base import UNKNOWN_SOUND, Layout, Listing
from optiresp.data.layouts.sheet_choice import doubt, kind_of
from optiresp.data.options import COMMON
from optiresp.data.sheets import columns as shared
from optiresp.data.sheets.cells import is_blank, listed, word
from optiresp.data.sheets.locating import Locator, written
from optiresp.data.sheets.numerals import Numerals
from optiresp.data.sheets.reading import Sheet
from optiresp.data.tree import Tree

_CLOCK = re.compile(r"(?:(\d{1,9}) days?,? )?(?:(\d{1,9}):)?(\d{1,9}):(\d\d(?:[.,]\d+)?)")
_WITH_UNIT = re.compile(r"(\d{1,9}(?:[.,]\d+)?) ?(ms|s|secs?|seconds?)", re.IGNORECASE)


def recognise(tree: Tree) -> bool:
    return kind_of(tree) == "manifest"


def read(
    tree: Tree,
    *,
    columns: Mapping[str, str],
    encoding: str | None,
    decimal: str | None,
    sounds: Sequence[str] | None,
    worksheets: Sequence[str] | None = None,
    subject: str | re.Pattern[str] | None = None,
    classes: Any = None,
    names: Sequence[str] | None = None,
    sheet: Sequence[str] | None = None,
) -> Listing:
    listing, way = Listing(), Way(columns, names, sheet, subject, encoding, worksheets)
    table = gather(tree, way, listing, manifest=True)
    return _labelled(table, tree, listing, decimal, subject, classes, sounds)


def _read_recordings(tree: Tree, **values: Any) -> Listing:
    table = gather(tree, Way.of(values), listing := Listing())
    return _labelled(
        table, tree, listing, *(values[key] for key in ("decimal", "subject", "classes", "sounds"))
    )


def _labelled(
    sheet: Joined,
    tree: Tree,
    listing: Listing,
    decimal: str | None,
    subject: str | re.Pattern[str] | None,
    classes: Any,
    sounds: Sequence[str] | None,
) -> Listing:
    listing.unread["worksheets"] = sheet.unread
    listing.warnings += doubt(sheet, "manifest") if sheet.origins[0] else []
    items, notices = shared.settle_labels([*list_rows(sheet, listing, decimal, subject)], classes)
    listing.warnings += notices + _unmatched(sheet, items, listing, tree)
    record_uses(sheet, listing, subject)
    for item in items:
        if item.label:
            listing.items.append(item)
        else:
            listing.leave_out(item.name, "no label")
    present = list(dict.fromkeys(sound for item in listing.items for sound in item.clips))
    listing.found_options["other_sounds"] = present[:50]
    wanted = [sound for sound in map(str.lower, sounds or ()) if sound in present]
    if wanted:
        listing.other_sounds = sum(not {*item.clips} & {*wanted} for item in listing.items)
        listing.items = join_sounds(listing.items, wanted)
    elif len(present) > 1 and not sounds:
        listing.items = [as_one_sound(item) for item in listing.items]
        listing.warnings.append(
            f"The rows of every sound ({', '.join(present[:9])}) are pooled. "
            "Set the option 'sounds' to pick one, or to join several by subject."
        )
    return listing


def _unmatched(sheet: Joined, items: list[Item], listing: Listing, tree: Tree) -> list[str]:
    """Notices of rows with no file and of files with no row. A folder's files are left out."""
    notices, title = [], listed([*sheet.sources], 3)
    if lost := [name for name, why in listing.left_out if why.startswith(("missing f", "ambig"))]:
        notices.append(
            f"{len(lost):,} rows of {title} match no one file, and are left out: {listed(lost, 3)}."
        )
    if not sheet.origins[0] or not items:
        return notices
    used = {normpath(clip.path) for item in items for clip in item.clips.values()}
    gone = {PurePosixPath(name).stem for name, _ in listing.left_out}
    if tree.file:  # whose folder may hold much else, so only the recordings' own are looked in
        there = [path for home in {Path(path).parent for path in used} for path in home.iterdir()]
        there = [
            path for path in there if path.suffix.lower() in EXTENSIONS and path.name[0] != "."
        ]
        names = {path: relpath(path, tree.root).replace("\\", "/") for path in sorted(there)}
    else:
        names = {file.path: file.name for file in tree.audio}
    if lone := [n for path, n in names.items() if str(path) not in used and path.stem not in gone]:
        notices.append(
            f"{len(lone):,} of {len(names):,} audio files match no row of {title}, and are not "
            f"used: {listed(lone, 3)}."
        )
        listing.left_out += [LeftOut(name, "no row in the sheet") for name in lone if not tree.file]
    return notices


def as_one_sound(item: Item) -> Item:
    return replace(item, clips={UNKNOWN_SOUND: next(iter(item.clips.values()))})


def list_rows(
    sheet: Sheet,
    listing: Listing,
    decimal: str | None = None,
    subject: str | re.Pattern[str] | None = None,
) -> Iterator[Item]:
    """An item for each row whose file is found. The other rows, and notices, go to `listing`."""
    locator = getattr(sheet, "locator", None) or Locator(sheet.path)
    locator.expect(cells[sheet.places["file"]].strip() for _, cells in sheet.rows())
    describer = shared.Describer(sheet, subject)
    others = describer.other_columns()
    timed = [role for role in ("start", "end", "duration") if role in sheet.places]
    numerals = Numerals(sheet, [sheet.places[role] for role in timed], decimal)
    for line, cells in sheet.rows():
        record = describer.record(cells)
        if not record["file"]:
            listing.leave_out(sheet.where(line), "no file name")
            continue
        numbers = numerals.row(line, cells).tolist() if timed else []
        times = {
            role: _seconds(sheet, line, role, record[role], number)
            for role, number in zip(timed, numbers, strict=True)
        }
        start, end = times.get("start"), times.get("end")
        if (seconds := times.get("duration")) is not None:
            start, end = (
                (start, round((start or 0) + seconds, 9))
                if end is None
                else (round(end - seconds, 9), end)
            )
        try:
            recording, path = locator.find(record["file"])
        except AudioError as error:
            listing.leave_out(excerpt_name(written(record["file"]), start, end), str(error))
            continue
        clips = {word(record.get("sound", "")) or UNKNOWN_SOUND: Clip(path, "", start, end)}
        name = excerpt_name(recording, start, end)
        fields = describer.fields(cells, others)
        yield describer.item(line, record, name, recording=recording, clips=clips, fields=fields)
    listing.warnings += describer.notices()
    for cell, name in [*locator.by_name_alone.items()][:1]:
        listing.warnings.append(
            f"{len(locator.by_name_alone):,} files are found by their names alone, since their "
            f"folders are not here: '{cell}' is taken as '{name}'."
        )


def _seconds(sheet: Sheet, line: int, role: str, cell: str, number: float) -> float | None:
    header = sheet.header[sheet.places[role]].lower().replace("_", " ")
    if math.isfinite(number):
        return number / 1000 if re.search(r"\b(ms|msec|milliseconds)\b", header) else number
    if found := _WITH_UNIT.fullmatch(cell):
        return float(found[1].replace(",", ".")) / (1000 if found[2].lower() == "ms" else 1)
    if (is_blank(cell) or cell == "NaT") and not cell.endswith(
        ("!", "NAME?")
    ):  # A failed formula is no "whole".
        return None
    if clock := _CLOCK.fullmatch(cell):
        minutes = 1440 * int(clock[1] or 0) + 60 * int(clock[2] or 0) + int(clock[3])
        return 60 * minutes + float(clock[4].replace(",", "."))
    raise sheet.error(line, f"'{role}' must be in seconds, such as 1.5, not '{cell[:40]}'.")


LAYOUT = Layout(
    summary="A CSV, TSV or xlsx with file, label and perhaps subject, split, source, start, end",
    recognise=recognise,
    read=read,
    options={**shared.OPTIONS, **OPTIONS, "sounds": COMMON["sounds"]},
)
_RECORDINGS = Layout(
    summary="Recordings labelled by their names, or by a sheet with a row for each subject",
    recognise=lambda tree: not tree.file and bool(chosen_sheets(tree, Way())),
    read=_read_recordings,
    options=LAYOUT.options,
)
