"""Stratified splits that keep each group (a subject and any near-copies) on one side."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from optiresp.errors import InputError, OptirespWarning

Rows = NDArray[np.intp]
Split = tuple[Rows, Rows]


def outer_splits(
    labels: ArrayLike, groups: ArrayLike, *, folds: int, seed: int, train_share: float | None = None
) -> list[Split]:
    """Training and test rows for each fold; with `train_share`, `folds` random splits."""
    if train_share is None and folds < 2:
        raise InputError(
            f"cross-validation needs at least 2 folds, got {folds}. "
            "For a single random split, set train_share too."
        )
    if train_share is not None and not 0 < train_share < 1:
        raise InputError(f"train_share must lie between 0 and 1, got {train_share}.")
    check_classes(labels, groups, folds=folds if train_share is None else 2)
    _, counts, group_of_row = _tally(labels, groups)
    rng = np.random.default_rng(seed)
    if train_share is None:
        return _held_out(_deal_folds(counts, folds, rng)[group_of_row], range(folds))
    return [_hold_out(counts, group_of_row, 1 - train_share, rng) for _ in range(folds)]


def inner_splits(
    labels: ArrayLike, groups: ArrayLike, *, validation: float, seed: int
) -> list[Split]:
    """Training and validation rows: one split for a share below 1, or that many folds from 2."""
    if not (0 < validation < 1 or (validation >= 2 and validation == int(validation))):
        raise InputError(
            f"validation must be a share between 0 and 1, or 2 or more folds, got {validation}."
        )
    _, counts, group_of_row = _tally(labels, groups)
    rng = np.random.default_rng(seed)
    if validation < 1:
        splits = [_hold_out(counts, group_of_row, validation, rng)]
    else:
        fold_of_group = _deal_folds(counts, int(validation), rng)
        # A class's only group always trains, or one fold's model would never have seen the class.
        fold_of_group[counts[:, (counts > 0).sum(axis=0) == 1].any(axis=1)] = -1
        splits = _held_out(fold_of_group[group_of_row], range(int(validation)))
    splits = [split for split in splits if len(split[1])]
    if not splits:
        raise InputError(
            "a training part has only one subject in each class, so none is left to validate a "
            "search on. Add subjects, or raise folds or train_share."
        )
    return splits


def official_split(marks: ArrayLike, groups: ArrayLike, *, strict: bool) -> Split:
    """The data's own split. If `strict`, groups with test rows lose their training rows."""
    marked = np.char.lower(np.asarray(marks, dtype=str))
    group_of_row = np.unique(np.asarray(groups), return_inverse=True)[1]
    test = np.char.startswith(marked, "test")
    train = ~test & (marked != "")
    if not test.any() or not train.any():
        raise InputError(
            f"the data marks no item as '{'train' if test.any() else 'test'}', so it has no "
            "official split. Use split: folds, or add a split column to the manifest."
        )
    shared = train & np.isin(group_of_row, group_of_row[test])
    if strict:
        train &= ~shared
        if not train.any():
            raise InputError(
                "every training subject of the official split has test items too, so the strict "
                "variant has nothing to train on. Use split: folds."
            )
    elif shared.any():
        warnings.warn(
            f"The official split has {len(np.unique(group_of_row[shared]))} subject(s) on both "
            "sides, which flatters its scores. split: official-strict leaves them out of training.",
            OptirespWarning,
            stacklevel=2,
        )
    return np.flatnonzero(train), np.flatnonzero(test)


def check_classes(labels: ArrayLike, groups: ArrayLike, *, folds: int) -> None:
    """Refuse data in which some class cannot reach every test fold."""
    classes, counts, _ = _tally(labels, groups)
    if len(classes) < 2:
        found = f"only '{classes[0]}'" if len(classes) else "none"
        raise InputError(f"a classifier needs at least two classes, and the data has {found}.")
    subjects = (counts > 0).sum(axis=0)
    needed = max(folds, 2)
    if subjects.min() >= needed:
        return
    scarce = " and ".join(
        f"class '{name}' has {count} subject{'s' if count > 1 else ''}"
        for name, count in zip(classes, subjects, strict=True)
        if count < needed
    )
    choices = [f"set folds: {subjects.min()}"] if subjects.min() >= 2 else []
    if (subjects >= needed).sum() >= 2:
        kept = ", ".join(str(name) for name in classes[subjects >= needed])
        choices += [f"keep the others with data.classes: [{kept}]", "merge it with another class"]
    choices.append("add subjects")
    raise InputError(
        f"{scarce}, but {needed} are needed to put one in every test fold and keep subjects "
        f"apart. The choices are: {'; '.join(choices)}."
    )


def _tally(labels: ArrayLike, groups: ArrayLike) -> tuple[np.ndarray, np.ndarray, Rows]:
    """The classes, the rows of each class in each group (groups, classes), and each row's group."""
    classes, class_of_row = np.unique(np.asarray(labels), return_inverse=True)
    names, group_of_row = np.unique(np.asarray(groups), return_inverse=True)
    counts = np.zeros((len(names), len(classes)))
    np.add.at(counts, (group_of_row, class_of_row), 1)
    return classes, counts, group_of_row


def _held_out(part_of_row: Rows, parts: range) -> list[Split]:
    return [(np.flatnonzero(part_of_row != p), np.flatnonzero(part_of_row == p)) for p in parts]


def _hold_out(
    counts: np.ndarray, group_of_row: Rows, share: float, rng: np.random.Generator
) -> Split:
    parts = _deal(counts, np.array([1 - share, share]), rng.permutation(len(counts)))
    return _held_out(parts[group_of_row], range(1, 2))[0]


def _deal_folds(counts: np.ndarray, folds: int, rng: np.random.Generator) -> Rows:
    # Large groups go first, so that small ones can even the folds out. The jitter lets them
    # meet different partners in each repeat.
    order = np.argsort(-counts.sum(axis=1) * rng.uniform(1, 3, len(counts)))
    return _deal(counts, np.full(folds, 1 / folds), order)


def _deal(counts: np.ndarray, shares: np.ndarray, order: Rows) -> Rows:
    """Give each group to the part that is furthest behind its share of the group's classes.

    StratifiedGroupKFold has no unequal shares, and can leave a rare class out of a fold. Here the
    rarest class is dealt first, and a part that lacks a class is served before any that has it.
    """
    holders = (counts > 0).sum(axis=0)
    rarest = np.where(counts > 0, holders, np.inf).argmin(axis=1)
    fractions = counts / counts.sum(axis=0)
    held = np.zeros((len(shares), counts.shape[1]))
    rows = np.zeros(len(shares))
    part_of_group = np.empty(len(counts), dtype=np.intp)
    for group in order[np.argsort(holders[rarest[order]], kind="stable")]:
        load = (held @ (fractions[group] / fractions[group].sum()) / shares).round(9)
        part = np.lexsort((rows, -shares.round(9), load, held[:, rarest[group]] > 0))[0]
        if holders[rarest[group]] == 1:
            part = 0  # a class's only group goes to the first part, which trains
        held[part] += fractions[group]
        rows[part] += counts[group].sum()
        part_of_group[group] = part
    return part_of_group
