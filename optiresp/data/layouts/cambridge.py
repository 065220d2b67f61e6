"""The Cambridge set of KDD 2020: coughs and breaths, in folders that name the label."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from optiresp.data.items import Item, join_sounds
from optiresp.data.layouts.base import Layout, Listing, read_json
from optiresp.data.options import COMMON, one_of
from optiresp.data.tree import File, Tree

_FOLDER = re.compile(r"(covid|healthy|asthma)(android|web)(nocough|withcough|nosymp)")
_ANDROID = re.compile(r"(cough|breath)s?_(.+)_\d+", re.IGNORECASE)
_WEB = re.compile(r"audio_file_(cough|breath)e?", re.IGNORECASE)
# The folders that each task uses, without their platform.
_TASKS = {
    "binary": "covid.*|healthy.*",
    "no-symptoms": "covid.*|healthynosymp",
    "with-cough": "(covid|healthy)withcough",
    "asthma": "(covid|asthma)withcough",
    "three-class": ".*",
}


def _folder(file: File) -> re.Match[str] | None:
    return next(filter(None, (_FOLDER.fullmatch(name.lower()) for name in file.folders)), None)


def recognise(tree: Tree) -> bool:
    return not tree.file and any(map(_folder, tree.audio))


def read(tree: Tree, *, task: str, sounds: Sequence[str]) -> Listing:
    listing = Listing(positive="covid")
    for file in tree.audio:
        folder, android = _folder(file), _ANDROID.fullmatch(file.stem)
        name = android or _WEB.fullmatch(file.stem)
        # A subject's random id may hold "mono" too.
        rest = file.stem.replace(android[2], "") if android else file.stem
        if ".wav_aug" in file.stem.lower() or "mono" in rest.lower():
            listing.leave_out(file.name, "made from another recording")
        elif not folder or not name:
            listing.leave_out(file.name, "no label")
        elif (sound := name[1].lower()) not in sounds:
            continue
        elif not re.fullmatch(_TASKS[task], folder[1] + folder[3]):
            listing.leave_out(file.name, f"class not in use: {folder[0]}")
        else:
            subject = android[2] if android else file.folders[-1]
            listing.add(file, sound, folder[1], subject=subject, source=folder[2])
    if len(sounds) > 1:
        listing.items = _paired(tree, listing.items, sounds)
    return listing


def _paired(tree: Tree, items: list[Item], sounds: Sequence[str]) -> list[Item]:
    """Android's breaths and coughs as its JSON file pairs them, and the rest in order of time."""
    waiting = {item.name: item for item in items}
    by_file = {(item.label, PurePosixPath(item.name).name): item.name for item in items}
    paired = []
    for file in tree.called("android_breath2cough.json")[:1]:
        pairs = read_json(file.path)
        for pair in pairs.items() if isinstance(pairs, dict) else ():
            for label in ("covid", "healthy", "asthma"):
                names = {by_file.get((label, PurePosixPath(str(one)).name), "") for one in pair}
                if len(names) == 2 and names <= waiting.keys():
                    parts = [waiting.pop(name) for name in sorted(names)]
                    paired += join_sounds(parts, sounds)
    return sorted(paired + join_sounds(waiting.values(), sounds), key=lambda item: item.name)


LAYOUT = Layout(
    summary="Coughs and breaths of KDD 2020: covidandroidnocough/, healthywebnosymp/ and the like",
    recognise=recognise,
    read=read,
    sounds=("cough", "breath"),
    options={"task": one_of(*_TASKS), "sounds": COMMON["sounds"]},
    credit="COVID-19 Sounds, University of Cambridge (KDD 2020); used under its owners' terms.",
)
