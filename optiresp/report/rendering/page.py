"""report.html: one file, with no script, that asks the network for nothing."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from optiresp.report.contents import Contents
from optiresp.report.rendering._folders import hiding_folders
from optiresp.report.rendering.fitting import Fit, fit
from optiresp.report.rendering.text import is_claim
from optiresp.report.table import Cell, Table, cell_text
from optiresp.report.words.finding import finding
from optiresp.report.words.methods import methods_paragraphs
from optiresp.report.words.omissions import failed_trials, failures_table, left_out
from optiresp.study.record.folder import SETS, TEST_ON
from optiresp.study.record.results import Results

_MOST_ROWS = 150
_MOST_SOURCES = 20
# In ems of the widest usual font, for a window of 1,280 pixels.
_ROOM, _GAP, _LONGEST_TEXT = 76, 1.1, 14
_OPENING = ("contrasts", "forest")  # the figures that stand beside the finding


@dataclass(frozen=True)
class Picture:
    """A saved figure."""

    name: str
    title: str
    caption: str
    inches: float  # its width
    png: bytes

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{b64encode(self.png).decode()}"


def render_page(contents: Contents, tables: Sequence[Table], pictures: Sequence[Picture]) -> str:
    results = contents.results
    environment = Environment(
        loader=PackageLoader("optiresp.report.rendering", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=hiding_folders(results),
    )
    environment.filters["cell"] = cell_text
    environment.filters["fitted"] = _fitted
    environment.tests["claim"] = is_claim
    return environment.get_template("page.html").render(
        name=results.name,
        description=results.settings.get("description") or "",
        finding=finding(contents),
        caveats=contents.evidence.caveats,
        notices=left_out(results) + failed_trials(results) + contents.evidence.notices,
        failures=failures_table(results),
        data=_audit(results),
        other_reports={
            name: quote(f"{folder}/{name}/report.html")
            for folder, parts in ((SETS, results.sets), (TEST_ON, results.tested_on))
            for name in parts
        },
        tables=tables,
        opening=[picture for picture in pictures if picture.name.startswith(_OPENING)][:1],
        pictures=pictures,
        methods=methods_paragraphs(contents),
        most_rows=_MOST_ROWS,
    )


def _fitted(table: Table) -> Fit:
    """In one piece if it can be: as it is, or with each spread under its mean."""
    ways = (fit(table, _ROOM, _GAP, _LONGEST_TEXT, stacked=stacked) for stacked in (False, True))
    return min(ways, key=lambda way: len(way.blocks))


def _audit(results: Results) -> dict[str, Any] | None:
    data = results.data
    if not data:
        return None
    counts = pd.DataFrame([data["classes"]], index=["All"])[results.classes]
    sizes = {key: data[key] for key in ("items", "recordings", "subjects") if data.get(key)}
    if data.get("trained_on"):  # its audit counts the training data too
        counts = pd.DataFrame([data["splits"]["test"]], index=["All"])
        counts = counts.reindex(columns=results.classes, fill_value=0)
        sizes = {"items": sum(data["splits"]["test"].values())}
    elif results.items["source"].nunique() > 1:
        sources = results.items["source"].replace("", "unknown")
        by_source = pd.crosstab(sources, results.items["label"])
        largest = by_source.sum(axis=1).nlargest(_MOST_SOURCES).index
        by_source = by_source.reindex(index=largest, columns=results.classes, fill_value=0)
        counts = pd.concat([by_source, counts])
    rows = [[str(source), *row, sum(row)] for source, *row in counts.itertuples()]
    omitted: list[list[Cell]] = [
        [str(e["file"]), str(e["reason"])] for e in data.get("left_out", [])
    ]
    for kind in ("column", "worksheet"):
        unread = data.get(f"left_out_{kind}s", [])
        omitted[:0] = [[f"The {kind} {entry['name']}", str(entry["reason"])] for entry in unread]
    return {
        "name": data.get("name", ""),
        "synthetic": bool(data.get("synthetic")),
        "sizes": sizes,
        "trained_on": data.get("trained_on") or "",
        "credit": data.get("credit") or "",
        "warnings": data.get("warnings", []),
        "classes": Table("", "Items by class", ["Source", *results.classes, "Total"], rows),
        "left_out": Table("", "Left out", ["What", "Reason"], omitted),
    }
