"""A data set as an earlier reader saw it, rebuilt from what a study stored of it.

The stored digest covers every recording, label and group, so a match proves the rebuilding right.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from optiresp.data.audio import AudioError
from optiresp.data.audit.probes import Prober
from optiresp.data.audit.steps import Audit, _digested, _measured
from optiresp.data.dataset import Dataset, content_digest
from optiresp.data.items import Clip, Item, LeftOut
from optiresp.data.sheets.locating import Locator
from optiresp.data.threads import quiet
from optiresp.data.tree import Tree

_NAME = re.compile(r"(.+?)(?:@([\d.e+-]+?)-([\d.e+]+|end))?(?: \(\d+\))?", re.DOTALL)
Stored = Mapping[str, Sequence[str]]  # "item", "subject", "source", "label" and perhaps "group"


def other_options(audit: Mapping[str, Any], current: Dataset | None) -> Iterator[dict[str, Any]]:
    """Options under which today's reader may find all that the earlier one did."""
    same = {"layout": audit["layout"], "limit": None}
    yield same
    if audit["layout"] == "sprsound":
        yield same | {"year": "all"}
    if current and (unread := current.unread.get("columns")):
        was = {column["name"] for column in audit.get("left_out_columns", ())}
        ids = [
            n for n, why in unread.items() if why.startswith(("an id", "numbers")) and n not in was
        ]
        yield from [same | {"keep": ids}] * bool(ids)


def as_stored(
    current: Dataset | None, source: str | Path, audit: Mapping[str, Any], stored: Stored
) -> Dataset | None:
    """None if the files are no longer those that were read. `current` is today's reading."""
    rows = {item.name: row for row, item in enumerate(current.items)} if current else {}
    if current and current.layout == audit["layout"] and _is_relabelled(current, rows, stored):
        return None
    table = None
    if not audit["sounds"]:
        if not current or current.table is None or not set(stored["item"]) <= {*rows}:
            return None
        table = current.table[[rows[name] for name in stored["item"]]]
    found = _candidates(current, rows, source, audit, stored)
    for items in (each for own in found for each in _described(own, audit, stored)):
        if content_digest(items, table) == audit["digest"]:
            return Dataset(
                *(audit["name"], audit["layout"], items, tuple(sorted(audit["classes"]))),
                *(audit["positive"], tuple(audit["sounds"]), audit["synthetic"], audit["credit"]),
                digest=audit["digest"],
                left_out=tuple(LeftOut(row["file"], row["reason"]) for row in audit["left_out"]),
                warnings=tuple(audit["warnings"]),
                table=table,
                columns=current.columns if current and table is not None else (),
                near_copies=tuple(map(tuple, audit["near_copies"])),
                unread={
                    kind: {row["name"]: row["reason"] for row in audit.get(f"left_out_{kind}", ())}
                    for kind in ("columns", "worksheets")
                },
                set_aside=audit.get("set_aside", {}),
                reading=current.reading if current else {},
                reader=audit.get("reader", 1),
            )
    return None


def _described(
    found: list[Item], audit: Mapping[str, Any], stored: Stored
) -> Iterator[tuple[Item, ...]]:
    """With what was stored of each. Format 1 stores no groups, so those are worked out."""
    groups = stored.get("group") or [item.group for item in found]
    about = zip(found, stored["subject"], stored["source"], stored["label"], groups, strict=True)
    items = [
        replace(item, subject=subject, source=source, label=label, group=group)
        for item, subject, source, label, group in about
    ]
    yield tuple(items)
    if "group" not in stored:
        again = Audit([replace(item, group="") for item in items])
        again._tie(lambda item: [("recording", item.recording)])
        for names in audit["near_copies"]:
            again.ties.join(*(("recording", name) for name in names))
        again._name_groups()
        yield tuple(again.items)


def _is_relabelled(current: Dataset, rows: Mapping[str, int], stored: Stored) -> bool:
    """A reader may merge or tell apart spellings of a label. Only a person moves an item."""
    pairs = {
        (label, current.items[rows[name]].label)
        for name, label in zip(stored["item"], stored["label"], strict=True)
        if name in rows
    }
    before, now = ({pair[side] for pair in pairs} for side in (0, 1))
    swapped = any(old != new and old in now and new in before for old, new in pairs)
    return swapped or len(pairs) > max(len(before), len(now))


def _candidates(
    current: Dataset | None,
    rows: Mapping[str, int],
    source: str | Path,
    audit: Mapping[str, Any],
    stored: Stored,
) -> Iterator[list[Item]]:
    """Today's items where all have the stored names; then items made from those names alone."""
    today = current.items if current else ()
    if set(stored["item"]) <= {*rows}:
        yield [today[rows[name]] for name in stored["item"]]
    if len(audit["sounds"]) != 1 or not Path(source).exists():
        return
    by_recording = {item.name.partition("@")[0]: item for item in today}
    clips = [clip for item in today for clip in item.clips.values()]
    exact = {f"{time:.10g}": time for clip in clips for time in (clip.start, clip.end) if time}
    locator, tested = Locator.within(Tree(Path(source))), bool(audit.get("trained_on"))
    # A name shows an excerpt with no start as one that starts at 0.
    for zero in (0.0, None):
        items = []
        for name in stored["item"]:
            recording, start, end = _NAME.fullmatch(name).groups()  # type: ignore[union-attr]
            known = today[rows[name]] if name in rows else by_recording.get(recording)
            if tested and known and known.split == "train":
                items.append(known)
                continue
            try:
                own = recording.removeprefix(f"{Path(source).name}/" * tested)
                path = next(iter(known.clips.values())).path if known else locator.find(own)[1]
            except AudioError:
                return
            first = None if start is None else exact.get(start, float(start)) or zero
            last = None if end in (None, "end") else exact.get(end, float(end))
            known = known or Item(name, recording=recording, split="test" * tested)
            clip = Clip(path, "", first, last)
            items.append(replace(known, name=name, clips={audit["sounds"][0]: clip}))
        try:
            yield _probed(items)
        except AudioError:
            return


def _probed(items: list[Item]) -> list[Item]:
    with closing(Prober(None, quiet)) as prober:
        digests = prober.digests({clip.path for item in items for clip in item.clips.values()})
        probes = prober.probes({key: path for path, key in digests.items() if isinstance(key, str)})

    def probed(clip: Clip) -> Clip:
        clip = _digested(clip, digests[clip.path])
        return _measured(clip, probes[clip.digest])

    return [replace(i, clips={sound: probed(c) for sound, c in i.clips.items()}) for i in items]
