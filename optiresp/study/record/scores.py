"""A study's scores by fold, and their means by method."""

import numpy as np
import pandas as pd

from optiresp.evaluation._operating import OperatingPoint
from optiresp.evaluation.metrics import METRICS, positions, score
from optiresp.evaluation.spread import deviation
from optiresp.study._traits import TRAITS, KindName
from optiresp.study.record._benchmark_runs import benchmark_runs
from optiresp.study.record.results import Results

RUN = ["method", "repeat", "fold"]


def fold_scores(results: Results) -> pd.DataFrame:
    """A row for each finished fold: method, repeat, fold, then every metric as a fraction.

    A study without data has `best_value` in place of the metrics, and a benchmark `aocc` too.
    """
    if TRAITS[results.kind].has_data:
        return scores_by(results, results.predictions, RUN)
    if results.problems:
        runs = benchmark_runs(results).rename(columns={"error": "best_value"})
        return runs[[*RUN, "best_value", "aocc"]]
    return results.runs.reindex(columns=[*RUN, "best_value"]).astype({"best_value": float})


def _means(kind: KindName, scores: pd.DataFrame) -> pd.DataFrame:
    """The summary's numbers, by method."""
    by_method = scores.groupby("method", observed=True)
    if kind == "classifier":
        return by_method[[name for name in scores if name in METRICS]].mean()
    if kind == "objective":
        return by_method["best_value"].agg(best_value="mean", sd=deviation, min="min", max="max")
    errors = scores.groupby(["fold", "method"], observed=True)["best_value"].mean()
    ranks = errors.groupby("fold").rank().groupby("method", observed=True).mean()
    medians, areas = by_method["best_value"].median(), by_method["aocc"].mean()
    return pd.DataFrame({"mean_rank": ranks, "median_error": medians, "aocc": areas})


def scores_by(results: Results, predictions: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Every metric, within each set of `predictions` that agree on the columns `keys`."""
    rows, points = [], _operating_points(results)
    if len(predictions):
        classes, positive = results.classes, (results.data or {}).get("positive")
        labels, predicted = (_codes(predictions[name], classes) for name in ("label", "predicted"))
        probabilities = predictions[[f"p_{name}" for name in classes]].to_numpy(dtype=float)
        groups = predictions.groupby(keys, sort=False, observed=True).indices
        for key, at in sorted(groups.items(), key=lambda group: group[1][0]):
            scores = score(labels[at], predicted[at], probabilities[at], classes, positive, points)
            rows.append([*(key if len(keys) > 1 else [key]), *scores.values()])
    names = [*METRICS, *points]
    return pd.DataFrame(rows, columns=[*keys, *names]).astype(dict.fromkeys(names, float))


def _operating_points(results: Results) -> list[str]:
    """Those that a method or a view names."""
    named = [name for m in results.methods for name in (*m.metrics, m.tune_by, m.threshold)]
    for view in (v for key in ("tables", "figures") for v in results.settings.get(key) or ()):
        named += [view.get("metric"), *view.get("metrics", ())]
    return list(dict.fromkeys(name for name in named if name and OperatingPoint.named(name)))


def summary(results: Results) -> pd.DataFrame:
    """What summary.csv holds: a row a method; with several data sets, for each of them."""
    if not results.sets and not results.tested_on:
        return own_summary(results)
    return by_dataset({name: own_summary(part) for name, part in results.parts.items()})


def by_dataset(frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The frames stacked, with their keys as the first column."""
    filled = {name: frame for name, frame in frames.items() if len(frame)} or frames
    stacked = pd.concat(filled, names=["dataset", None])
    return stacked.reset_index("dataset").reset_index(drop=True)


def own_summary(results: Results) -> pd.DataFrame:
    """A row a method, in the study's order.

    A mean is over the folds in which it is defined. Times stay out, so that the file depends on
    the seed alone.
    """
    scores = fold_scores(results)
    names = [method.name for method in results.methods]
    table = _means(results.kind, scores).reindex(names)
    table["runs"] = scores.groupby("method", observed=True).size().reindex(names, fill_value=0)
    if results.data:
        if results.data.get("synthetic"):
            table["data"] = "synthetic"
        table["protocol"] = [f"leaky: {m.leaks}" if m.leaks else "sound" for m in results.methods]
    return table.rename_axis("method").reset_index()


def _codes(column: pd.Series, classes: list[str]) -> np.ndarray:
    codes, names = pd.factorize(column)
    return positions([str(name) for name in names], classes)[codes]
