"""A loaded data set, and its summary in numbers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Any

import numpy as np

from optiresp.data.audit.findings import _within_subjects, confounds
from optiresp.data.items import Item, LeftOut

# Raise this whenever the same files and options may give other items, labels or groups.
_READER = 2


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Audited items. `table` holds ready features, a row an item, when there is no audio.

    `unread` gives the reason for each of the "columns" and "worksheets" that is not used, and
    `set_aside` the number of items that each of the options `part`, `limit` and `sounds`
    passed over.
    `found` counts the files, items and subjects before any was left out, and `owners` gives the
    subject of each of those items. `sheets` says what each sheet and its columns were taken for,
    `merged` which class each renamed label went to, and `reading` the options that were used.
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
    found: Mapping[str, int] = field(default_factory=dict)
    owners: Mapping[str, str] = field(default_factory=dict)
    sheets: tuple[Mapping[str, Any], ...] = ()
    subjects_from: str = ""
    merged: Mapping[str, str] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    reader: int = _READER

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
        digest.update(ascii(item.events).encode() if item.events else b"")
    if table is not None:
        digest.update(np.ascontiguousarray(table, dtype="<f8").data)
    return digest.hexdigest()[:32]


def summarise(dataset: Dataset) -> dict[str, Any]:
    items = dataset.items
    clips = [clip for item in items for clip in item.clips.values()]
    seconds = [clip.seconds for clip in clips]
    rates = {clip.path: clip.rate for clip in clips}
    statistics: dict[str, Any] = {"min": min, "median": np.median, "max": max, "total": sum}
    return {
        "name": dataset.name,
        "layout": dataset.layout,
        "digest": dataset.digest,
        "synthetic": dataset.synthetic,
        "credit": dataset.credit,
        "items": len(items),
        "recordings": len(rates),
        "subjects": len({item.subject for item in items} - {""}),
        "subjects_from": dataset.subjects_from,
        "groups": len({item.group for item in items}),
        "classes": _counts(item.label for item in items),
        "subjects_by_class": _counts(
            label for label, _ in {(item.label, item.subject) for item in items if item.subject}
        ),
        "merged": dict(dataset.merged),
        "positive": dataset.positive,
        "sounds": list(dataset.sounds),
        "columns": len(dataset.columns),
        "sources": _classes_by("source", items),
        "splits": _classes_by("split", items),
        "rates": _counts(rates.values()),
        "durations": {
            name: round(float(statistic(seconds)), 3)
            for name, statistic in statistics.items()
            if seconds
        },
        "confounds": {name: round(auc, 3) for name, (auc, _) in confounds(items).items()},
        "near_copies": [list(names) for names in dataset.near_copies],
        "near_copies_within_subjects": [
            list(names) for names in _within_subjects(items, dataset.near_copies)
        ],
        "sheets": [dict(sheet) for sheet in dataset.sheets],
        "reader": dataset.reader,
        "left_out": [{"file": file, "reason": reason} for file, reason in dataset.left_out],
        **{
            f"left_out_{kind}": [
                {"name": name, "reason": why} for name, why in dataset.unread.get(kind, {}).items()
            ]
            for kind in ("columns", "worksheets")
        },
        "set_aside": dict(dataset.set_aside),
        "fields": list(dict.fromkeys(name for item in items for name in item.fields)),
        "flow": _flow(dataset),
        "warnings": list(dataset.warnings),
    }


def _flow(dataset: Dataset) -> dict[str, Any]:
    """What was found, what went for each reason, and what is used.

    A subject counts as left out only if none of its items is used, and then under one reason.
    """
    used = {item.subject for item in dataset.items} - {""}
    counted = {"", *used}
    steps: dict[str, Counter[str]] = defaultdict(Counter)
    if lone := dataset.found.get("subjects_without_files", 0):
        steps["no recording"]["subjects"] = lone
    for name, reason in dataset.left_out:
        step = steps[reason.partition(":")[0].partition(" (")[0]]
        step["items"] += 1
        step["subjects"] += (subject := dataset.owners.get(name, "")) not in counted
        counted.add(subject)
    if dataset.set_aside:
        step = steps["set aside by " + " and ".join(f"'{key}'" for key in dataset.set_aside)]
        step["items"] = sum(dataset.set_aside.values())
        step["subjects"] = len({*dataset.owners.values()} - counted)
    files = {clip.path for item in dataset.items for clip in item.clips.values()}
    return {
        "found": {key: dataset.found.get(key, 0) for key in ("files", "items", "subjects")},
        "left_out": [
            {"reason": reason, "items": step["items"], "subjects": step["subjects"]}
            for reason, step in steps.items()
        ],
        "used": {"files": len(files), "items": len(dataset.items), "subjects": len(used)},
    }


def _counts(values: Iterable[Any]) -> dict[str, int]:
    return {str(value): count for value, count in sorted(Counter(values).items())}


def _classes_by(attribute: str, items: Sequence[Item]) -> dict[str, dict[str, int]]:
    labels = defaultdict(list)
    for item in items:
        labels[getattr(item, attribute)].append(item.label)
    return {value: _counts(labels[value]) for value in sorted(labels) if value}
