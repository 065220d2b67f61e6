"""What each sheet in the folder was taken for, and a warning of those that may matter."""

import os
from collections import Counter
from itertools import chain, islice
from typing import Any

from optiresp.data._opened import Opened
from optiresp.data.audio import EXTENSIONS
from optiresp.data.layouts._joining.choice import has_features
from optiresp.data.layouts._joining.survey import sheets_in, survey
from optiresp.data.layouts._joining.way import Way
from optiresp.data.layouts.base import Listing
from optiresp.data.sheets.cells import identity, listed, tidy
from optiresp.data.sheets.reading import is_sheet
from optiresp.data.tree import Tree

NOT_USED = "not used"


def account(tree: Tree, listing: Listing, opened: Opened, way: Way | None) -> list[dict[str, Any]]:
    """A row for each sheet, with its "name", "use" and "columns". Warnings go to `listing`.

    `way` is None for a public set's layout, whose files are known.
    """
    rows = [{"name": name, **about} for name, about in listing.sheets.items()]
    read = {} if listing.sheets else opened
    if tree.file:
        rows += [_read(path.name, columns) for path, columns in read.items() if path == tree.file]
        if listing.table is None:
            return rows + _beside(tree, listing)
        listing.warnings += _about_recordings_beside(tree, listing)
        return rows
    sheets, notes = sheets_in(tree)
    rows += [_read(file.name, read[file.path]) for file in sheets if file.path in read]
    rows += [_read(path.name, own) for path, own in read.items() if tree.root not in path.parents]
    unused = [f.name for f in sheets if f.path not in read and f.name not in listing.sheets]
    rows += [{"name": name, "use": NOT_USED, "columns": {}} for name in unused]
    notes = [file for file in notes if file.name not in listing.sheets]
    for (suffix, used), count in Counter((f.suffix, f.path in read) for f in notes).items():
        name = f"{count:,} {suffix} file{'s' * (count > 1)} about single recordings or subjects"
        rows.append({"name": name, "use": "read" if used else NOT_USED, "columns": {}})
    if way is not None:
        listing.warnings += _about_unused(tree, unused, way)
        stems = {file.stem for file in tree.audio}
        own = [file.name for file in notes if file.stem in stems and file.path not in read]
        if own and 2 * len(own) >= len(stems):
            listing.warnings.append(
                f"{len(own):,} files named like the recordings are not used: {listed(own, 2)}. If "
                "they hold labels or times, gather those in a manifest."
            )
    return rows


def _read(name: str, columns: dict[str, list[str]]) -> dict[str, Any]:
    return {"name": name, "use": "read", "columns": columns}


def _beside(tree: Tree, listing: Listing) -> list[dict[str, Any]]:
    """The other sheets in a manifest's own folder, which may hold much else."""
    try:
        names = sorted(name for name in os.listdir(tree.root) if is_sheet(name))  # noqa: PTH208
    except OSError:
        return []
    others = [name for name in names if tree.root / name != tree.file and name[0] not in ".~"]
    others = [name for name in others if name not in listing.sheets and not name.endswith(".txt")]
    return [{"name": name, "use": NOT_USED, "columns": {}} for name in others[:30]]


def _about_recordings_beside(tree: Tree, listing: Listing) -> list[str]:
    """A sheet of subjects, given by its own path, reads as a table of their ages and weights."""
    subjects = {identity(item.subject) for item in listing.items if item.subject}
    if not subjects or len(listing.columns) > 30 or not listing.items[0].name.startswith("row "):
        return []
    near = islice(chain(tree.root.glob("*"), tree.root.glob("*/*")), 2000)
    stems = [path.stem for path in near if path.suffix.lower() in EXTENSIONS]
    theirs = sum(any(identity(part) in subjects for part in stem.split("_")) for stem in stems)
    return [
        "The sheet is read as ready features, and no audio is opened, though its subjects have "
        f"recordings beside it. To learn from those, give the folder '{tree.root.name}'."
    ] * (2 * theirs > len(stems))


def _about_unused(tree: Tree, unused: list[str], way: Way) -> list[str]:
    if not tree.audio:
        return [f"Other sheets are not used: {listed(unused)}. To read one, give its path."] * bool(
            unused
        )
    found = {each.name: each for each in survey(tree, way)}
    telling = [found[n] for n in unused if n in found and found[n].explained]
    telling = [each for each in telling if not has_features(each)]
    notices = []
    if telling:
        first, explained = telling[0], frozenset().union(*(each.explained for each in telling))
        others = set(range(len(first.sheet.header))) - {first.sheet.places.get("file")}
        columns = [tidy(first.sheet.header[at]) for at in sorted(others)]
        contents = f"the columns {listed(columns)}" if columns else "no other column"
        notices.append(
            f"Not used, though it has rows for {len(explained):,} of the {len(tree.audio):,} "
            f"recordings: {listed([each.name for each in telling], 3)}, with {contents}. If the "
            "labels or subjects are there, name it in the option 'sheet'."
        )
    lone = [
        name
        for name in unused
        if name in found and not found[name].explained
        if found[name].sheet.places.keys() & {"label", "subject"}
    ]
    if lone:
        notices.append(
            f"Not used, though it has labels or subjects: {listed(lone, 3)}. None of its rows was "
            "matched to a recording. The options 'sheet' and 'names' can say how to join it."
        )
    if closed := [name for name in unused if name not in found and not name.endswith(".txt")]:
        notices.append(
            f"Not used, since it cannot be read as a sheet: {listed(closed, 3)}. If the labels or "
            "subjects are there, save it as CSV or xlsx."
        )
    return notices
