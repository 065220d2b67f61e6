"""The tasks that lung-sound sets share, so that one study runs on any of them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from optiresp.data.items import Clip, Item, Span, excerpt_name
from optiresp.data.layouts.base import Listing

RECORDING_TASKS = ("recordings", "recording-types")
SHARED_TASKS = ("binary", "three-class", "four-class", *RECORDING_TASKS)
# SPRSound's challenge, by the task whose labels each takes. Poor recordings stay in, as a class.
CHALLENGE_TASKS = {
    "1-1": "binary",
    "1-2": "event-types",
    "2-1": "recordings",
    "2-2": "recording-types",
}


class Event(NamedTuple):
    """A breathing cycle or an event, in seconds. `name` is the data's own word for its type."""

    start: float
    end: float
    crackles: bool
    wheezes: bool
    name: str = ""


def start_listing(task: str) -> Listing:
    classes = ("normal", "wheeze", "crackle") if task == "three-class" else None
    return Listing(positive="abnormal", classes=classes, whole_test=task in CHALLENGE_TASKS)


def add_recording(
    listing: Listing,
    task: str,
    name: str,
    path: Path,
    events: Sequence[Event],
    *,
    label: str | None = None,
    **known: Any,
) -> None:
    """Add the items that `task` makes of one recording; or all of it, if `label` is given."""
    spans: tuple[Span, ...] = ()
    if task in CHALLENGE_TASKS and known.get("split") != "test":
        spans = tuple(Span(e.start, e.end, _label("four-class", e)) for e in sorted(events))
    task = CHALLENGE_TASKS.get(task, task)
    if label is None and not events:
        listing.leave_out(name, "no annotated event")
        return
    if label is None and task in RECORDING_TASKS:
        crackles = any(event.crackles for event in events)
        wheezes = any(event.wheezes for event in events)
        label = _label(task, Event(0, 0, crackles, wheezes))
    if label is not None:
        clips = {"lung": Clip(path)}
        listing.items.append(Item(name, label, **known, recording=name, clips=clips, events=spans))
        return
    for event in sorted(events):
        clips = {"lung": Clip(path, start=event.start, end=event.end)}
        part = excerpt_name(name, event.start, event.end)
        item = Item(part, _label(task, event), **known, recording=name, clips=clips, events=())
        listing.items.append(item)


def _label(task: str, event: Event) -> str:
    if task == "event-types" and event.name:
        return event.name
    if task in ("binary", "recordings"):
        return "abnormal" if event.crackles or event.wheezes else "normal"
    return ("normal", "crackle", "wheeze", "both")[event.crackles + 2 * event.wheezes]
