"""SPRSound: children's lung sounds, each with a JSON file of its events."""

import re
from typing import Any

from optiresp.data.layouts import lung_tasks
from optiresp.data.layouts.base import Layout, Listing, read_json
from optiresp.data.layouts.lung_tasks import Event
from optiresp.data.options import one_of
from optiresp.data.tree import File, Tree
from optiresp.errors import InputError

_NAME = re.compile(r"(\d+)_[\d.]+_\d_p\d+_\d+", re.IGNORECASE)
# Each type as (crackles, wheezes). Rhonchi and stridor are continuous sounds, as a wheeze is.
_EVENTS = {
    "normal": (False, False),
    "fine-crackle": (True, False),
    "coarse-crackle": (True, False),
    "wheeze": (False, True),
    "rhonchi": (False, True),
    "stridor": (False, True),
    "wheeze-crackle": (True, True),
}
_RECORDINGS = {"normal": "normal", "das": "crackle", "cas": "wheeze", "cas-das": "both"}
_POOR = "poor-quality"


def recognise(tree: Tree) -> bool:
    named = [] if tree.file else [file for file in tree.audio if _NAME.fullmatch(file.stem)]
    # With no JSON files and its folders renamed, the audio has been sorted into classes.
    as_shipped = all("wav" in folder for file in named for folder in file.folders[-1:])
    return bool(named) and (as_shipped or bool(tree.ending(".json")))


def read(tree: Tree, *, task: str, test: str) -> Listing:
    notes: dict[str, File] = {}
    for file in tree.ending(".json"):
        notes.setdefault(file.stem, file)
    if not any(file.stem in notes for file in tree.audio):
        raise InputError(
            f"'{tree.root}' has SPRSound's audio but not its JSON files. Give the folder that "
            "holds both, such as the one above train_wav and train_json."
        )
    listing = lung_tasks.start_listing(task)
    if task in lung_tasks.RECORDING_TASKS:
        listing.classes = ("abnormal", *_RECORDINGS.values())
    for file in tree.audio:
        name, note = _NAME.fullmatch(file.stem), notes.get(file.stem)
        if not name or not note:
            listing.leave_out(file.name, "no label: it has no JSON file")
        elif (split := _split(note) or _split(file)) == "test" and not _in_test_set(note, test):
            listing.leave_out(file.name, f"not in the {test}-patient test set")
        else:
            try:
                _add(listing, task, file, read_json(note.path), subject=name[1], split=split)
            except (ValueError, LookupError, TypeError, AttributeError):
                listing.leave_out(file.name, f"damaged annotation: {note.name}")
    heard = {file.stem for file in tree.audio}
    for stem, note in notes.items():
        if stem not in heard and _NAME.fullmatch(stem):
            listing.leave_out(note.name, "missing file: its audio is not there")
    return listing


def _add(listing: Listing, task: str, file: File, note: Any, **known: str) -> None:
    events, label = [], None
    if task in lung_tasks.RECORDING_TASKS:
        label = _word(note.get("record_annotation") or note["recording_annotation"])
        if label != _POOR:
            label = _RECORDINGS[label]
            label = "abnormal" if task == "recordings" and label != "normal" else label
    else:
        for event in note["event_annotation"]:
            kind = _word(event["type"])
            start, end = float(event["start"]) / 1000, float(event["end"]) / 1000
            events.append(Event(start, end, *_EVENTS[kind], kind))
    lung_tasks.add_recording(listing, task, file.name, file.path, events, label=label, **known)


def _word(annotation: Any) -> str:
    return "-".join(re.findall("[a-z]+", str(annotation).lower()))


def _split(file: File) -> str:
    """From the nearest folder that says. Upstream calls the test set `valid` in places."""
    for folder in reversed(file.folders):
        if found := re.search("train|test|valid", folder.lower()):
            return "train" if found[0] == "train" else "test"
    return ""


def _in_test_set(note: File, test: str) -> bool:
    return test == "all" or any(folder.lower().startswith(test) for folder in note.folders)


LAYOUT = Layout(
    summary="Children's lung sounds: <patient>_<age>_<sex>_<site>_<n>.wav with a JSON file each",
    recognise=recognise,
    read=read,
    sounds=("lung",),
    options={
        "task": one_of(*lung_tasks.SHARED_TASKS, "event-types"),
        "test": one_of("all", "intra", "inter"),
    },
    credit="SPRSound: Zhang et al., IEEE TBioCAS 16(5), 2022; labelled by that study's physicians.",
)
