"""What a model keeps of its data: how it was read and what it was like, but not whose it was."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from hashlib import blake2b
from pathlib import PurePosixPath
from typing import Any, TypeVar

import numpy as np

from optiresp.data.dataset import Dataset
from optiresp.data.items import Item
from optiresp.data.layouts._joining.way import OPTIONS, Way, Wished
from optiresp.data.options import OptionError, settle
from optiresp.data.overlap import Traces, _digests
from optiresp.data.sheets import columns as shared
from optiresp.data.sheets.cells import identity, listed

Answer = TypeVar("Answer")
# These pick items of one set, or may be called after people.
_NOT_KEPT = ("seed", "limit", "part", "size", "worksheets", "sheet")


def reading_of(dataset: Dataset) -> dict[str, Any]:
    """The options that would read other data of the same kind."""
    kept = {key: value for key, value in dataset.reading.items() if key not in _NOT_KEPT}
    paths = [PurePosixPath(name) for name in dataset.reading.get("sheet", ())]
    if len({path.name for path in paths}) == 1:  # A folder may be a patient's.
        kept["sheet"] = ["*/" * (len(paths[0].parts) - 1) + paths[0].name]
    if [name.casefold() for name in dataset.reading.get("worksheets", ())] == ["all"]:
        kept["worksheets"] = ["all"]
    return kept | ({} if ":" in dataset.layout else {"layout": dataset.layout})


def way_of(reading: Mapping[str, Any]) -> Way:
    """Each option is a wish. The encoding was one file's, so it is no part of the way."""
    accepted = {**shared.OPTIONS, **OPTIONS}
    wishes = {key: reading[key] for key in reading if key in accepted and key != "encoding"}
    way = Way.of(settle(accepted, {}, wishes, "the model")[0])
    return replace(way, columns=Wished(way.columns), labelled=False)


def as_far_as_it_fits(read: Callable[[Way], Answer], way: Way) -> Answer:
    """What `read` gives, without each of the remembered options that the files refuse."""
    try:
        return read(way)
    except OptionError as error:
        if error.key not in ("names", "sheet", "subject", "worksheets") or not getattr(
            way, error.key
        ):
            raise
        return as_far_as_it_fits(read, replace(way, **{error.key: None}))  # type: ignore[arg-type]


def likeness_of(dataset: Dataset) -> dict[str, Any]:
    """The least and the greatest of each thing in which new data may differ."""
    if dataset.table is not None:
        ends = (dataset.table.min(axis=0), dataset.table.max(axis=0))
        return {"columns": [[float(f"{value:.6g}") for value in end] for end in ends]}
    clips = [clip for item in dataset.items for clip in item.clips.values()]
    rates, seconds = [clip.rate for clip in clips], [round(clip.seconds, 2) for clip in clips]
    return {"rates": [min(rates), max(rates)], "seconds": [min(seconds), max(seconds)]}


def unlike_recordings(
    like: Mapping[str, Any], items: Sequence[Item], heard: float = np.inf
) -> list[str]:
    """Notices of what differs from the training data. `heard` is the features' sample rate."""
    if "rates" not in like:
        return []
    (lowest, highest), (shortest, longest) = like["rates"], like["seconds"]
    clips = [(item.name, clip) for item in items for clip in item.clips.values() if clip.rate]
    kinds: dict[str, Callable[[Any], bool]] = {
        f"have a lower sample rate than any in training ({lowest} Hz), so they lack a band that "
        "the model learnt from": lambda clip: clip.rate < 0.9 * min(lowest, heard),
        f"have a higher sample rate than any in training ({highest} Hz), so they fill a band that "
        "the model has never heard": lambda clip: 0.9 * min(clip.rate, heard) > highest,
        f"are far shorter or longer than any in training ({shortest:g} to {longest:g} s)": (
            lambda clip: not shortest / 2 <= clip.seconds <= 2 * longest + 0.01
        ),
    }
    found = {why: [*{name: 0 for name, clip in clips if odd(clip)}] for why, odd in kinds.items()}
    return [
        f"{len(names):,} of {len(items):,} items {why}: {listed(names, 3)}. Their predictions "
        "may be wrong."
        for why, names in found.items()
        if names
    ]


def unlike_rows(like: Mapping[str, Any], table: np.ndarray, columns: Sequence[str]) -> list[str]:
    if "columns" not in like or not len(table):
        return []
    low, high = np.array(like["columns"])
    span = np.maximum(high - low, 1e-5 * np.maximum(abs(low), abs(high)))

    def outside(values: np.ndarray, spans: float) -> np.ndarray:
        return (values < low - spans * span) | (values > high + spans * span)

    # One row may well pass the edge of a range, but the middle of several does not.
    odd = outside(np.median(table, axis=0), 0.1 if len(table) >= 5 else 1)
    odd |= outside(table, 10).any(axis=0) & (high > low)
    return [
        f"{odd.sum():,} of {len(columns):,} columns have values far outside those in training: "
        f"{listed([columns[at] for at in np.flatnonzero(odd).tolist()], 3)}. The first ran from "
        f"{low[at]:g} to {high[at]:g}, and here from {table[:, at].min():g} to "
        f"{table[:, at].max():g}. Check the units."
        for at in np.flatnonzero(odd)[:1]
    ]


def hashed_traces(dataset: Dataset, salt: str) -> list[str]:
    """A hash of each subject and of each recording or row, by which to know them again."""
    digests = {digest for own in _digests(dataset) for digest in own}
    if dataset.table is not None and not Traces.of(dataset).names:
        digests = set()
    subjects = {identity(item.subject) for item in dataset.items if item.subject}
    return sorted(_hashed(each, salt) for each in (*digests, *subjects))


def known_again(dataset: Dataset, hashes: Sequence[str], salt: str) -> Traces:
    """Those of `dataset`'s subjects and recordings that have one of `hashes`."""
    known, subjects = set(hashes), {item.subject for item in dataset.items} - {""}
    digests = (digest for own in _digests(dataset) for digest in own)
    return Traces(
        sorted(each for each in subjects if _hashed(identity(each), salt) in known),
        {each: "an item in training" for each in digests if _hashed(each, salt) in known},
    )


def _hashed(value: object, salt: str) -> str:
    return blake2b(f"{salt} {value!a}".encode(), digest_size=8).hexdigest()
