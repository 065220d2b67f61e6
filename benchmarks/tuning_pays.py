"""The table of docs/tuning.md: `auto` under `recipe: careful`, less `untuned`, on held-out folds.

Set OPTIRESP_DATA to a folder that holds pmlb/ and covid19-cough/. The scores follow from the seed,
so a busy machine changes none of them. A run that is stopped goes on from its folder.
"""

import argparse
import os
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from optiresp import run_study

STUDY = {
    "recipe": "careful",
    "optimisers": ["auto"],
    "evaluations": 30,
    "methods": [{"name": "untuned"}],
    "export": False,
    "tracking": {"enabled": False},
}


def tables(data, folder, seed, *, shuffled=False):
    """PMLB's tables, as CSV files that say which column is the label."""
    sets = []
    for path in sorted((data / "pmlb").glob("*.tsv.gz")):
        table = pd.read_csv(path, sep="\t").rename(columns={"target": "label"})
        if shuffled:
            table["label"] = np.random.default_rng(seed).permutation(table["label"])
        table.to_csv(copy := folder / path.name.replace(".tsv.gz", ".csv"), index=False)
        two = table["label"].nunique() == 2
        sets.append({"path": str(copy)} | ({"positive": str(table["label"].max())} if two else {}))
    return sets


def study(name, data, folder, seed):
    if name == "coughs":
        source = {"path": str(data / "covid19-cough"), "limit": 150}
        draws = [source | {"seed": 10 * seed + draw} for draw in range(10)]
        return {"data": draws, "features": "mfcc", "model": "svm"}
    sets = tables(data, folder, seed, shuffled=name == "shuffled")
    return {"data": sets, "model": "svm" if name == "shuffled" else name}


def report(name, out):
    contrasts = pd.read_csv(out / "contrasts.csv").query("against == 'untuned'")
    scores = pd.read_csv(out / "summary.csv").set_index(["method", "dataset"])
    for metric in ("auc", "accuracy"):
        gains = scores.loc["auto", metric] - scores.loc["untuned", metric]
        joined = contrasts[(contrasts["dataset"] == "all") & (contrasts["metric"] == metric)]
        interval = "".join(f" ({row.low:+.4f} to {row.high:+.4f})" for row in joined.itertuples())
        print(
            f"{name}, {metric}: untuned {scores.loc['untuned', metric].mean():.4f}, "
            f"gain {gains.mean():+.4f}{interval}, least {gains.min():+.4f} ({gains.idxmin()})"
        )


def main():
    names = ("svm", "gradient-boosting", "coughs", "shuffled")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names))
    parser.add_argument("--out", type=Path, default=Path("results/tuning-pays"))
    parser.add_argument("--seed", type=int, default=8)
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    if "OPTIRESP_DATA" not in os.environ or set(options.names) - set(names):
        parser.error(f"set OPTIRESP_DATA, and choose from {', '.join(names)}.")
    for name in options.names or names:
        (folder := options.out.resolve() / name).mkdir(parents=True, exist_ok=True)
        keys = study(name, Path(os.environ["OPTIRESP_DATA"]).resolve(), folder, options.seed)
        keys |= STUDY | {"seed": options.seed, "folds": options.folds}
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(keys))
        run_study(folder / f"{name}.yaml", out=folder / "results", workers=options.workers)
        report(name, folder / "results")


if __name__ == "__main__":
    main()
