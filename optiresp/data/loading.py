"""From a name or a path to an audited data set."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from optiresp.data import selection
from optiresp.data._opened import watching
from optiresp.data.audit._account import account
from optiresp.data.audit._cut_files import overruns, uncut
from optiresp.data.audit.findings import _one_recording_each, findings, not_classes
from optiresp.data.audit.probes import Prober
from optiresp.data.audit.steps import Audit
from optiresp.data.dataset import Dataset, content_digest
from optiresp.data.description import count_reasons
from optiresp.data.items import Item
from optiresp.data.layouts._joining.way import Way, Wished
from optiresp.data.layouts.base import UNKNOWN_SOUND, Layout, Listing
from optiresp.data.named.base import NAMED_SETS, NamedSet
from optiresp.data.options import COMMON, OptionError, dropped, settle
from optiresp.data.recognition import _GENERAL, _layout_of, find_path
from optiresp.data.threads import Progress, quiet
from optiresp.data.tree import Tree
from optiresp.errors import InputError


def is_named(source: str | Path) -> bool:
    """Whether `source` is a set's name. Write `./name` for a folder that has such a name."""
    return isinstance(source, str) and source.lower() in map(str.lower, NAMED_SETS.names())


def check_options(
    source: str | Path, *, preferred: Mapping[str, Any] | None = None, **options: Any
) -> None:
    """Raise what `load` would about the source and the options, with no decoding or download."""
    preferred = {k: v for k, v in (preferred or {}).items() if k != "worksheets"}
    _Request.make(source, options, preferred)


def load(
    source: str | Path,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
    preferred: Mapping[str, Any] | None = None,
    **options: Any,
) -> Dataset:
    """Read and audit a named set, a folder, a manifest or a table of features.

    Args:
        source: a set's name, or a path.
        workers: how many recordings are checked at once; by default, one a core.
        progress: called with a stage, the steps done and their total.
        preferred: options to use if they fit the data. The rest get a line in the set's `warnings`.
        **options: those of a study's `data`. One that does not fit the data raises InputError.

    Examples:
        >>> load("iris", classes=["setosa", "virginica"], positive="setosa")
        <Dataset iris: 100 items of setosa, virginica>
    """
    request, listing = _listed(source, options, preferred or {}, progress or quiet)
    return _audited(source, request, listing, workers, progress or quiet)


def _listed(
    source: str | Path, options: Mapping[str, Any], preferred: Mapping[str, Any], progress: Progress
) -> tuple["_Request", Listing]:
    """A wish for how to read the files is dropped when the files show that it does not fit."""
    try:
        request = _Request.make(source, options, preferred)
        return request, request.list_items(progress)
    except OptionError as error:
        if error.key not in preferred or error.key in options:
            raise
        key = error.key
    request, listing = _listed(
        source, options, {k: v for k, v in preferred.items() if k != key}, progress
    )
    request.notices.append(dropped(key, preferred[key], request.name))
    return request, listing


