"""What a layout is: a way to recognise files, and to list the labelled items in them."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from optiresp._support.text import read_text
from optiresp.data._opened import noted
from optiresp.data.items import Clip, Item, LeftOut
from optiresp.data.options import Option
from optiresp.data.tree import File, Tree
from optiresp.errors import InputError

UNKNOWN_SOUND = "sound"


@dataclass
class Listing:
    """What a layout found, before any audio is opened.

    Args:
        items: those found. An item's `clips` hold all its sounds; `load` keeps those asked for.
        positive: the positive class, unless the user names another.
        classes: the labels to use unless the user names others; None takes all.
        left_out: the files that cannot be used, each with its reason.
        warnings: sentences for the audit.
        table, columns: for ready features, a row of numbers for each item, and their names.
        unread: for "columns" and "worksheets", the reason that each one of them is not used.
        whole_test: the test set is a benchmark's, so copies stay in it, and leave training.
        sheets: for each sheet that was read, its "use", and the use of each of its "columns".
        subjects_from: the column or the rule that gave the subjects, for the audit.
        subjects_without_files: how many subjects a sheet lists that have no recording.

    Examples:
        >>> listing = Listing(positive="ill")
        >>> listing.leave_out("a.wav", "no label")
        >>> listing.left_out
        [LeftOut(file='a.wav', reason='no label')]
    """

    items: list[Item] = field(default_factory=list)
    positive: str | None = None
    classes: tuple[str, ...] | None = None
    left_out: list[LeftOut] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    table: np.ndarray | None = None
    columns: tuple[str, ...] = ()
    unread: dict[str, dict[str, str]] = field(default_factory=dict)
    whole_test: bool = False
    sheets: dict[str, dict[str, Any]] = field(default_factory=dict)
    subjects_from: str = ""
    subjects_without_files: int = 0
    merged: dict[str, str] = field(default_factory=dict, init=False)  # by the option `classes`
    other_sounds: int = field(default=0, init=False)  # items that the option `sounds` passes over
    found_options: dict[str, Any] = field(default_factory=dict, init=False)  # from the files

    def add(self, file: File, sound: str, label: str, **known: str) -> None:
        """Add a whole recording. `known` may hold its subject, source and split."""
        clips = {sound: Clip(file.path)}
        item = Item(
            file.name, label, **known, recording=file.name, clips=clips, events=(), fields={}
        )
        self.items.append(item)

    def leave_out(self, name: str, reason: str) -> None:
        self.left_out.append(LeftOut(name, reason))

    def leave_unlabelled(self, files: Iterable[File]) -> None:
        self.left_out += [LeftOut(file.name, "no label") for file in files]

    def by_stem(self, files: Iterable[File]) -> dict[str, File]:
        """A file for each lower-case stem. Sets get unpacked twice, or converted in place."""
        chosen: dict[str, File] = {}
        for file in files:
            if (first := chosen.setdefault(file.stem.lower(), file)) is not file:
                self.leave_out(file.name, f"second file of one recording: {first.name} is used")
        return chosen


@dataclass(frozen=True, kw_only=True)
class Layout:
    """One way in which a data set's files are arranged.

    Args:
        summary: one line, for `optiresp list`.
        recognise: says whether a tree of files is arranged so. A tree has `audio`, `files`,
            `ending(suffix)` and `called(name)`; each file has `path`, `stem` and `folders`.
        read: called with the tree and a value for each of `options`; returns a Listing.
        sounds: those that it can hold, the default first; empty if only the data can tell.
        options: the layout's own, by name.
        credit: who made the data, for the report.

    Examples:
        >>> layout = Layout(
        ...     summary="A clinic's coughs",
        ...     recognise=lambda tree: bool(tree.called("clinic.txt")),
        ...     read=lambda tree: Listing(positive="ill"),
        ...     sounds=("cough",),
        ... )
        >>> layout.sounds
        ('cough',)
    """

    summary: str
    recognise: Callable[[Tree], bool]
    read: Callable[..., Listing]
    sounds: tuple[str, ...] = ()
    options: Mapping[str, Option] = field(default_factory=dict)
    credit: str = ""


def read_json(path: Path) -> Any:
    try:
        return json.loads(read_text(noted(path), limit=100 * 2**20))
    except json.JSONDecodeError as error:
        raise InputError(f"'{path}', line {error.lineno}: this is not valid JSON.") from None
    except RecursionError:
        raise InputError(f"'{path}' is nested too deeply to be metadata.") from None
