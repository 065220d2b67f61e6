"""auto beside auto-1 where the loss is noisy, as in a study: few trials, with or without a start.

Each tunes a kernel ridge classifier's penalty, width and feature weights by a three-fold loss on
120 rows of a PMLB table. The other rows score the mean of its five best trials' predictions.
Set OPTIRESP_DATA to a folder that holds pmlb/.
"""

import argparse
import os
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_limits

from optiresp import Float, Search, Vector

OPTIMISERS = ("auto", "auto-1")
ROWS, MOST_WEIGHTS, EVALUATIONS = 120, 16, 36


def losses(table, optimiser, seed, *, from_defaults):
    """The least Brier score of the search, and that of its five best on the other rows."""
    table = np.random.default_rng(seed).permutation(table)
    features, targets = table[:, :-1], 1.0 * (table[:, -1:] == np.unique(table[:, -1]))
    features = (features - features[:ROWS].mean(axis=0)) / (features[:ROWS].std(axis=0) + 0.01)
    rows, columns = np.arange(ROWS), features.shape[1]
    count = min(columns, MOST_WEIGHTS)

    def misses(params, train, test):
        weighed = features * np.resize(params["weights"], columns) * params["scale"] / columns**0.5
        known, shares = weighed[train], targets[train].mean(axis=0)
        own, other = (np.exp(-cdist(x, known, "sqeuclidean")) for x in (known, weighed[test]))
        dual = np.linalg.solve(own + params["penalty"] * np.eye(len(own)), targets[train] - shares)
        return other @ dual + shares - targets[test]

    space = {
        "penalty": Float(1e-2, 1e2, log=True),
        "scale": Float(0.1, 3, log=True),
        "weights": Vector(Float(0, 2), count),
    }
    start = {"penalty": 1, "scale": 1, "weights": [1] * count} if from_defaults else None
    search, tried = Search(space, optimiser, evaluations=EVALUATIONS, seed=seed, start=start), []
    while trials := search.ask():
        for trial in trials:
            folds = [misses(trial.params, rows[rows % 3 != k], rows[k::3]) for k in range(3)]
            tried.append((np.square(folds).mean(), trial.params))
            search.tell(trial, tried[-1][0])
    best = sorted(tried, key=lambda each: each[0])[:5]
    held_out = np.mean([misses(params, rows, slice(ROWS, None)) for _, params in best], axis=0)
    return best[0][0], np.square(held_out).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(100, 106))
    seeds = parser.parse_args().seeds
    paths = sorted(Path(os.environ["OPTIRESP_DATA"], "pmlb").glob("*.tsv.gz"))
    read = [np.genfromtxt(path, names=True, delimiter="\t") for path in paths]
    tables = [
        np.column_stack([*(t[name] for name in t.dtype.names if name != "target"), t["target"]])
        for t in read
    ]
    print("| Start | Batch | Loss | Wins | Losses | Mean change | Its standard error |")
    print("|---|--:|---|--:|--:|--:|--:|")
    for start, batch in (("defaults", 1), ("defaults", 4), ("none", 1)):
        measure = partial(losses, from_defaults=start == "defaults")
        new, old = (
            np.array([measure(t, {"name": name, "batch": batch}, s) for t in tables for s in seeds])
            for name in OPTIMISERS
        )
        for label, change in zip(("searched", "held out"), np.log(new / old).T, strict=True):
            print(
                f"| {start} | {batch} | {label} | {(change < 0).sum()} | {(change > 0).sum()} "
                f"| {change.mean():+.1%} | {change.std(ddof=1) / len(change) ** 0.5:.1%} |",
                flush=True,
            )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
