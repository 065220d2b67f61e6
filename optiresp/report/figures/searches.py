"""Figures of the searches: Pareto fronts, features chosen and what mattered."""

import re
import warnings
from collections.abc import Sequence
from itertools import combinations
from math import ceil

import numpy as np
import pandas as pd

from optiresp.report.analysis.evidence import Evidence, label_of
from optiresp.report.analysis.measures import counted, listed
from optiresp.report.figures.chart import (
    COLOURS,
    GREY,
    SMALL,
    Chart,
    add_legend,
    line_style,
    panels,
    short,
)
from optiresp.report.figures.importance import importance
from optiresp.report.tables.searches import chosen_columns, fronts, objective_columns
from optiresp.study.method import Method

_MOST_LABELS = 30
_MOST_BARS = 20


def diagnostics_chart(evidence: Evidence, methods: Sequence[Method]) -> Chart | None:
    """What an optimiser recorded about itself in each iteration, such as MCMBO's K."""
    traces: dict[str, list[list[float]]] = {}
    for method in methods:
        for details in evidence.runs(method).get("details", []):
            for name, values in (details or {}).get("diagnostics", {}).items():
                if len(values) > 1:
                    traces.setdefault(f"{label_of(method)}: {name}", []).append(values)
    if not traces:
        return None
    titles = list(traces)[:6]
    figure, panel_list = panels(len(titles), size=(4.0 if len(titles) < 3 else 2.8, 2.6))
    for axes, title in zip(panel_list, titles, strict=True):
        for values in traces[title][:25]:
            axes.plot(np.arange(len(values)) + 1, values, color=COLOURS[0], alpha=0.6, linewidth=1)
        axes.set(title=short(title), xlabel="Iteration")
        axes.locator_params(axis="x", integer=True)
    caption = (
        f"What the optimisers recorded in each iteration, with a line for each {evidence.unit}."
    )
    return Chart("diagnostics", "Inside the optimisers", figure, caption)


def pareto_chart(evidence: Evidence, methods: Sequence[Method]) -> Chart | None:
    """`methods` share their objectives."""
    found = [(m, parts) for m in methods if (parts := fronts(evidence, m))]
    if not found:
        return None
    names, columns = methods[0].objectives, objective_columns(methods[0])
    pairs = list(combinations(range(len(columns)), 2))[:6]
    figure, panel_list = panels(len(pairs), size=(5.2, 3.8) if len(pairs) == 1 else (3.0, 2.8))
    for axes, (up, across) in zip(panel_list, pairs, strict=True):
        handles = []
        for place, (method, parts) in enumerate(found):
            style = line_style(place, marker=True)
            style["linewidth"] = 0.9 if len(pairs) == 1 else 0
            # A row of NaN lifts the pen between one front and the next.
            points = np.vstack([r for p in parts for r in (p[columns], [np.nan] * len(columns))])
            # With two objectives, the steps bound the region that the front dominates.
            style["drawstyle"] = "steps-pre" if method.directions[0] == "minimise" else "steps-post"
            handles += axes.plot(points[:, across], points[:, up], **style)
        axes.set_xlabel(short(f"{names[across]} ({methods[0].directions[across]})"))
        axes.set_ylabel(short(f"{names[up]} ({methods[0].directions[up]})"))
        if np.nanmax(points[:, across] % 1) == 0:  # a count, such as that of the columns
            axes.locator_params(axis="x", integer=True)
        axes.grid()
    add_legend(figure, handles, [label_of(method) for method, _ in found])
    caption = "Each method's non-dominated trials, over all repeats."
    if evidence.classifier:
        caption = "The non-dominated trials of each fold's search, by their validation scores."
    return Chart("pareto", "Pareto front", figure, caption)