def _audited(
    source: str | Path,
    request: "_Request",
    listing: Listing,
    workers: int | None,
    progress: Progress,
) -> Dataset:
    owners = {item.name: item.subject for item in listing.items}
    found = {
        "files": request.files_found(listing),
        "items": len(listing.items) + len(listing.left_out) + listing.other_sounds,
        "subjects": len({*owners.values()} - {""}) + listing.subjects_without_files,
        "subjects_without_files": listing.subjects_without_files,
    }
    sounds = request.select(listing)
    audit = Audit(_named_apart(listing.items), listing.left_out, whole_test=listing.whole_test)
    table = None
    if listing.table is None:
        with closing(Prober(workers, progress)) as prober:
            if request.is_general:
                audit.items, audit.warnings = uncut(audit.items, prober)
                audit.items = _named_apart(audit.items)
            audit.check_audio(prober, request.subset)
        audit.warnings += overruns(audit.items) if request.is_general else []
    else:
        # Recordings with such labels can still give features; a table serves only a study.
        if problem := not_classes(item.label for item in audit.items):
            raise InputError(f"'{source}' cannot be used. {problem}")
        rows = {item.name: listing.table[request.rows[item.name]] for item in audit.items}
        audit.check_table(rows, request.subset)
        table = listing.table[[request.rows[item.name] for item in audit.items]]
    if not audit.items:
        raise InputError(_nothing_usable(source, audit, listing))
    classes = tuple(sorted({item.label for item in audit.items}))
    positive = request.positive(classes, listing.positive)
    # A table with a row for each person is ordinary, and so is whatever a public set does.
    if request.is_general and (table is None or "column" not in listing.subjects_from):
        audit.warnings += _one_recording_each(audit.items, listing.subjects_from)
    return Dataset(
        name=request.name,
        layout=request.layout,
        items=tuple(audit.items),
        classes=classes,
        positive=positive,
        sounds=sounds,
        synthetic=isinstance(request.reader, NamedSet) and request.reader.synthetic,
        credit=request.reader.credit,
        digest=content_digest(audit.items, table),
        left_out=tuple(sorted(audit.left_out)),
        warnings=(
            *request.notices,
            *listing.warnings,
            *audit.warnings,
            *findings(audit.items, audit.near_copies),
        ),
        table=table,
        columns=listing.columns,
        near_copies=tuple(audit.near_copies),
        unread=listing.unread,
        set_aside={option: count for option, count in request.set_aside.items() if count},
        found=found,
        owners=owners,
        sheets=tuple(request.sheets),
        subjects_from=listing.subjects_from
        or f"the layout {request.layout}" * any(owners.values()),
        merged=listing.merged,
        reading=request.as_plain(listing, sounds),
    )


