"""Optimisers whose name has passed to a new algorithm, and the names that the old ones keep.

A stored search records the revision that it began with, and goes on with that one.
"""

from collections.abc import Mapping
from typing import Any

from optiresp.errors import InputError
from optiresp.search.checks import split_part

# For each name, the names of its earlier revisions, oldest first. Rows only ever grow.
EARLIER: dict[str, list[str]] = {"auto": ["auto-1", "auto-2"]}


def latest_revision(optimiser: Any) -> int:
    """The revision, from 1, that a search which begins today uses."""
    return len(_earlier(optimiser)) + 1


def at_revision(optimiser: Any, revision: int) -> Any:
    """`optimiser`, with its settings, under the name that stands for that revision today."""
    if revision == latest_revision(optimiser):
        return optimiser
    if revision > latest_revision(optimiser):
        raise InputError(
            f"this search began with revision {revision} of "
            f"'{split_part('optimiser', optimiser)[0]}', which this optiresp lacks. Upgrade it."
        )
    name = _earlier(optimiser)[revision - 1]
    return {**optimiser, "name": name} if isinstance(optimiser, Mapping) else name


def _earlier(optimiser: Any) -> list[str]:
    name, _ = split_part("optimiser", optimiser)
    return EARLIER.get(name, EARLIER.get(name.lower(), [])) if isinstance(name, str) else []
