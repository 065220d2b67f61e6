"""ICBHI 2017: lung sounds, each with a text file of its breathing cycles."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from optiresp._support.text import read_text
from optiresp.data._opened import noted
from optiresp.data.layouts import audacity, lung_tasks
from optiresp.data.layouts.base import Layout, Listing
from optiresp.data.layouts.lung_tasks import Event
from optiresp.data.options import OptionError, one_of
from optiresp.data.tree import Tree
from optiresp.errors import InputError

# The device stays out of the first group: the split file gives another for one recording.
_NAME = re.compile(r"((\d+)_[a-z\d]+_[a-z]+_[sm]c)_([a-z\d]+)", re.IGNORECASE)


def recognise(tree: Tree) -> bool:
    if tree.file:
        return False
    notes = {file.stem.lower(): file for file in tree.ending(".txt")}
    paired = (notes.get(file.stem.lower()) for file in tree.audio if _NAME.fullmatch(file.stem))
    # These recordings are often labelled anew, in words.
    return any(note and not audacity.is_track(note.path) for note in paired)


def read(tree: Tree, *, task: str) -> Listing:
    listing = lung_tasks.start_listing(task)
    notes = {file.stem.lower(): file for file in reversed(tree.ending(".txt"))}
    splits = {
        name[1].lower(): side.lower()
        for stem, side in _pairs(tree, "train_test|split")
        if (name := _NAME.match(stem)) and side.lower() in ("train", "test")
    }
    diagnoses = _diagnoses(tree) if task == "diagnosis" else {}
    for stem, file in listing.by_stem(tree.audio).items():
        name = _NAME.fullmatch(file.stem)
        if not name or (name[2] not in diagnoses if diagnoses else stem not in notes):
            listing.leave_out(file.name, "no label")
            continue
        try:
            cycles = [] if diagnoses else _cycles(notes[stem].path)
        except ValueError:
            listing.leave_out(file.name, f"damaged annotation: {notes[stem].name}")
            continue
        known = {"subject": name[2], "source": name[3], "split": splits.get(name[1].lower(), "")}
        lung_tasks.add_recording(
            listing, task, file.name, file.path, cycles, label=diagnoses.get(name[2]), **known
        )
    return listing


def _cycles(path: Path) -> list[Event]:
    cycles = []
    for line in filter(str.strip, read_text(noted(path)).splitlines()):
        if line.startswith("\\"):  # a range of frequencies, which Audacity adds to a label
            continue
        start, end, crackles, wheezes = map(float, line.replace(",", ".").split())
        if not {crackles, wheezes} <= {0, 1} or not math.isfinite(start + end):
            raise ValueError(line)
        cycles.append(Event(start, end, bool(crackles), bool(wheezes)))
    return cycles


def _diagnoses(tree: Tree) -> dict[str, str]:
    spellings: dict[str, str] = {}
    found = {
        patient: spellings.setdefault(diagnosis.lower(), diagnosis)
        for patient, diagnosis in _pairs(tree, "diagnosis")
        if patient.isdigit() and diagnosis
    }
    if not found:
        raise OptionError(
            f"'task: diagnosis' needs patient_diagnosis.csv or ICBHI_Challenge_diagnosis.txt in "
            f"'{tree.root}' or the folder above it. Put the file there.",
            "task",
        )
    return found


def _pairs(tree: Tree, pattern: str) -> Iterator[tuple[str, str]]:
    """The first two fields of each line of the files so named, here or else one folder up."""
    for paths in ((file.path for file in tree.ending(".txt", ".csv")), _above(tree)):
        if named := [path for path in paths if re.search(pattern, path.stem.lower())]:
            break
    for path in named:
        try:
            lines = read_text(noted(path)).splitlines()
        except InputError:
            continue
        for line in lines:
            fields = [field.strip("\"' ") for field in re.split(r"[\s,;]+", line.strip())]
            if len(fields) > 1:
                yield fields[0], fields[1]


def _above(tree: Tree) -> Iterator[Path]:
    for suffix in ("txt", "csv"):
        yield from sorted(tree.root.parent.glob(f"[!.]*.{suffix}"))


LAYOUT = Layout(
    summary="Lung sounds: <patient>_<recording>_<site>_<mode>_<device>.wav with a .txt each",
    recognise=recognise,
    read=read,
    sounds=("lung",),
    options={"task": one_of(*lung_tasks.SHARED_TASKS, "diagnosis")},
    credit="The ICBHI 2017 Respiratory Sound Database; labelled by its publishers.",
)
