"""Data that took no part in a study: read as the study's own was, and set beside it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optiresp import data
from optiresp.data import Dataset, Item
from optiresp.data._asking.memory import likeness_of, unlike_recordings, unlike_rows
from optiresp.data._asking.rows import _loosely, places_of
from optiresp.data.dataset import content_digest
from optiresp.errors import InputError, suggest

# The options that say what labels and sounds mean.
_SHARED_OPTIONS = ("task", "classes", "sounds", "positive")
# How files are read. The second kind was about one file, so it is tried only if the first fails.
_WAYS = (("columns", "names", "sheet", "worksheets", "depth", "kind"), ("decimal", "encoding"))


def load_alike(
    entry: Mapping[str, Any],
    own: Mapping[str, Any],
    classes: Sequence[str],
    columns: Sequence[str],
    **how: Any,
) -> Dataset:
    """The data of `entry`, with the `classes` and ready `columns` of the study's `own` data."""
    options = {key: value for key, value in entry.items() if key != "keep_shared"}
    source = options.pop("path", None) or options.pop("name")
    wishes = {**own.get("preferred", {}), **own}
    own_wishes = options.pop("preferred", {})

    def load(keys: Sequence[str], **more: Any) -> Dataset:
        preferred = {key: wishes[key] for key in keys if wishes.get(key) is not None}
        other = data.load(source, preferred=preferred | own_wishes, **how, **options | more)
        # The study's way of reading was only worth a try, so its being of no use is no news.
        unused = tuple(f"The option '{key}: " for key in keys if key not in _SHARED_OPTIONS)
        return replace(other, warnings=tuple(w for w in other.warnings if not w.startswith(unused)))

    first, second = _WAYS
    tries = [(*_SHARED_OPTIONS, *keys) for keys in (first, (*first, *second), ())]
    tries = list(dict.fromkeys(tuple(key for key in keys if wishes.get(key)) for keys in tries))
    problems = []
    for keys in tries:
        try:
            other = load(keys)
            if wishes.get("encoding") and keys == tries[0] and "cp1252" in str(other.warnings):
                continue
            # A rule for subjects gives way to a column of them.
            if wishes.get("subject") not in (None, "none") and not other.subjects_from:
                other = load(keys := (*keys, "subject"))
            if more := _same_columns(other, columns, options):
                other = load(keys, **more)
            return _with_names_of(other, classes, columns)
        except InputError as error:
            problems.append(error)
    raise problems[0]


def _same_columns(
    other: Dataset, columns: Sequence[str], given: Mapping[str, Any]
) -> dict[str, Any]:
    """Options by which a table gives the study's columns, and loses no row for a gap in another."""
    if other.layout != "table" or not other.sheets or not columns:
        return {}
    unread = other.unread.get("columns", {})
    dropped = [n for n in columns if n in unread and not unread[n].startswith(("mostly", "in the"))]
    wanted = {_loosely(name) for name in columns}
    extra = [name for name in other.columns if _loosely(name) not in wanted]
    gaps = any(reason.startswith("not a finite") for _, reason in other.left_out)
    more = {"keep": dropped, "ignore": extra if gaps and len(extra) < len(other.columns) else []}
    return {key: names for key, names in more.items() if names and key not in given}


def _with_names_of(other: Dataset, classes: Sequence[str], columns: Sequence[str]) -> Dataset:
    if (other.table is None) == bool(columns):
        kinds = ("recordings", "a table of features")
        raise InputError(
            f"{other.name} is {kinds[not columns]}, and the study's data is "
            f"{kinds[bool(columns)]}. Give data of the same kind."
        )
    by_spelling = {name.casefold(): name for name in classes}
    labels = {n: n if n in classes else by_spelling.get(n.casefold()) for n in other.classes}
    for label in (label for label, known in labels.items() if known is None):
        raise InputError(
            f"{other.name} has the class '{label}', which the study's data has not. "
            f"{suggest(label, classes)} Rename or drop it with this data's option `classes`."
        )
    items = tuple(replace(item, label=labels[item.label] or "") for item in other.items)
    other = replace(other, items=items, classes=tuple(sorted({item.label for item in items})))
    if other.table is None:
        return other
    there = {_loosely(name) for name in other.columns}
    for name in (name for name in columns if _loosely(name) not in there):
        why = other.unread.get("columns", {}).get(name)
        raise InputError(
            f"the study learns from the column '{name}', which {other.name} "
            + (f"leaves out: {why}." if why else f"lacks. {suggest(name, other.columns)}")
        )
    table = other.table[:, places_of(columns, other.columns, other.name)]
    return replace(other, table=table, columns=tuple(columns))


def with_sounds(dataset: Dataset, sounds: Sequence[str]) -> Sequence[Item]:
    """The items; where each side has one sound, under the name that the study knows it by."""
    if len(sounds) != 1 or len(dataset.sounds) != 1:
        return dataset.items
    return [
        replace(i, clips=dict(zip(sounds, i.clips.values(), strict=False))) for i in dataset.items
    ]


def as_one_split(training: Dataset, test: Dataset) -> Dataset:
    """One set, whose official split trains on all of `training`. Its audit is that of `test`."""
    taken = {item.name for item in training.items}
    prefix = f"{test.name}/" * any(item.name in taken for item in test.items)
    items = [replace(item, split="train") for item in training.items]
    items += [
        replace(
            item,
            name=prefix + item.name,
            split="test",
            recording=f"{test.name}/{item.recording}",
            group=f"{test.name}/{item.group}",
        )
        for item in with_sounds(test, training.sounds)
    ]
    tables = [each.table for each in (training, test) if each.table is not None]
    table = np.vstack(tables) if tables else None
    like = likeness_of(training)
    unlike = unlike_recordings(like, test.items)
    unlike += [] if test.table is None else unlike_rows(like, test.table, training.columns)
    return replace(
        test,
        warnings=(*test.warnings, *unlike),
        items=tuple(items),
        classes=training.classes,
        positive=training.positive,
        sounds=training.sounds,
        synthetic=training.synthetic or test.synthetic,
        digest=content_digest(items, table),
        table=table,
    )
