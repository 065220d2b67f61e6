"""Data that took no part in a study: read as the study's own was, and set beside it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optiresp import data
from optiresp.data import Dataset, Item
from optiresp.data.dataset import content_digest
from optiresp.errors import InputError, suggest

# The options that say what labels and sounds mean. Others pick items, or describe one file.
_SHARED_OPTIONS = ("task", "classes", "sounds", "positive")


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
    preferred = {key: wishes[key] for key in _SHARED_OPTIONS if wishes.get(key) is not None}
    other = data.load(source, preferred=preferred | options.pop("preferred", {}), **how, **options)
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
    for name in (name for name in columns if name not in other.columns):
        why = other.unread.get("columns", {}).get(name)
        raise InputError(
            f"the study learns from the column '{name}', which {other.name} "
            + (f"leaves out: {why}." if why else f"lacks. {suggest(name, other.columns)}")
        )
    table = other.table[:, [other.columns.index(name) for name in columns]]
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
    return replace(
        test,
        items=tuple(items),
        classes=training.classes,
        positive=training.positive,
        sounds=training.sounds,
        synthetic=training.synthetic or test.synthetic,
        digest=content_digest(items, table),
        table=table,
    )
