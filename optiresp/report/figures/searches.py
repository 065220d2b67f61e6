"""Figures of the searches: Pareto fronts, features chosen and what mattered."""

import re
from collections import Counter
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
from optiresp.report.tables._importance import study_importance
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


def _has_weights(evidence: Evidence, method: Method) -> bool:
    return any((each or {}).get("weights") for each in evidence.runs(method).get("details", []))


def weights_chart(evidence: Evidence, methods: Sequence[Method]) -> Chart | None:
    weighing = [method for method in methods if _has_weights(evidence, method)]
    if not weighing:
        return None
    # Weights from different models or features share no scale, so the first method leads.
    kinds = [(m.model, m.features, m.weigh, m.subset, m.search_of is None) for m in weighing]
    alike = [method for method, kind in zip(weighing, kinds, strict=True) if kind == kinds[0]]
    chosen = chosen_columns(evidence, alike)
    users = listed(list(map(label_of, alike)))
    if alike[0].weigh == "families" and (chart := _families_chart(evidence, alike, users)):
        return chart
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


def _families_chart(evidence: Evidence, methods: Sequence[Method], users: str) -> Chart | None:
    """What the searches tuned: a weight for each family, not for each column."""
    sizes = Counter(methods[0].weighing.get("groups", ()))
    families = [family for family in sizes if f"weight_of_{family}" in methods[0].space]
    chosen = [params for method in methods for params in evidence.runs(method)["params"] if params]
    if not (families and chosen):
        return None
    figure, (axes,) = panels(size=(6.4, 1.0 + 0.28 * len(families)))
    labels = []
    for row, family in enumerate(families):
        kept = [p.get(f"weight_of_{family}", 1.0) for p in chosen if p.get(f"keep_{family}", 1)]
        axes.plot(kept, [row] * len(kept), "o", color=COLOURS[0], alpha=0.5, markeredgewidth=0)
        if kept:
            axes.plot(np.median(kept), row, "k|", markersize=11, markeredgewidth=1.6)
        off = f"; off in {len(chosen) - len(kept)} of {len(chosen)}" * (len(kept) < len(chosen))
        labels.append(f"{short(family, 28)} ({counted(sizes[family], 'column')}{off})")
    axes.axvline(1, color=GREY, linestyle=":", linewidth=1.1)
    axes.set_xscale("log", base=2)
    axes.set_yticks(range(len(families)), labels, fontsize=SMALL)
    axes.set(xlabel="Weight", ylim=(len(families) - 0.4, -0.6))
    axes.grid(axis="x")
    caption = (
        f"The weight that {users} gave to each family of features: a dot for the best trial of "
        "each search, and a bar at their median. The dotted line, at 1, is no weighting. The "
        "table of feature weights has each column's."
    )
    return Chart("weights", "Tuned weights of the feature families", figure, caption)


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
    found = study_importance(evidence, methods)
    if found is None or not found.sure:
        return None
    top = found.shares.head(_MOST_BARS)
    figure, (axes,) = panels(size=(6.4, 1.0 + 0.2 * len(top)))
    axes.barh(range(len(top)), 100 * top, color=COLOURS[0])
    axes.set_yticks(range(len(top)), [short(name) for name in top.index], fontsize=SMALL)
    axes.set(xlabel="Share of the explained variation (%)", ylim=(len(top) - 0.4, -0.6))
    axes.grid(axis="x")
    return Chart("importance", "Parameter importance", figure, found.basis)
