"""What a loaded data set is made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from optiresp.data.summary import summarise


@dataclass(frozen=True, slots=True)
class Clip:
    """A file, or its part from `start` to `end` seconds. The audit fills in the other fields."""

    path: Path
    digest: str = ""
    start: float | None = None
    end: float | None = None
    rate: int = 0
    seconds: float = 0.0


@dataclass(frozen=True, slots=True)
class Item:
    """What gets one label: a recording, a cycle or event cut from one, or a table's row.

    `subject`, `source` and `split` are empty when unknown. Items of one `group` (a subject's
    items, and near-copies) must stay on one side of every split.
    """

    name: str
    label: str = ""
    subject: str = ""
    source: str = ""
    split: str = ""
    recording: str = ""
    group: str = ""
    clips: dict[str, Clip] = field(default_factory=dict)


class LeftOut(NamedTuple):
    """An unused file or item. The reason reads `kind` or `kind: detail`."""

    file: str
    reason: str


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Audited items. `table` holds ready features, a row an item, when there is no audio.

    `unread` gives the reason for each of the "columns" and "worksheets" that is not used, and
    `set_aside` the number of items that each of the options `part` and `limit` passed over.
    """

    name: str
    layout: str
    items: tuple[Item, ...]
    classes: tuple[str, ...]
    positive: str | None
    sounds: tuple[str, ...]
    synthetic: bool = False
    credit: str = ""
    digest: str = ""
    left_out: tuple[LeftOut, ...] = ()
    warnings: tuple[str, ...] = ()
    table: np.ndarray | None = None
    columns: tuple[str, ...] = ()
    near_copies: tuple[tuple[str, ...], ...] = ()
    unread: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    set_aside: Mapping[str, int] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Dataset {self.name}: {len(self.items)} items of {', '.join(self.classes)}>"

    def summary(self) -> dict[str, Any]:
        """The audit as plain data, ready for JSON."""
        return summarise(self)

    def without(self, reasons: Mapping[str, str]) -> "Dataset":
        """The same set with the named items moved to `left_out`."""
        rows = [row for row, item in enumerate(self.items) if item.name not in reasons]
        gone = [
            LeftOut(item.name, reasons[item.name]) for item in self.items if item.name in reasons
        ]
        items = tuple(self.items[row] for row in rows)
        table = None if self.table is None else self.table[rows]
        classes = tuple(sorted({item.label for item in items}))
        return replace(
            self,
            items=items,
            table=table,
            classes=classes,
            positive=self.positive if self.positive in classes else None,
            digest=content_digest(items, table),
            left_out=(*self.left_out, *gone),
        )


def content_digest(items: Sequence[Item], table: np.ndarray | None) -> str:
    """Changes with anything that could change a score, and not with where the files lie."""
    digest = sha256()
    for item in items:
        clips = [(sound, clip.digest, clip.start, clip.end) for sound, clip in item.clips.items()]
        digest.update(ascii((item.label, item.group, item.source, item.split, clips)).encode())
    if table is not None:
        digest.update(np.ascontiguousarray(table, dtype="<f8").data)
    return digest.hexdigest()[:32]


def excerpt_name(recording: str, start: float | None, end: float | None) -> str:
    """`a.wav@0.5-2.25` for a part of a recording, and its own name for the whole."""
    if start is None and end is None:
        return recording
    return f"{recording}@{start or 0:.10g}-{'end' if end is None else format(end, '.10g')}"
