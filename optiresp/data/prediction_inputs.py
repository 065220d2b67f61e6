"""What a trained model is asked about. Nothing is audited, and every row keeps its place."""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from optiresp.data.audit.probes import Prober
from optiresp.data.items import Clip, Item, join_sounds
from optiresp.data.layouts.base import UNKNOWN_SOUND, Listing
from optiresp.data.layouts.manifest import list_rows
from optiresp.data.layouts.table import row_name
from optiresp.data.recognition import find_path
from optiresp.data.sheets.cells import listed, tidy
from optiresp.data.sheets.columns import HEADERS, open_sheet
from optiresp.data.sheets.numerals import Numerals
from optiresp.data.sheets.reading import Sheet, is_sheet, read_sheet
from optiresp.data.threads import quiet
from optiresp.data.tree import Tree
from optiresp.errors import InputError, OptirespWarning, suggest


def unlabelled(paths: Iterable[str | Path], sounds: Sequence[str] = ()) -> list[Item]:
    """An item for each audio file, each one under a folder, and each row of a manifest, in order.

    If a manifest's `sound` column has all of `sounds`, its rows are joined by subject.
    Audio is not decoded here, so a damaged file fails when its features are extracted.
    """
    items = [item for path in paths for item in _items(str(path), sounds)]
    with closing(Prober(None, quiet)) as prober:
        digests = prober.digests({clip.path for item in items for clip in item.clips.values()})

    def digested(item: Item, clip: Clip) -> Clip:
        digest = digests[clip.path]
        if isinstance(digest, str):
            return replace(clip, digest=digest)
        if str(digest).startswith("empty"):
            return replace(clip, digest="empty")
        raise InputError(f"'{item.name}' cannot be used ({digest}). Mend it or leave it out.")

    return [
        replace(item, clips={sound: digested(item, clip) for sound, clip in item.clips.items()})
        for item in items
    ]


def unlabelled_table(path: str | Path, columns: Sequence[str]) -> tuple[list[str], np.ndarray]:
    """The name of each row of a table, and its values of `columns`, in that order."""
    roles = {"file": HEADERS["file"], "first": columns[:1]}
    sheet = read_sheet(find_path(path), roles, ["first"])
    _warn_of_unread(sheet)
    exact = {tidy(header): place for place, header in enumerate(sheet.header)}
    loose = {_loosely(header): place for header, place in exact.items()}
    places = []
    for column in columns:
        if (place := exact.get(column, loose.get(_loosely(column)))) is None:
            raise InputError(f"'{path}' has no column called '{column}'. {suggest(column, exact)}")
        places.append(place)
    numerals, names, rows = Numerals(sheet, places), [], []
    for number, (line, cells) in enumerate(sheet.rows(), 1):
        names.append(row_name(sheet.named(cells), number))
        rows.append(numerals.row(line, cells))
        for at in np.flatnonzero(~np.isfinite(rows[-1])).tolist():
            cell = cells[places[at]][:40]
            raise sheet.error(line, f"'{columns[at]}' must be a finite number, not '{cell}'.")
    return names, np.reshape(rows, (len(rows), len(columns)))


def _warn_of_unread(sheet: Sheet) -> None:
    if sheet.unread:
        warnings.warn(
            f"Only the worksheet '{sheet.worksheets[0]}' of '{sheet.path.name}' is read, and not "
            f"{listed([*sheet.unread])}. Save each table to predict as a file of its own.",
            OptirespWarning,
            stacklevel=3,
        )


def _loosely(header: str) -> str:
    return " ".join(header.replace("_", " ").casefold().split())


def _items(typed: str, sounds: Sequence[str]) -> list[Item]:
    path = find_path(typed)
    if is_sheet(path.name) and not path.is_dir():
        items = _from_manifest(path, sounds)
    else:
        found = [(typed, path)]
        if path.is_dir():
            found = [((path / file.name).as_posix(), file.path) for file in Tree(path).audio]
        items = [
            Item(name, recording=name, clips={UNKNOWN_SOUND: Clip(file.absolute())})
            for name, file in found
        ]
    if not items:
        raise InputError(f"'{typed}' holds no recordings. Give audio files, or a manifest of them.")
    return items


def _from_manifest(path: Path, sounds: Sequence[str]) -> list[Item]:
    listing = Listing()
    items = list(list_rows(sheet := open_sheet(path, ["file"]), listing))
    _warn_of_unread(sheet)
    for name, reason in listing.left_out:
        raise InputError(f"'{path}' lists {name} ({reason}). Mend that row or remove it.")
    if not sounds or not set(sounds) <= {sound for item in items for sound in item.clips}:
        return items
    return join_sounds(items, sounds)
