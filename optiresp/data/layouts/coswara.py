"""Coswara: nine sounds of each subject, in `<date>/<id>/`, labelled in `combined_data.csv`."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from optiresp.data.items import Clip, Item
from optiresp.data.layouts.base import Layout, Listing, read_json
from optiresp.data.options import COMMON, number, one_of
from optiresp.data.sheets.cells import word
from optiresp.data.sheets.reading import plain, read_sheet
from optiresp.data.tree import File, Tree
from optiresp.errors import InputError

# The names that other sets use too, so that one study runs on any of them.
_USUAL = {
    "deep": {"cough": "cough-heavy", "breath": "breathing-deep", "vowel": "vowel-a"},
    "shallow": {"cough": "cough-shallow", "breath": "breathing-shallow", "vowel": "vowel-a"},
}
_SOUNDS = (
    *("cough-heavy", "cough-shallow", "breathing-deep", "breathing-shallow"),
    *("vowel-a", "vowel-e", "vowel-o", "counting-normal", "counting-fast"),
)


def recognise(tree: Tree) -> bool:
    return (
        not tree.file
        and any(file.stem.lower() in _SOUNDS for file in tree.audio)
        and bool(tree.called("combined_data.csv") or tree.called("metadata.json"))
    )


def read(tree: Tree, *, task: str, depth: str, quality: int, sounds: Sequence[str]) -> Listing:
    listing = Listing(positive="positive")
    listing.classes = ("positive", "healthy") if task == "binary" else None
    subjects: dict[str, dict[str, File]] = defaultdict(dict)
    for file in tree.audio:
        if file.stem.lower() in _SOUNDS:
            subjects[file.path.parent.name].setdefault(file.stem.lower(), file)
    stems = {sound: _USUAL[depth].get(sound, sound) for sound in sounds}
    statuses, ratings, bad = _statuses(tree), _ratings(tree, list(stems.values())), 0
    for subject, files in subjects.items():
        own = {sound: files[stem] for sound, stem in stems.items() if stem in files}
        first = next(iter((own or files).values()))
        name = first.name if len(stems) == len(own) == 1 else "/".join(first.folders) or subject
        status = statuses.get(subject) or _own_status(first)
        rating = min(ratings.get(f"{subject}_{stem}", 2) for stem in stems.values())
        if not status:
            listing.leave_out(name, "no label")
        elif rating < quality:
            listing.leave_out(name, f"poor quality: rated {rating}")
        else:
            label = "positive" if task == "binary" and status.startswith("positive") else status
            bad += rating == 0 and label in (listing.classes or [label])
            clips = {sound: Clip(file.path) for sound, file in own.items()}
            listing.items.append(Item(name, label, subject, recording=name, clips=clips))
    if bad:
        listing.warnings.append(
            f"The publishers rate the audio of {bad:,} subjects as bad. "
            "Set the option 'quality: 1' to leave them out."
        )
    if absent := len(statuses.keys() - subjects.keys()):
        listing.warnings.append(
            f"{absent:,} subjects in combined_data.csv have no audio here. If there are archives "
            "left, extract each, as with: cat 20200413.tar.gz.* | tar -xzf -"
        )
    return listing


def _statuses(tree: Tree) -> dict[str, str]:
    columns = ("id", "covid_status")
    return {
        row["id"]: word(row["covid_status"])
        for file in tree.called("combined_data.csv")[:1]
        for row in read_sheet(file.path, plain(*columns), columns).records()
    }


def _own_status(file: File) -> str:
    with suppress(InputError, LookupError, TypeError):
        return word(str(read_json(file.path.with_name("metadata.json"))["covid_status"] or ""))
    return ""


def _ratings(tree: Tree, stems: Sequence[str]) -> dict[str, int]:
    columns = ("filename", "quality")
    return {
        row["filename"]: int(row["quality"])
        for stem in stems
        for file in tree.called(f"{stem}_labels.csv")[:1]
        for row in read_sheet(file.path, plain(*columns), columns).records()
        if row["quality"] in ("0", "1", "2")
    }


LAYOUT = Layout(
    summary="Coughs, breaths, vowels and counting: <date>/<id>/<sound>.wav and combined_data.csv",
    recognise=recognise,
    read=read,
    sounds=(*_USUAL["deep"], *_SOUNDS),
    options={
        "task": one_of("binary", "status"),
        "depth": one_of(*_USUAL),
        "quality": number(0, 0, 2, whole=True),
        "sounds": COMMON["sounds"],
    },
    credit="Coswara: Sharma et al., Interspeech 2020; CC BY 4.0, LEAP Lab, "
    "Indian Institute of Science.",
)
