"""Splits that test on each source in turn, such as each clinic or each recorder."""

import warnings
from collections.abc import Sequence

import numpy as np

from optiresp.errors import InputError, OptirespWarning
from optiresp.evaluation.splits import Split


def source_splits(labels: np.ndarray, groups: np.ndarray, sources: Sequence[str]) -> list[Split]:
    """A split for each source, in sorted order. A group with test rows has no training rows.

    Rows beyond `sources` were made by oversampling, and always train.
    """
    names = sorted(set(sources))
    if "" in names or len(names) < 2:
        unknown = sum(not source for source in sources)
        fault = f"{unknown:,} items have none" if unknown else f"all are from '{names[0]}'"
        raise InputError(
            f"`split: sources` needs two or more sources, and one for every item, but {fault}. "
            "Give the data a column `source`, or use `split: folds`."
        )
    source_of_row = np.array([*sources, *[""] * (len(labels) - len(sources))])
    splits, shared = [], np.zeros(len(labels), dtype=bool)
    for name in names:
        test = source_of_row == name
        train = ~np.isin(groups, groups[test])
        shared |= ~train & ~test
        if len(left := np.unique(labels[train])) < 2:
            found = f"only the class '{left[0]}'" if len(left) else "nothing"
            raise InputError(
                f"without the source '{name}' and its subjects, {found} is left to train on. "
                "Use `split: folds`, or add data from another source."
            )
        splits.append((np.flatnonzero(train), np.flatnonzero(test)))
    if shared.any():
        warnings.warn(
            f"{len(np.unique(groups[shared])):,} subjects or near-copies are in several sources. "
            "While one of those is the test set, their items in the others are not trained on.",
            OptirespWarning,
            stacklevel=2,
        )
    return splits
