"""The critical-difference diagram (Demšar, 2006), with bars from the pairwise tests."""

import numpy as np

from optiresp.evaluation import significance
from optiresp.report.analysis.comparison import AT_LEVEL, Comparison
from optiresp.report.analysis.names import name_of
from optiresp.report.figures.chart import COLOURS, GREY, SMALL, Chart, panels, short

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
    critical = significance.critical_difference(count, comparison.runs, comparison.design)
    # Folds share their training rows, so Nemenyi's test says nothing of them.
    independent = comparison.design.unit != "fold"
    if independent and critical <= end - 1:
        row = top + left + 0.2
        axes.plot([1, 1 + critical], [row, row], "k|-", linewidth=1, clip_on=False)
        axes.text(1 + critical, row, "  CD", va="center", fontsize=SMALL)
    axes.set(xlim=(1, end), ylim=(top + left + 0.6, 0), yticks=[])
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.locator_params(axis="x", integer=True, nbins=12)
    gap = f"; critical difference (CD) {critical:.1f}" * independent
    axes.set_xlabel(f"Mean rank (1 is the best){gap}")
    caption = f"Two methods that no bar joins differ {AT_LEVEL} by the pairwise tests."
    if independent:
        caption += " The critical difference is the gap in mean rank that Nemenyi's test needs."
    if count > len(order):
        caption += f" The first {len(order)} of {count} methods are drawn."
    by = "" if comparison.measure.name == "rank" else f": {comparison.measure.words}"
    title = "Critical-difference diagram" if independent else "Mean ranks over the folds"
    return Chart(name, title + by, figure, caption)