def weights_chart(evidence: Evidence, methods: Sequence[Method]) -> Chart | None:
    weighing = [method for method in methods if not chosen_columns(evidence, [method]).empty]
    if not weighing:
        return None
    # Weights from different models or features share no scale, so the first method leads.
    kinds = [(m.model, m.features, m.weigh, m.subset, m.search_of is None) for m in weighing]
    alike = [method for method, kind in zip(weighing, kinds, strict=True) if kind == kinds[0]]
    chosen = chosen_columns(evidence, alike)
    users = listed(list(map(label_of, alike)))
    if alike[0].weigh != "none" and (chosen["weight"] != 1).any():
        return _profile_chart(evidence, chosen, users, subset=alike[0].subset)
    runs = chosen["run"].nunique()
    tally = chosen.groupby("feature", sort=False)["weight"].agg(["size", "mean"])
    top = tally.sort_values(["size", "mean"], ascending=False, kind="stable").head(_MOST_BARS)
    weighted = bool((chosen["weight"] != 1).any())
    figure, panel_list = panels(1 + weighted, size=(3.6 if weighted else 5.4, 1 + 0.2 * len(top)))
    bars, rows = panel_list[0], np.arange(len(top))
    bars.barh(rows, top["size"], color=COLOURS[0])
    bars.set_yticks(rows, [short(name) for name in top.index], fontsize=SMALL)
    bars.locator_params(axis="x", integer=True)
    bars.set_xlabel(f"Times chosen, in {counted(runs, 'selection')}")
    title = "Features chosen"
    caption = (
        f"The {len(top)} most often chosen of the {counted(len(tally), 'feature')} used by {users}."
    )
    if weighted:
        dots, each = panel_list[1], chosen[chosen["feature"].isin(top.index)]
        at = top.index.get_indexer(each["feature"])
        dots.plot(each["weight"], at, "o", color=COLOURS[0], alpha=0.45, markeredgewidth=0)
        dots.plot(top["mean"], rows, "k|", markersize=9, markeredgewidth=1.6)
        dots.set(xlabel="Weight", yticks=[])
        title += " and their weights"
        caption += " A dot for each weight, and a bar at the mean."
    for axes in panel_list:
        axes.set_ylim(len(top) - 0.4, -0.6)
        axes.grid(axis="x")
    return Chart("weights", title, figure, caption)


def _profile_chart(evidence: Evidence, chosen: pd.DataFrame, users: str, *, subset: bool) -> Chart:
    """Every feature in order, so that families and neighbouring bands stand together."""
    names = sorted(chosen["feature"].unique(), key=_counting_order)
    runs = pd.factorize(chosen["run"])[0]
    weights = np.zeros((runs.max() + 1, len(names)))
    weights[runs, pd.Index(names).get_indexer(chosen["feature"])] = chosen["weight"]
    rows, step = np.arange(len(names)), ceil(len(names) / _MOST_LABELS)
    figure, (axes,) = panels(size=(6.4, 1.0 + 0.2 * min(len(names), _MOST_LABELS)))
    low, high = np.quantile(weights, [0.25, 0.75], axis=0)
    axes.barh(rows, high - low, 1 if step > 1 else 0.4, low, color=COLOURS[0], alpha=0.3)
    axes.plot(weights.mean(axis=0), rows, "o", color=COLOURS[0], markersize=5 if step == 1 else 2.5)
    axes.axvline(1, color=GREY, linestyle=":", linewidth=1.1)
    axes.set_yticks(rows[::step], [short(name) for name in names[::step]], fontsize=SMALL)
    axes.set(xlabel="Weight", xlim=(0, None), ylim=(len(names) - 0.4, -0.6))
    axes.grid(axis="x")
    caption = (
        f"The weights that {users} gave to {counted(len(names), 'feature')}: a dot at the mean "
        f"over {evidence.unit}s, and a band between the quartiles. The dotted line, at 1, is no "
        "weighting."
    )
    if subset or not weights.all():
        caption += " A feature that is switched off counts as 0, and is not drawn if it always was."
    return Chart("weights", "Tuned feature weights", figure, caption)


def _counting_order(name: str) -> str:
    """So that band_2 comes before band_10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(9), name)


def importance_chart(evidence: Evidence, methods: Sequence[Method]) -> Chart | None:
    """For the methods that search the same space as the first one."""
    aim = (methods[0].space, methods[0].model, methods[0].objectives)
    alike = [m for m in methods if (m.space, m.model, m.objectives) == aim]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # with few trials, some are in every tree's sample
        found = importance(pd.concat([evidence.trials(method) for method in alike]), methods[0])
    if found is None:
        return None
    top = found.shares.head(_MOST_BARS)
    figure, (axes,) = panels(size=(6.4, 1.0 + 0.2 * len(top)))
    axes.barh(range(len(top)), 100 * top, color=COLOURS[0])
    axes.set_yticks(range(len(top)), [short(name) for name in top.index], fontsize=SMALL)
    axes.set(xlabel="Share of the explained variation (%)", ylim=(len(top) - 0.4, -0.6))
    axes.grid(axis="x")
    caption = (
        f"From a forest fitted to {counted(found.trials, 'trial')} of "
        f"{listed([label_of(method) for method in alike])}. It predicts "
        f"{max(found.explained, 0):.0%} of the variation in the rank of trials that it did not see"
        f"{', so these shares are mostly noise' * (found.explained < 0.2)}."
    )
    return Chart("importance", "Parameter importance", figure, caption)
