"""COUGHVID: `<uuid>.webm|ogg|wav`, labelled in `metadata_compiled.csv` or a JSON file each."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from optiresp._support.text import read_text
from optiresp.data.layouts.base import Layout, Listing, read_json
from optiresp.data.options import number
from optiresp.data.sheets.cells import is_blank
from optiresp.data.sheets.reading import SUFFIXES, has_columns, plain, read_sheet
from optiresp.data.tree import File, Tree
from optiresp.errors import InputError

_COLUMNS = ("uuid", "cough_detected", "status")
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
_STATUSES = {"covid-19": "COVID-19"}


def _metadata(tree: Tree) -> Path | None:
    if tree.file:
        paths = [tree.file] if tree.file.suffix.lower() in SUFFIXES else []
    else:
        files = [file for file in tree.ending(".csv") if "metadata" in file.stem.lower()]
        files.sort(key=lambda file: ("compiled" not in file.stem.lower(), len(file.name)))
        paths = [file.path for file in files[:5]]
    return next((path for path in paths if has_columns(path, *_COLUMNS)), None)


def _notes(tree: Tree) -> list[File]:
    notes = [file for file in tree.ending(".json") if _UUID.fullmatch(file.stem)]
    return notes if notes and "cough_detected" in read_text(notes[0].path) else []


def recognise(tree: Tree) -> bool:
    if tree.file:  # With a label column, it is the user's own manifest or table.
        return _metadata(tree) is not None and not has_columns(tree.file, "label")
    return _metadata(tree) is not None or bool(_notes(tree))


def read(tree: Tree, *, cough_detected: float) -> Listing:
    listing = Listing(positive="COVID-19", classes=("COVID-19", "healthy"))
    audio = listing.by_stem(tree.audio)
    for row in _rows(tree, listing):
        file = audio.pop(row["uuid"].lower(), None)
        name, status = file.name if file else row["uuid"], str(row.get("status") or "").lower()
        if is_blank(status):
            listing.leave_out(name, "no label")
        elif not (score := _score(row)) >= cough_detected:
            listing.leave_out(name, f"no cough detected: {score:g} is under {cough_detected:g}")
        elif file is None:
            listing.leave_out(name, "missing file")
        else:
            listing.add(file, "cough", _STATUSES.get(status, status))
    listing.leave_unlabelled(audio.values())
    if not listing.items:
        listing.warnings.append("The option 'cough_detected: 0' keeps every labelled recording.")
    return listing


def _rows(tree: Tree, listing: Listing) -> Iterator[Mapping[str, Any]]:
    if metadata := _metadata(tree):
        yield from read_sheet(metadata, plain(*_COLUMNS), _COLUMNS).records()
        return
    for note in _notes(tree):
        try:
            yield {**read_json(note.path), "uuid": note.stem}
        except (InputError, TypeError):
            listing.leave_out(note.name, "damaged annotation")


def _score(row: Mapping[str, Any]) -> float:
    try:
        return float(str(row.get("cough_detected")).replace(",", "."))
    except ValueError:
        return 0.0


LAYOUT = Layout(
    summary="Crowdsourced coughs: <uuid>.webm, .ogg or .wav, and metadata_compiled.csv",
    recognise=recognise,
    read=read,
    sounds=("cough",),
    options={"cough_detected": number(0.8, 0, 1)},
    credit="COUGHVID: Orlandic, Teijeiro and Atienza, Scientific Data 8, 2021; CC BY 4.0.",
)