@dataclass
class _Request:
    """A source with its options checked. `wishes` names the options that were only preferred."""

    name: str
    layout: str
    reader: Layout | NamedSet
    tree: Tree | None
    values: dict[str, Any]
    wishes: set[str]
    notices: list[str]
    rows: dict[str, int] = field(default_factory=dict)
    set_aside: dict[str, int] = field(default_factory=dict)
    sheets: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def make(
        cls, source: str | Path, options: Mapping[str, Any], preferred: Mapping[str, Any]
    ) -> "_Request":
        given = {key: value for key, value in options.items() if key != "layout"}
        wished = {key: value for key, value in preferred.items() if key != "layout"}
        reader: Layout | NamedSet
        if is_named(source):
            name, tree = str(source).lower(), None
            reader = NAMED_SETS.get(str(source))
            layout = reader.layout
            if options.get("layout") not in (None, layout):
                raise OptionError(f"{name} has its own layout. Drop the option.", "layout")
        else:
            tree = Tree(find_path(source))
            name = (tree.file or tree.root).name
            layout, reader = _layout_of(tree, options.get("layout"), given, wished)
        values, notices = settle({**COMMON, **reader.options}, given, wished, name)
        if values.get("columns") and "columns" not in given:
            values["columns"] = Wished(values["columns"])
        request = cls(name, layout, reader, tree, values, set(wished) - set(given), notices)
        if reader.sounds:
            values["sounds"] = request._sounds_among(reader.sounds)
        return request

    @property
    def is_general(self) -> bool:
        """Whether the files are arranged as their owner chose, and not as a public set's."""
        return self.tree is not None and self.layout in (*_GENERAL, "audacity")

    def as_plain(self, listing: Listing, sounds: Sequence[str]) -> dict[str, Any]:
        """The options that were used, as JSON can hold them, with what was found in their place."""
        values = {"other_sounds": self.reader.sounds} | self.values | listing.found_options
        values["other_sounds"] = [
            s for s in values["other_sounds"] if s not in (*sounds, UNKNOWN_SOUND)
        ]
        plain = json.dumps(
            values,
            default=lambda pattern: (
                pattern.pattern if isinstance(pattern, re.Pattern) else str(pattern)
            ),
        )
        return {
            key: value for key, value in json.loads(plain).items() if value not in (None, {}, [])
        }

    def list_items(self, progress: Progress) -> Listing:
        own = {key: self.values[key] for key in self.reader.options}
        if isinstance(self.reader, NamedSet):
            listing = self.reader.fetch(progress, **own)
        else:
            assert self.tree is not None
            with watching() as opened:
                listing = self.reader.read(self.tree, **own)
            way = Way.of(self.values) if self.is_general else None
            self.sheets = account(self.tree, listing, opened, way)
        if listing.table is not None:
            listing.items = _named_apart(listing.items)
            self.rows = {item.name: row for row, item in enumerate(listing.items)}
        return listing

    def files_found(self, listing: Listing) -> int:
        """The recordings in the folder that was given, or else those that were listed."""
        if self.tree and not self.tree.file and listing.table is None:
            return len(self.tree.audio)
        return len({clip.path for item in listing.items for clip in item.clips.values()})

    def select(self, listing: Listing) -> tuple[str, ...]:
        """Narrow the listing to the part, classes and sounds asked for, and return the sounds."""
        if not listing.items:
            return ()
        listed, self.set_aside["sounds"] = len(listing.items), listing.other_sounds
        self._apply("part", selection.keep_part, listing)
        self.set_aside["part"] = listed - len(listing.items)
        if "classes" in self.wishes and self.values["classes"]:
            self.values["classes"] = selection._those_present(self.values["classes"], listing)
        if not self._apply("classes", selection.keep_classes, listing) and listing.classes:
            selection.rename(listing, {label: label for label in listing.classes})
        present = dict.fromkeys(sound for item in listing.items for sound in item.clips)
        sounds = self._sounds_among(self.reader.sounds or tuple(present))
        selection.keep_sounds(listing, sounds)
        return sounds

    def subset(self, items: list[Item]) -> list[Item]:
        kept = selection.subset(items, self.values["limit"], self.values["seed"])
        self.set_aside["limit"] = len(items) - len(kept)
        return kept

    def positive(self, classes: Sequence[str], stated: str | None) -> str | None:
        try:
            positive, notices = selection.choose_positive(classes, self.values["positive"], stated)
        except OptionError as error:
            self._drop(error)
            positive, notices = selection.choose_positive(classes, None, stated)
        self.notices += notices
        return positive

    def _apply(self, key: str, step: Any, listing: Listing) -> bool:
        if self.values[key] is None:
            return False
        try:
            step(listing, self.values[key])
        except OptionError as error:
            self._drop(error)
            return False
        return True

    def _sounds_among(self, available: tuple[str, ...]) -> tuple[str, ...]:
        wanted = tuple(dict.fromkeys(sound.lower() for sound in self.values["sounds"] or ()))
        # Where the data does not say what its one sound is, the user may.
        if available == (UNKNOWN_SOUND,) and len(wanted) == 1:
            return wanted
        if available == (UNKNOWN_SOUND,) and wanted:
            if "sounds" not in self.wishes:
                raise OptionError(
                    f"{self.name} has one sound. To join several, give a manifest with the "
                    "columns 'subject' and 'sound'.",
                    "sounds",
                )
            self.notices.append(
                f"{self.name} does not say what its sound is, so it is taken as '{wanted[0]}'. "
                "Set the option 'sounds' to confirm or change that."
            )
            return wanted[:1]
        if lacking := [sound for sound in wanted if sound not in available]:
            has = ", ".join(available) or "no audio"
            message = f"{self.name} has no sound called '{lacking[0]}'. It has {has}."
            self._drop(OptionError(message, "sounds"), lacking)
        return tuple(sound for sound in wanted if sound in available) or available[:1]

    def _drop(self, error: OptionError, value: Any = None) -> None:
        if error.key not in self.wishes:
            raise error
        self.notices.append(dropped(error.key, value or self.values[error.key], self.name))
        self.values[error.key] = None


def _named_apart(items: list[Item]) -> list[Item]:
    """The items, each with a recording, and with repeated names numbered."""
    taken: set[str] = set()
    repeats: dict[str, int] = {}
    named = []
    for item in items:
        name = item.name
        while name in taken:
            repeats[item.name] = repeats.get(item.name, 1) + 1
            name = f"{item.name} ({repeats[item.name]})"
        taken.add(name)
        if name != item.name or not item.recording:
            item = replace(item, name=name, recording=item.recording or name)
        named.append(item)
    return named


def _nothing_usable(source: str | Path, audit: Audit, listing: Listing) -> str:
    message = f"'{source}' has no usable item."
    if audit.left_out:
        file, reason = audit.left_out[0]
        kinds = count_reasons(reason for _, reason in audit.left_out)
        message += f" Left out: {kinds}. The first is {file} ({reason})."
    else:
        message += " It lists nothing."
    return " ".join([message, *listing.warnings])
