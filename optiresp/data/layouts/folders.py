"""A folder for each class, perhaps inside train/ and test/, perhaps with one for each subject."""

import re

from optiresp.data.layouts.base import UNKNOWN_SOUND, Layout, Listing
from optiresp.data.options import SUBJECT, _by_rule
from optiresp.data.sheets.cells import listed
from optiresp.data.sheets.columns import SPLITS
from optiresp.data.tree import File, Tree

# Fewer subfolders than this are more likely sounds or devices than people.
_FEWEST_SUBJECTS = 6
_PART = re.compile(
    r"(fold|part|batch|set|subset|split|chunk|disk|session|site|train(ing)?|test(ing)?|val\w*)"
    r"([-_ ]*\d+|[-_ ]+[a-z])|\d{4}-?\d\d-?\d\d",
    re.IGNORECASE,
)
_STORE = re.compile(
    r"((raw|all|train(ing)?|test)[-_ ]?)?(audios?|wavs?|flac|mp3|sounds?|record(ing)?s|clips|data"
    r"(set)?|files|raw)([-_ ]?(files|data))?",
    re.IGNORECASE,
)


def _is_no_class(folder: str) -> bool:
    """Whether a folder's name is that of a part of a set, or of a mere store of recordings."""
    return bool(_PART.fullmatch(folder) or _STORE.fullmatch(folder))


def recognise(tree: Tree) -> bool:
    return not tree.file and any(
        folder.lower() not in SPLITS for file in tree.audio for folder in file.folders
    )


def read(tree: Tree, *, subject: str | re.Pattern[str] | None) -> Listing:
    listing = Listing()
    folders = [[name for name in file.folders if name.lower() not in SPLITS] for file in tree.audio]
    # An archive often unpacks into a folder of its own.
    while len({own[0] for own in folders if own}) == 1 and any(len(own) > 1 for own in folders):
        folders = [own[1:] for own in folders]
    if subject is None and len({own[1] for own in folders if len(own) > 1}) >= _FEWEST_SUBJECTS:
        subject = "folder"
        listing.warnings.append(
            "The folders inside each class are taken as subjects. Set the option 'subject' to "
            "folder to confirm that, or to none."
        )
    listing.subjects_from = (
        _by_rule(subject) if subject != "folder" else "the folders inside each class"
    )
    listing.found_options = {"subject": subject}
    if all(map(_is_no_class, tops := sorted({own[0] for own in folders if own}))) and tops:
        listing.warnings.append(
            f"The folders {listed(tops, 3)} are taken as the classes, though they are named like "
            "parts of a set. If the labels are elsewhere, set the option 'sheet' or 'names'."
        )
    labels: dict[str, str] = {}
    for file, own in zip(tree.audio, folders, strict=True):
        if not own:
            listing.leave_out(file.name, "no label: it is in no class's folder")
            continue
        label = " ".join(own[0].split())
        person = own[1] if subject == "folder" and len(own) > 1 else ""
        if isinstance(subject, re.Pattern) and (found := subject.search(file.stem)):
            person = found[1] or ""
        label = labels.setdefault(label.casefold(), label)
        listing.add(file, UNKNOWN_SOUND, label, subject=person, split=_split_of(file))
    return listing


def _split_of(file: File) -> str:
    return next((SPLITS[name.lower()] for name in file.folders if name.lower() in SPLITS), "")


LAYOUT = Layout(
    summary="A folder of audio files for each class",
    recognise=recognise,
    read=read,
    options={"subject": SUBJECT},
)
