"""Demšar's (2006) diagram of mean ranks, with bars from the pairwise tests.

It has no critical difference: that belongs to Nemenyi's test, which the bars do not follow.
"""

import numpy as np

from optiresp.evaluation import significance
from optiresp.report.analysis.comparison import AT_LEVEL, Comparison
from optiresp.report.analysis.names import name_of
from optiresp.report.figures.chart import COLOURS, GREY, Chart, panels, short
from optiresp.report.tables.comparisons import described

_MOST_METHODS = 14


def joined_spans(separated: np.ndarray) -> list[tuple[int, int]]:
    """Spans of neighbours, first to last, such that every pair outside a span is separated."""
    spans: list[tuple[int, int]] = []
    for first in range(len(separated)):
        last = int(np.flatnonzero(~separated[first])[-1])
        if last > first and not (spans and spans[-1][1] >= last):
            spans.append((first, last))
    return spans


def ranks_chart(comparison: Comparison, name: str) -> Chart | None:
    count = len(comparison.methods)
    if count < 2 or comparison.runs < 2:
        return None
    ranks = significance.mean_ranks(comparison.merits)
    order = np.argsort(ranks, kind="stable")[:_MOST_METHODS]
    bars = joined_spans((comparison.beats | comparison.beats.T)[np.ix_(order, order)])
    left = (len(order) + 1) // 2
    top = 0.7 + 0.45 * len(bars)  # rows count downwards from the axis
    end = count if count == len(order) else max(2, int(np.ceil(ranks[order[-1]])))
    figure, (axes,) = panels(size=(7.2, 1.1 + 0.2 * (top + left)))
    for place, method in enumerate(order):
        on_left = place < left
        row = top + (place if on_left else len(order) - 1 - place)
        edge = 1 - 0.03 * (end - 1) if on_left else end + 0.03 * (end - 1)
        path = [ranks[method], ranks[method], edge], [0, row, row]
        axes.plot(*path, color=GREY, linewidth=0.8, clip_on=False)
        text = f" {short(name_of(comparison.methods[method]))} ({ranks[method]:.1f}) "
        axes.text(edge, row, text, ha="right" if on_left else "left", va="center")
    for row, ends in enumerate(bars):
        bar = ranks[order[list(ends)]], [0.5 + 0.45 * row] * 2
        axes.plot(*bar, color=COLOURS[0], linewidth=4, solid_capstyle="round", clip_on=False)
    axes.set(xlim=(1, end), ylim=(top + left + 0.6, 0), yticks=[])
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.locator_params(axis="x", integer=True, nbins=12)
    axes.set_xlabel("Mean rank (1 is the best)")
    caption = (
        f"Two methods that no bar joins differ {AT_LEVEL}, by the "
        f"{described(comparison.unit, comparison.measure)}, after Holm's correction for all pairs."
    )
    if count > len(order):
        caption += f" The first {len(order)} of {count} methods are drawn."
    by = "" if comparison.measure.name == "rank" else f": {comparison.measure.words}"
    return Chart(name, f"Mean ranks over the {comparison.unit}s{by}", figure, caption)
