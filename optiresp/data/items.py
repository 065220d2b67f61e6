"""Items, which are what gets one label, and the clips of audio that they are made of."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Clip:
    """A file, or its part from `start` to `end` seconds. The audit fills in the other fields."""

    path: Path
    digest: str = ""
    start: float | None = None
    end: float | None = None
    rate: int = 0
    seconds: float = 0.0


class Span(NamedTuple):
    """A labelled event inside a recording, in seconds from its start."""

    start: float
    end: float
    label: str


@dataclass(frozen=True, slots=True)
class Item:
    """What gets one label: a recording, a cycle or event cut from one, or a table's row.

    `subject`, `source` and `split` are empty when unknown. Items of one `group` (a subject's
    items, and near-copies) must stay on one side of every split. A whole recording's `events`
    may teach a model where to listen; no model is given them for an item that it predicts.
    `fields` holds the other columns of its sheets and the other fields of its file's name, as
    text under their own headers; a gap is empty.
    """

    name: str
    label: str = ""
    subject: str = ""
    source: str = ""
    split: str = ""
    recording: str = ""
    group: str = ""
    clips: dict[str, Clip] = field(default_factory=dict)
    events: tuple[Span, ...] = ()
    fields: Mapping[str, str] = field(default_factory=dict)


class LeftOut(NamedTuple):
    """An unused file or item. The reason reads `kind` or `kind: detail`."""

    file: str
    reason: str


def excerpt_name(recording: str, start: float | None, end: float | None) -> str:
    """`a.wav@0.5-2.25` for a part of a recording, and its own name for the whole."""
    if start is None and end is None:
        return recording
    return f"{recording}@{start or 0:.10g}-{'end' if end is None else format(end, '.10g')}"


def join_sounds(items: Iterable[Item], sounds: Sequence[str]) -> list[Item]:
    """Join each subject's first recording of every sound, then the second, and so on.

    Each item given has one sound, and those of other sounds are passed over. An item that is
    returned may lack a sound. Recordings are never joined across labels, sources or splits.
    """
    takes: dict[tuple[str, ...], dict[str, list[Item]]] = defaultdict(lambda: defaultdict(list))
    for item in items:
        (sound,) = item.clips
        if sound in sounds:
            owner = item.subject or f"\0{item.name}"
            takes[owner, item.label, item.source, item.split][sound].append(item)
    joined = []
    for own in takes.values():
        for take in range(max(map(len, own.values()))):
            parts = [own[sound][take] for sound in sounds if take < len(own.get(sound, ()))]
            clips = {sound: clip for part in parts for sound, clip in part.clips.items()}
            joined.append(replace(parts[0], clips=clips))
    return joined
