"""The forest plot: each contrast's difference and interval, beside zero and the margin."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from optiresp.evaluation.contrasts import Contrast
from optiresp.report.analysis.comparison import CONFIDENCE
from optiresp.report.analysis.contrasts import Contrasts
from optiresp.report.analysis.measures import counted
from optiresp.report.analysis.names import name_of
from optiresp.report.figures.chart import COLOURS, GREY, SMALL, Chart, panels, short

_MOST_ROWS = 24
_MOST_PANELS = 3
_BAND = "#e9e9e9"
# The shapes differ too, for print and for colour-blind readers.
_STYLES: dict[str, dict[str, Any]] = {
    "better": {"color": COLOURS[0], "marker": "o"},
    "worse": {"color": COLOURS[1], "marker": "s"},
    "equivalent": {"color": COLOURS[2], "marker": "D"},
    "undecided": {"color": GREY, "marker": "o", "markerfacecolor": "white"},
}


def forest_chart(family: Contrasts, name: str, title: str = "") -> Chart:
    """A panel for each reference, and a row for each method, the best at the top."""
    references = family.references[:_MOST_PANELS]
    cells = {(row.against.name, row.method.name): row.found for row in family.rows}
    first = family.against(references[0])
    merits = {row.method.name: family.measure.sign * row.found.difference for row in first}
    merits[references[0].name] = 0.0
    methods = {r.method.name: r.method for a in references for r in family.against(a)}
    order = sorted(methods, key=lambda method: -merits.get(method, -np.inf))
    drawn = order[:_MOST_ROWS]
    columns = {
        f"Against {short(name_of(against), 30)}": [cells.get((against.name, m)) for m in drawn]
        for against in references
    }
    labels = [short(name_of(methods[method])) for method in drawn]
    cut = f" The best {len(drawn)} of {len(order)} methods are drawn." * (len(order) > len(drawn))
    return _forest(family, labels, columns, name, title, cut)


def sets_forest_chart(sets: Sequence[Contrasts], joined: Contrasts, name: str) -> Chart:
    """The best method over all sets against each reference, with a row for each set."""
    families, columns = [*sets[:_MOST_ROWS], joined], {}
    for reference in joined.references[:_MOST_PANELS]:
        best = joined.against(reference)[0].method
        heading = f"{short(name_of(best), 20)} against {short(name_of(reference), 20)}"
        found = [
            {row.method.name: row.found for row in each.against(reference)} for each in families
        ]
        columns[heading] = [each.get(best.name) for each in found]
    labels = [short(family.dataset) for family in families[:-1]] + ["All"]
    title = f"The best method on each data set: {joined.measure.words}"
    return _forest(joined, labels, columns, name, title, "")


def _forest(
    family: Contrasts,
    labels: list[str],
    columns: dict[str, list[Contrast | None]],
    name: str,
    title: str,
    note: str,
) -> Chart:
    shown, count = family.measure, len(columns)
    width = (2.4 + 2.8 * count + 0.06 * max(map(len, labels))) / count
    figure, all_axes = panels(count, size=(width, 1.5 + 0.24 * len(labels)))
    for axes, (heading, column) in zip(all_axes, columns.items(), strict=True):
        _panel(axes, column, shown.scale, family.margin)
        axes.set_title(heading)
        unit = ", points" * (shown.unit == "%")
        side = "right" if shown.higher_is_better else "left"
        axes.set_xlabel(f"Difference in {shown.words}{unit} ({side} is better)")
        axes.set_yticks(range(len(labels)), labels if axes is all_axes[0] else [""] * len(labels))
    ends = [end for axes in all_axes for end in axes.get_xlim()]
    for axes in all_axes:
        axes.set(xlim=(min(ends), max(ends)), ylim=(len(labels) - 0.4, -0.6))
    seen = {found.verdict for column in columns.values() for found in column if found}
    handles: list[Line2D | Patch] = [
        Line2D([], [], label=verdict, markersize=5, **style)
        for verdict, style in _STYLES.items()
        if verdict in seen
    ]
    if family.margin:
        handles.append(Patch(color=_BAND, label=f"margin of {shown.gap_text(family.margin)}"))
    figure.legend(handles=handles, loc="outside upper center", ncols=5, fontsize=SMALL)
    caption = (
        f"Each line is a {CONFIDENCE} interval. The verdicts are corrected for "
        f"{counted(family.tests, 'contrast')}"
        + ", so a line can miss zero and still be undecided" * (family.tests > 1)
        + f".{note}"
    )
    return Chart(name, title or f"Contrasts: {shown.words}", figure, caption)


def _panel(axes: Axes, column: list[Contrast | None], scale: int, margin: float) -> None:
    if margin:
        axes.axvspan(-margin * scale, margin * scale, color=_BAND, linewidth=0, zorder=0)
    axes.axvline(0, color="black", linewidth=0.8, zorder=1)
    for place, found in enumerate(column):
        if found:
            ends = np.array([found.low, found.difference, found.high]) * scale
            axes.plot(ends, [place] * 3, markevery=[1], markersize=5, **_STYLES[found.verdict])
    axes.use_sticky_edges = False
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.locator_params(axis="x", nbins=6)
    axes.grid(axis="y", linewidth=0.5)
