"""What a trained model is asked about, for a program that has no model's memory to go by."""

import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from optiresp.data._asking import Asked
from optiresp.data._asking.recordings import read_recordings
from optiresp.data._asking.rows import read_rows
from optiresp.data.items import Item, join_sounds
from optiresp.errors import OptirespWarning


def unlabelled(paths: Iterable[str | Path], sounds: Sequence[str] = ()) -> list[Item]:
    """An item for each audio file, each one under a folder, and each row of a manifest, in order.

    If a manifest's `sound` column has all of `sounds`, its rows are joined by subject.
    A damaged file is kept, and fails when its features are extracted.
    """
    items = []
    for path in paths:
        own = _told(read_recordings([path], (), {})).items
        has_all = sounds and set(sounds) <= {sound for item in own for sound in item.clips}
        items += join_sounds(own, sounds) if has_all else own
    return items


def unlabelled_table(path: str | Path, columns: Sequence[str]) -> tuple[list[str], np.ndarray]:
    """The name of each row of a table, and its values of `columns`, in that order."""
    asked = _told(read_rows(path, columns, {}))
    assert asked.table is not None
    return [item.name for item in asked.items], asked.table


def _told(asked: Asked) -> Asked:
    for notice in dict.fromkeys(asked.notices):
        warnings.warn(notice, OptirespWarning, stacklevel=3)
    return asked
