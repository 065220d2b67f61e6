"""Who took part in a study, and their flow from the files found to the verdicts scored."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from optiresp.report.analysis._clinical import UNKNOWN, Clinic, groups_of
from optiresp.report.table import Cell, Table
from optiresp.study.fitting._covariates import is_numeric, numbers_in

_FEW_NUMBERS = 5


def participants_table(clinic: Clinic) -> Table:
    """A participant is a subject, or an item that has none."""
    results = clinic.results
    items = results.items.loc[clinic.people]
    items = items.assign(who=items["subject"].where(items["subject"] != "", items["item"]))
    items = items if "items" in items else items.assign(items=1)
    known = bool((items["subject"] != "").any())
    sides = [items, *(items[items["label"] == name] for name in results.classes)]
    people = [side.drop_duplicates("who").index for side in sides]
    rows: list[list[Cell]] = [["Items", "", *(f"{side['items'].sum():,}" for side in sides)]]
    if known:
        rows.insert(0, ["Subjects", "", *(f"{len(own):,}" for own in people)])
        each = [_quartiles(side.groupby("who")["items"].sum().to_numpy()) for side in sides]
        rows.append(["Items a subject", "median (IQR)", *each])
    columns = {str(name): cells[clinic.people] for name, cells in results.fields.items()}
    if items["source"].nunique() > 1 and "source" not in map(str.lower, columns):
        columns["Source"] = items["source"]
    for name, cells in columns.items():
        rows += [[name, group, *map(cell, people)] for group, cell in _described(cells)]
    notes = [f"Counts and percentages are of {'subjects' if known else 'items'}."]
    notes += ["IQR is the range of the middle half."] * any("IQR" in str(row[1]) for row in rows)
    if sum(map(len, people[1:])) > len(people[0]):
        notes.append("A subject whose items differ in their labels counts under each.")
    if not len(results.fields.columns):
        notes.append("To describe age, sex or the like here, name those columns under subgroups.")
    header = ["Characteristic", "Group", "All", *results.classes]
    return Table("participants", "Participants", header, rows, notes, stubs=2)


def _described(cells: pd.Series) -> Iterator[tuple[str, Callable[[pd.Index], str]]]:
    """The name of each row, and what it says of some participants."""

    def count(among: pd.Series) -> Callable[[pd.Index], str]:
        return lambda who: f"{among[who].sum():,} ({among[who].mean():.0%})" if len(who) else "0"

    values = pd.Series(numbers_in(cells.tolist()), cells.index)
    if is_numeric(cells.tolist()) and values.nunique() > _FEW_NUMBERS:
        yield "median (IQR)", lambda who: _quartiles(values[who].dropna().to_numpy())
        yield from [(UNKNOWN, count(values.isna()))] * bool(values.isna().any())
        return
    groups = pd.Series(groups_of(cells.tolist()), cells.index)
    yield from ((str(group), count(groups == group)) for group in groups.cat.categories)


def _quartiles(values: np.ndarray) -> str:
    if not len(values):
        return ""
    low, median, high = (f"{float(f'{v:.3g}'):g}" for v in np.quantile(values, [0.25, 0.5, 0.75]))
    return f"{median} ({low} to {high})"


def flow_table(clinic: Clinic) -> Table | None:
    results, method = clinic.results, clinic.method
    if not ((flow := (results.data or {}).get("flow")) and method):
        return None
    items = results.items
    scored = items[items["item"].isin(clinic.evidence.predictions(method)["item"])]

    def sizes(own: pd.DataFrame) -> list[int]:
        count = int(own["items"].sum()) if "items" in own else len(own)
        return [count, len(set(own["subject"]) - {""})]

    found, used = flow["found"], sizes(items.loc[clinic.people])
    files = f", in {found['files']:,} files" * bool(found["files"])
    steps = [(f"Found{files}", [found["items"], found["subjects"]])]
    steps += [(f"Left out: {s['reason']}", [s["items"], s["subjects"]]) for s in flow["left_out"]]
    steps.append(("Used", used))
    if (unscored := [all_ - own for all_, own in zip(used, sizes(scored), strict=True)])[0]:
        steps.append(("Never in a test fold", unscored))
    steps.append(("Scored while held out", sizes(scored)))
    width = 2 if found["subjects"] or used[1] else 1
    rows: list[list[Cell]] = [[step, *counts[:width]] for step, counts in steps]
    notes = ["A subject is left out only if none of its items is used."] * (width > 1)
    title = f"From {'files' if files else 'rows'} to scores"
    return Table("flow", title, ["Step", "Items", "Subjects"][: 1 + width], rows, notes)
