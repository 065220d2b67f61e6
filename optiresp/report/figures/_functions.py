"""Figures with a panel for each function: convergence and box plots; and the diversity."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullLocator

from optiresp.report.analysis.benchmark_errors import SOLVED, Errors
from optiresp.report.analysis.names import name_of
from optiresp.report.figures.chart import SMALL, Chart, add_legend, line_style, panels, short
from optiresp.report.figures.scores import spans_decades
from optiresp.search.problems._designs import INFEASIBLE
from optiresp.study.file.views import FigureSpec

_MOST_PANELS = 60


def curves_chart(errors: Errors, spec: FigureSpec) -> Chart:
    figure, each = _panels(errors, "Error")
    log = spec.yscale != "linear"
    for axes, places in each:
        curves = np.nanmedian(errors.progress[:, places], axis=(1, 2))
        if log and spec.xscale != "log":  # the first few random points would take up the axis
            curves[:, errors.counts < np.nanmin(errors.spent[:, places]) / 100] = np.nan
        if errors.are_designs[places].any():
            curves[curves >= INFEASIBLE / 2] = np.nan
        draw_curves(axes, errors, curves.clip(SOLVED) if log else curves, places, spec.xscale)
        if log:
            _decades(axes)
    for axes, _ in each[-_across(len(each)) :]:
        axes.set_xlabel("Evaluations")
    add_legend(figure, each[0][0].lines, list(map(name_of, errors.methods)))
    caption = f"The median of the least error so far{f', floored at {SOLVED:g}' * log}."
    caption += " Lines begin at 1% of the budget." * (log and spec.xscale != "log")
    if errors.lack_optima.any():
        caption += " Where no optimum was given, the least value that any run found stands for it."
    if errors.are_designs.any():
        caption += " With constraints, a line begins once most runs have a feasible point."
    title = spec.title or f"Convergence: {', '.join(errors.suites)}"
    return Chart(spec.name, title, figure, caption + _cut(errors))


def boxes_chart(errors: Errors, spec: FigureSpec) -> Chart:
    figure, each = _panels(errors, "Error")
    colours = [line_style(place)["color"] for place in range(len(errors.names))]
    spots = np.arange(len(colours)) + 1
    for axes, places in each:
        most = INFEASIBLE if errors.are_designs[places].any() else np.inf
        runs = [own[own < most] for own in errors.final[:, places]]
        floored = np.concatenate(runs).clip(SOLVED)
        wide = spans_decades(floored) and np.concatenate(runs).min() >= 0
        if log := (spec.yscale == "log" if spec.yscale else wide):
            runs = [own.clip(SOLVED) for own in runs]
        _boxes(axes, runs, colours)
        axes.set_xticks(spots, map(str, spots), fontsize=SMALL - 2)
        axes.tick_params(axis="x", length=0)
        axes.set_xlim(0.4, len(spots) + 0.6)
        if log:
            _decades(axes)
    labels = [f"{spot}: {name_of(m)}" for spot, m in zip(spots, errors.methods, strict=True)]
    add_legend(figure, [Patch(color=colour, alpha=0.5) for colour in colours], labels)
    caption = (
        "The runs' final errors. A box spans the quartiles, with a line at the median. Whiskers "
        f"reach the furthest run within 1.5 boxes. On a log axis, errors are floored at {SOLVED:g}."
    )
    caption += " Runs with no feasible point are left out." * bool(errors.are_designs.any())
    title = spec.title or f"Box plots: {', '.join(errors.suites)}"
    return Chart(spec.name, title, figure, caption + _cut(errors))


def diversity_chart(errors: Errors, spec: FigureSpec) -> Chart | None:
    """A panel for each suite; or for each function, if the view names some."""
    groups = errors.rows if "function" in spec.where else errors.suites
    curves = {label: list(_diversities(errors, places)) for label, places in groups.items()}
    curves = {label: own for label, own in curves.items() if any(map(len, own))}
    if not curves:
        return None
    size = (5.0, 3.4) if len(curves) == 1 else (3.2, 2.5)
    figure, panel_list = panels(len(curves), across=2 if len(curves) < 5 else 3, size=size)
    for axes, (label, own) in zip(panel_list, curves.items(), strict=True):
        for place, curve in enumerate(own):
            axes.plot(np.linspace(0, 100, len(curve)), curve.clip(SOLVED), **line_style(place))
        axes.set(title=short(label), xlabel="Budget spent (%)", ylabel="Diversity")
        if spec.yscale == "linear":
            axes.set_ylim(bottom=0)
        else:
            _decades(axes)
        axes.grid(axis="y")
    add_legend(figure, panel_list[0].lines, list(map(name_of, errors.methods)))
    caption = (
        "The mean distance from their centre of the latest population's worth of points that were "
        "evaluated, as a share of the box's diagonal: the median over problems and runs, floored "
        f"at {SOLVED:g}. Random points have about 0.28. A line that rises again shows a restart."
    )
    return Chart(spec.name, spec.title or "Diversity of the population", figure, caption)


def draw_curves(
    axes: Axes, errors: Errors, curves: np.ndarray, places: list[int], scale: str | None
) -> None:
    """A line for each optimiser, which ends where its budget does."""
    budgets = np.nanmax(errors.spent[:, places], axis=(1, 2))
    for place, (budget, curve) in enumerate(zip(budgets, curves, strict=True)):
        end = int(np.searchsorted(errors.counts, budget)) + 1
        axes.plot(errors.counts[:end], curve[:end], **line_style(place, marker=end == 1))
    if scale == "log":
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.grid(axis="y")


def _boxes(axes: Axes, runs: list[np.ndarray], colours: list[str]) -> None:
    """Not by `boxplot`, whose seven artists a box are slow to draw in thirty panels."""
    for spot, (own, colour) in enumerate(zip(runs, colours, strict=True), 1):
        if not len(own):
            continue
        low, middle, high = np.quantile(own, [0.25, 0.5, 0.75])
        near = (own >= low - 1.5 * (high - low)) & (own <= high + 1.5 * (high - low))
        left, right = spot - 0.35, spot + 0.35
        line: dict[str, Any] = {"color": colour, "linewidth": 0.9}
        axes.fill([left, right, right, left], [low, low, high, high], alpha=0.4, **line)
        ends = [min([low, *own[near]]), low, np.nan, high, max([high, *own[near]])]
        axes.plot([*[spot] * 5, np.nan, left, right], [*ends, np.nan, middle, middle], **line)
        if not near.all():
            axes.plot([spot] * (~near).sum(), own[~near], "+", color=colour, markersize=3)


def _diversities(errors: Errors, places: list[int]) -> Iterator[np.ndarray]:
    for own in errors.details[:, places]:
        runs = [details["diversity"] for details in own.ravel() if details.get("diversity")]
        whole = [run for run in runs if len(run) == max(map(len, runs))]
        yield np.median(whole, axis=0) if whole else np.empty(0)


def _across(count: int) -> int:
    return 3 if count in (5, 6, 9) else 5 if count > 24 else min(count, 4)


def _panels(errors: Errors, label: str) -> tuple[Figure, list[tuple[Axes, list[int]]]]:
    rows = list(errors.rows.items())[:_MOST_PANELS]
    size = (3.4, 2.6) if len(rows) < 3 else (2.1, 1.7)
    figure, panel_list = panels(len(rows), across=_across(len(rows)), size=size)
    for axes, (title, _) in zip(panel_list, rows, strict=True):
        axes.set_title(short(title, 26))
        axes.tick_params(labelsize=SMALL - 1)
    for axes in panel_list[:: _across(len(rows))]:
        axes.set_ylabel(label)
    return figure, [(axes, places) for axes, (_, places) in zip(panel_list, rows, strict=True)]


def _decades(axes: Axes) -> None:
    """A log axis between whole powers of ten, so that even a short range has ticks."""
    low, high = axes.dataLim.intervaly
    if not 0 < low <= high < np.inf:
        return
    axes.set_ylim(10 ** np.floor(np.log10(low * 0.8)), 10 ** np.ceil(np.log10(high * 1.01)))
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(numticks=5))
    axes.yaxis.set_minor_locator(NullLocator())


def _cut(errors: Errors) -> str:
    more = len(errors.rows) > _MOST_PANELS
    return f" The first {_MOST_PANELS} of {len(errors.rows)} functions are drawn." * more
