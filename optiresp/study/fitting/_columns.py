"""The columns that the data keeps beside its items, and whose items they are."""

from collections.abc import Sequence

import numpy as np

from optiresp.data import Item
from optiresp.data.sheets.cells import header_key


def headers_of(items: Sequence[Item], ready: Sequence[str] = ()) -> list[str]:
    """`ready` names the columns of a table of features."""
    found = dict.fromkeys([*(header for item in items for header in item.fields), *ready])
    return [*found, *["source"] * ("source" not in found and any(i.source for i in items))]


def header_for(name: str, headers: Sequence[str]) -> str | None:
    """The same, or else the one that differs only in case, spaces or a unit in brackets."""
    alike = [header for header in headers if header_key(header) == header_key(name)]
    return name if name in headers else alike[0] if len(alike) == 1 else None


def cells_of(
    name: str, items: Sequence[Item], table: np.ndarray | None = None, ready: Sequence[str] = ()
) -> list[str] | None:
    """A cell for each item, as text. None if there is no such column."""
    if table is not None and (header := header_for(name, ready)) is not None:
        return [repr(value) for value in table[:, list(ready).index(header)].tolist()]
    # Items from several sheets may each spell the header in their own way.
    spelt = {own: header_for(name, own) for own in {tuple(item.fields) for item in items}}
    if any(header is not None for header in spelt.values()):
        return [item.fields.get(spelt[tuple(item.fields)] or "", "") for item in items]
    if name.lower() == "source" and any(item.source for item in items):
        return [item.source for item in items]
    return None


def subject_keys(items: Sequence[Item]) -> list[str]:
    """An item with no subject is one of its own. A group tells apart two sets' namesakes."""
    return [
        f"{item.group}\n{item.subject}" if item.subject else f"\n\n{row}"
        for row, item in enumerate(items)
    ]
