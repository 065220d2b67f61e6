"""The Kaggle cough trial set: `trial_covid/`, labelled in `cough_trial_extended.csv`."""

from pathlib import Path

from optiresp.data.audio import AudioError
from optiresp.data.items import Clip, Item
from optiresp.data.layouts.base import Layout, Listing
from optiresp.data.sheets.cells import word
from optiresp.data.sheets.locating import Locator
from optiresp.data.sheets.reading import SUFFIXES, has_columns, plain, read_sheet
from optiresp.data.tree import Tree
from optiresp.errors import InputError

_NAME = "cough_trial_extended.csv"
_COLUMNS = ("file_properties", "class")


def _metadata(tree: Tree) -> Path | None:
    paths = [tree.file] if tree.file else [file.path for file in tree.called(_NAME)]
    sheets = [path for path in paths if path.suffix.lower() in SUFFIXES]
    return next((path for path in sheets if has_columns(path, *_COLUMNS)), None)


def recognise(tree: Tree) -> bool:
    return _metadata(tree) is not None


def read(tree: Tree) -> Listing:
    metadata = _metadata(tree)
    if metadata is None:
        raise InputError(f"'{tree.root}' has no {_NAME}. Give the folder that holds it.")
    listing, locator = Listing(positive="covid"), Locator(metadata)
    listed = set()
    for row in read_sheet(metadata, plain(*_COLUMNS), _COLUMNS).records():
        try:
            name, path = locator.find(row["file_properties"])
        except AudioError as error:
            listing.leave_out(row["file_properties"], str(error))
            continue
        if label := word(row["class"]):
            listing.items.append(Item(name, label, recording=name, clips={"cough": Clip(path)}))
            listed.add(path)
    listing.leave_unlabelled(file for file in locator.tree.audio if file.path not in listed)
    return listing


LAYOUT = Layout(
    summary="The Kaggle cough trial set: trial_covid/ and cough_trial_extended.csv",
    recognise=recognise,
    read=read,
    sounds=("cough",),
    credit="The cough trial set, from Kaggle; labelled by its publishers.",
)
