"""covid19-cough: `raw/<uuid>.mp3`, labelled in `metadata.json`."""

from pathlib import PurePosixPath

from optiresp._support.text import read_text
from optiresp.data.layouts.base import Layout, Listing, read_json
from optiresp.data.tree import File, Tree
from optiresp.errors import InputError

_TELLING = ("verified", "asymptomatic", "kind")


def _metadata(tree: Tree) -> File | None:
    for file in tree.called("metadata.json")[:3]:
        if '"covid19"' in read_text(file.path):
            return file
    return None


def recognise(tree: Tree) -> bool:
    return (not tree.file or tree.file.name == "metadata.json") and _metadata(tree) is not None


def read(tree: Tree) -> Listing:
    metadata = _metadata(tree)
    rows = read_json(metadata.path) if metadata else None
    if not isinstance(rows, list) or not all(
        isinstance(row, dict) and "filename" in row for row in rows
    ):
        raise InputError(
            f"'{tree.root}' needs a metadata.json that lists a filename and covid19 for each file."
        )
    listing = Listing(positive="positive")
    audio = {file.stem: file for file in tree.audio}
    listed = set()
    for row in rows:
        stem = PurePosixPath(str(row["filename"])).stem
        listed.add(stem)
        if stem not in audio:
            listing.leave_out(f"raw/{row['filename']}", "missing file")
        elif not isinstance(row.get("covid19"), bool):
            listing.leave_out(audio[stem].name, "no label")
        else:
            label = "positive" if row["covid19"] else "negative"
            listing.add(audio[stem], "cough", label, source=str(row.get("source") or ""))
    listing.leave_unlabelled(file for file in tree.audio if file.stem not in listed)
    if telling := [key for key in _TELLING if any(key in row for row in rows)]:
        listing.warnings.append(
            f"These fields of metadata.json give the label away, and are never used: "
            f"{', '.join(telling)}."
        )
    return listing


LAYOUT = Layout(
    summary="Coughs from a call centre and Telegram: raw/*.mp3 and metadata.json",
    recognise=recognise,
    read=read,
    sounds=("cough",),
    credit="covid19-cough (github.com/covid19-cough/dataset), CC0; labelled by its publishers.",
)
