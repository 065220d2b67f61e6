"""The best value so far against the number of evaluations."""

from dataclasses import dataclass, replace
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from optiresp.report.analysis.evidence import Evidence, label_of
from optiresp.report.analysis.measures import fitness_words
from optiresp.report.figures.chart import SMALL, Chart, add_legend, line_style, panels, short
from optiresp.report.figures.scores import spans_decades
from optiresp.study.file.views import FigureSpec
from optiresp.study.method import Method

_MOST_POINTS = 300
_MOST_BANDS = 3


@dataclass(frozen=True)
class _Curve:
    label: str
    counts: np.ndarray
    quartiles: np.ndarray  # (3, counts)
    style: dict[str, Any]


def best_so_far(evidence: Evidence, method: Method) -> tuple[np.ndarray, np.ndarray]:
    """Evaluation counts, and each run's best value by then (runs, counts); NaN before any.

    A run that stopped early keeps its last value. Runs under way count only if none has finished.
    """
    trials = evidence.trials(method)
    runs = trials["repeat"].to_numpy(int) * method.folds + trials["fold"].to_numpy(int)
    numbers, values = trials["number"].to_numpy(int), trials["value"].to_numpy(float)
    finished = set(evidence.entries[method.name].runs)
    keep_best = np.fmin if method.directions[0] == "minimise" else np.fmax
    counts = np.unique(np.linspace(1, numbers.max() + 1, _MOST_POINTS).round().astype(int))
    curves = []
    for run, at in pd.Series(runs).groupby(runs).indices.items():
        if run in finished or not finished:
            found = np.where(np.isfinite(values[at]), values[at], np.nan)
            best = np.append(np.nan, keep_best.accumulate(found))
            curves.append(best[np.searchsorted(numbers[at], counts)])
    return counts, np.array(curves).reshape(-1, len(counts))


def convergence_chart(evidence: Evidence, spec: FigureSpec, methods: list[Method]) -> Chart | None:
    by_objective: dict[str, list[_Curve]] = {}
    for place, method in enumerate(methods):
        counts, runs = best_so_far(evidence, method)
        if len(runs := runs[~np.isnan(runs).all(axis=1)]):
            # Undefined until every run has a value, so that the curve never gets worse.
            quartiles = np.quantile(runs, [0.25, 0.5, 0.75], axis=0)
            style = line_style(place, marker=len(counts) == 1)
            curve = _Curve(label_of(method), counts, quartiles, style)
            by_objective.setdefault(method.objectives[0], []).append(curve)
    curves = [curve for alike in by_objective.values() for curve in alike]
    if not curves:
        return None
    spread = any((curve.quartiles[0] < curve.quartiles[2]).any() for curve in curves)
    # More bands than this merge into grey, so each then gets a panel of its own.
    apart = spread and max(map(len, by_objective.values())) > _MOST_BANDS
    figure, together, alone = _convergence_panels(len(by_objective), len(curves) * apart)
    handles = []
    for axes, (objective, alike) in zip(together, by_objective.items(), strict=True):
        handles += [_draw_curve(axes, curve, band=not apart) for curve in alike]
        drawn = np.concatenate([curve.quartiles.ravel() for curve in alike])
        positive = np.nanmin(drawn) > 0
        axes.set_yscale(spec.yscale or ("log" if spans_decades(drawn) else "linear"))
        if spec.yscale == "log" and not positive:
            axes.set_yscale("symlog", linthresh=1e-8)
        axes.set_xscale(spec.xscale or "linear")
        axes.set(xlabel="Evaluations", ylabel=short(f"Best so far: {fitness_words(objective)}", 50))
        if spec.xscale != "log":
            axes.locator_params(axis="x", integer=True)
        axes.grid(axis="y")
        if apart:
            _draw_apart(alone[len(handles) - len(alike) : len(handles)], alike, axes.get_yscale())
    add_legend(figure, handles, [curve.label for curve in curves], at_top=apart)
    caption = f"The median over {evidence.unit}s, with a band between the quartiles."
    if apart:
        caption = (
            f"Above, each method's median over {evidence.unit}s. Below, each again with a band "
            "between its quartiles."
        )
    if evidence.classifier:
        caption += " This is the validation fitness that a search chose by, not a held-out score."
    return Chart(spec.name, spec.title or "Convergence", figure, caption)


def _convergence_panels(large: int, small: int) -> tuple[Figure, list[Axes], list[Axes]]:
    """A panel for each objective, and under those, one for each of `small` methods."""
    figure, together = panels(large, across=2, size=(5.6, 3.8) if large == 1 else (4.0, 3.2))
    if not small:
        return figure, together, []
    down = ceil(small / 5)
    across = ceil(small / down)
    width, height = figure.get_size_inches()
    figure.clear()
    figure.set_size_inches(max(width, 1.3 * across), height + 1.3 * down)
    halves = figure.add_gridspec(2, height_ratios=[height, 1.4 * down])
    upper = halves[0].subgridspec(ceil(large / 2), min(large, 2))
    lower = halves[1].subgridspec(down, across)
    together = [figure.add_subplot(upper[place]) for place in range(large)]
    return figure, together, [figure.add_subplot(lower[place]) for place in range(small)]


def _draw_curve(axes: Axes, curve: _Curve, *, band: bool) -> Line2D:
    low, middle, high = curve.quartiles
    if band:
        shade = {"color": curve.style["color"], "alpha": 0.22, "linewidth": 0}
        axes.fill_between(curve.counts, low, high, step="post", **shade)
    return axes.step(curve.counts, middle, where="post", **curve.style)[0]


def _draw_apart(panel_list: list[Axes], curves: list[_Curve], scale: str) -> None:
    for axes, curve in zip(panel_list, curves, strict=True):
        if axes is not panel_list[0]:
            axes.sharey(panel_list[0])
        _draw_curve(axes, replace(curve, style=curve.style | {"linestyle": "-"}), band=True)
        axes.set_yscale(scale)
        axes.set_title(short(curve.label, 18, lines=2), fontsize=SMALL)
        place = axes.get_subplotspec()
        first = axes is panel_list[0] or (place is not None and place.is_first_col())
        axes.tick_params(labelsize=SMALL - 1, labelleft=first)
        axes.locator_params(axis="x", integer=True, nbins=3)
        axes.grid(axis="y")
