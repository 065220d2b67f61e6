"""Recordings with the label tracks that Audacity exports: `start`, `end` and a label a line."""

import re
from pathlib import Path
from typing import NamedTuple

from optiresp._support.text import read_text
from optiresp.data._opened import noted
from optiresp.data.items import Clip, Item, excerpt_name
from optiresp.data.layouts import manifest
from optiresp.data.layouts.base import UNKNOWN_SOUND, Layout, Listing
from optiresp.data.options import SUBJECT, _by_rule
from optiresp.data.sheets.columns import SPLITS
from optiresp.data.tree import File, Tree
from optiresp.errors import InputError

_TIME = r"(-?\d{1,9}(?:[.,]\d+)?)"
_LINE = re.compile(rf"{_TIME}\t{_TIME}(?:\t([^\t]*))?")
_SUFFIX = re.compile(r"[ ._-]*(labels?|label[ _-]track|annotations?)$")
_LARGEST_TRACK = 10 * 2**20
_FILES_TRIED = 20
# As in the layout `folders`: fewer folders than this are more likely classes than people.
_FEWEST_SUBJECTS = 6


class _Region(NamedTuple):
    start: float
    end: float
    label: str


def recognise(tree: Tree) -> bool:
    if tree.file or not (tracks := _tracks(tree)):
        return False
    tried = [paired[0].path for paired in list(tracks.values())[:_FILES_TRIED]]
    if 2 * sum(map(is_track, tried)) < len(tried):
        return False
    # Labels that the user gave to whole recordings come first.
    return not (_sorted_into_classes(tree) or manifest.LAYOUT.recognise(tree))


def is_track(path: Path) -> bool:
    """ICBHI's lines, which end in two flags, are not these."""
    try:
        labels = [region.label for region in _regions(path)]
    except (InputError, ValueError):
        return False
    return any(labels) and not all(re.fullmatch("[01] [01]", label) for label in labels)


def read(tree: Tree, *, subject: str | re.Pattern[str] | None) -> Listing:
    listing, tracks = Listing(), _tracks(tree)
    if subject is None and len({_folder(file) for file in tracks}) > 1:
        subject = "folder"
        listing.warnings.append(
            "The labels are read from Audacity's label tracks, and the folders are taken as "
            "subjects. Set the option 'subject' to folder to confirm that, or to none. If the "
            "folders are the classes, set 'layout' to folders."
        )
    listing.subjects_from = _by_rule(subject)
    for file in tree.audio:
        if file not in tracks:
            listing.leave_out(file.name, "no label: it has no label track")
            continue
        person = _folder(file) if subject == "folder" else ""
        if isinstance(subject, re.Pattern) and (found := subject.search(file.stem)):
            person = found[1] or ""
        for track in tracks[file]:
            _add(listing, file, track, person)
    used = {track for paired in tracks.values() for track in paired}
    for note in tree.ending(".txt"):
        if note not in used and is_track(note.path):
            listing.leave_out(note.name, "missing file: no one recording has this track's name")
    return listing


def _add(listing: Listing, file: File, track: File, subject: str) -> None:
    try:
        regions = _regions(track.path)
    except (InputError, ValueError) as error:
        listing.leave_out(file.name, f"damaged annotation: {track.name}, {error}")
        return
    if not regions:
        listing.leave_out(file.name, "no annotated event")
    split = next((SPLITS[name.lower()] for name in file.folders if name.lower() in SPLITS), "")
    for start, end, label in sorted(regions):
        name = excerpt_name(file.name, start, end)
        if not label:
            listing.leave_out(name, "no label")
        elif start == end:
            listing.leave_out(name, "a point, not a region: drag its label to give it a length")
        else:
            clips = {UNKNOWN_SOUND: Clip(file.path, start=start, end=end)}
            listing.items.append(
                Item(name, label, subject=subject, split=split, recording=file.name, clips=clips)
            )


def _regions(path: Path) -> list[_Region]:
    regions = []
    for number, line in enumerate(
        read_text(noted(path), limit=_LARGEST_TRACK).splitlines(), start=1
    ):
        # A line that starts with a backslash gives the frequencies of the label above it.
        if not line.strip() or line.startswith("\\"):
            continue
        if not (found := _LINE.fullmatch(line.strip())):
            raise ValueError(f"line {number} is not a start, an end and a label, between tabs")
        start, end = (float(time.replace(",", ".")) for time in found.groups()[:2])
        regions.append(_Region(start, end, " ".join((found[3] or "").lower().split())))
    return regions


def _tracks(tree: Tree) -> dict[File, list[File]]:
    """Each recording's text files: those beside it, or else those that can mean no other."""
    by_stem: dict[str, list[File]] = {}
    for file in tree.audio:
        by_stem.setdefault(file.stem.lower(), []).append(file)
        by_stem.setdefault(file.stem.lower() + file.suffix, []).append(file)
    tracks: dict[File, list[File]] = {}
    for note in tree.ending(".txt"):
        stem = note.stem.lower()
        named = by_stem.get(stem) or by_stem.get(_SUFFIX.sub("", stem), [])
        beside = [file for file in named if file.folders == note.folders]
        if beside or len(named) == 1:
            tracks.setdefault((beside or named)[0], []).append(note)
    return tracks


def _folder(file: File) -> str:
    return "/".join(name for name in file.folders if name.lower() not in SPLITS)


def _sorted_into_classes(tree: Tree) -> bool:
    """Whether the audio lies in a few folders that have names, where people have numbers."""
    paths = [_folder(file).split("/") for file in tree.audio]
    levels = (set(level) for level in zip(*paths, strict=False))
    names = next((level for level in levels if len(level) > 1), set())
    return 0 < len(names) < _FEWEST_SUBJECTS and not all(re.search(r"\d", name) for name in names)


LAYOUT = Layout(
    summary="Recordings, each with a .txt label track that Audacity exported",
    recognise=recognise,
    read=read,
    options={"subject": SUBJECT},
)
