"""A study's items as its scores count them: one by one, or a row for each subject."""

from typing import Any

import pandas as pd

from optiresp.study.record.stored import StoredStudy

FIELD = "field:"  # in `StoredStudy.items`, begins the name of a covariate or a subgroup's column
_COLUMNS = ["item", "subject", "source", "label"]


def case_names(stored: StoredStudy) -> list[str]:
    """For each item, the name under which it is scored."""
    items = stored.items
    if stored.settings.get("unit") != "subject" or not items:
        return items.get("item", [])
    # With `test_on`, a subject of the training data may have a namesake.
    names: dict[tuple[str, str], str] = {}
    taken: set[str] = set()
    keys = [
        (group, subject or item)
        for item, subject, group in zip(
            items["item"], items["subject"], items["group"], strict=True
        )
    ]
    for key in reversed(dict.fromkeys(keys)):
        names[key] = key[1] + " (in training)" * (key[1] in taken)
        taken.add(key[1])
    return [names[key] for key in keys]


def tables_of(stored: StoredStudy, names: list[str]) -> dict[str, Any]:
    """The `items`, `fields` and `tied` of `Results`."""
    items = pd.DataFrame(stored.items, columns=_COLUMNS)
    fields = pd.DataFrame(
        {k.removeprefix(FIELD): cells for k, cells in stored.items.items() if k.startswith(FIELD)},
        index=items.index,
    )
    if stored.settings.get("unit") == "subject" and names:
        by_case = items.assign(item=names).groupby("item", sort=False)
        items = by_case.agg(
            subject=("subject", "first"),
            source=("source", _agreed),
            label=("label", "first"),
            items=("label", "size"),
        ).reset_index()
        fields = pd.DataFrame(
            {name: cells.groupby(names, sort=False).agg(_agreed) for name, cells in fields.items()}
        )
        fields = fields.reset_index(drop=True).reindex(items.index)
    groups: dict[str, dict[str, None]] = {}
    for name, group in zip(names, stored.items.get("group", ()), strict=False):  # format 1 has none
        groups.setdefault(group, {})[name] = None
    tied = [list(own) for own in groups.values() if len(own) > 1]
    return {"items": items, "fields": fields, "tied": tied}


def _agreed(cells: pd.Series) -> str:
    distinct = set(cells) - {""}
    return "several" if len(distinct) > 1 else next(iter(distinct), "")
