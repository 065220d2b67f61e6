"""Virufy's clinical set: whole recordings and the coughs cut from them, in pos/ and neg/."""

import re

from optiresp.data.layouts.base import Layout, Listing
from optiresp.data.options import OptionError, one_of
from optiresp.data.sheets.cells import word
from optiresp.data.sheets.reading import has_columns, plain, read_sheet
from optiresp.data.tree import File, Tree

_NAME = re.compile(r"((pos|neg)-\d+-(\w+)-cough-[a-z]+-\d+)(-\d+)?", re.IGNORECASE)
_LABELS = {"pos": "positive", "neg": "negative"}
_COLUMNS = ("cough_filename", "corona_test")


def _name(file: File) -> re.Match[str] | None:
    in_class = file.folders and file.folders[-1].lower() in _LABELS
    return _NAME.fullmatch(file.stem) if in_class else None


def recognise(tree: Tree) -> bool:
    return not tree.file and 2 * sum(bool(_name(file)) for file in tree.audio) > len(tree.audio)


def read(tree: Tree, *, kind: str | None) -> Listing:
    listing, tested = Listing(positive="positive"), _test_results(tree)
    named = {file: name for file in tree.audio if (name := _name(file))}
    kinds = {file: "segmented" if name[4] else "original" for file, name in named.items()}
    kind = kind or min(kinds.values(), default="original")
    if kinds and kind not in kinds.values():
        raise OptionError(f"'{tree.root}' has no {kind} recordings. Drop the option.", "kind")
    for file, name in named.items():
        label = _LABELS[name[2].lower()]
        said = {label, _LABELS[file.folders[-1].lower()], tested.get(name[1].lower()) or label}
        if kinds[file] != kind:
            listing.leave_out(file.name, f"kind not in use: {kinds[file]}")
        elif len(said) > 1:
            listing.leave_out(file.name, "conflicting labels: in its name, folder or labels.csv")
        else:
            listing.add(file, "cough", label, subject=name[3])
    listing.leave_unlabelled(file for file in tree.audio if file not in named)
    return listing


def _test_results(tree: Tree) -> dict[str, str]:
    return {
        row["cough_filename"].lower().removesuffix(".mp3"): word(row["corona_test"])
        for file in tree.called("labels.csv")[:1]
        if has_columns(file.path, *_COLUMNS)
        for row in read_sheet(file.path, plain(*_COLUMNS), _COLUMNS).records()
    }


LAYOUT = Layout(
    summary="Clinical coughs: clinical/{original,segmented}/{pos,neg}/*.mp3",
    recognise=recognise,
    read=read,
    sounds=("cough",),
    options={"kind": one_of("original", "segmented", optional=True)},
    credit="Virufy's clinical set; labelled by its publishers.",
)
