"""The tables of docs/autotune.md: the study `autotune` on four sets of recordings.

Set OPTIRESP_DATA to a folder that holds circor/, sprsound/ and covid19-cough/. The scores follow
from the seed, so a busy machine changes none of them. A stopped run goes on from its folder.
"""

import argparse
import os
from pathlib import Path

import numpy as np
import pandas as pd

from optiresp import run_study

NAMES = (
    "heart",
    "lung-recordings",
    "lung-events",
    "coughs",
    "shuffled-1",
    "shuffled-2",
    "shuffled-3",
)


def source(name, data, out, seed):
    lungs = {"path": str(data / "sprsound"), "part": "train", "seed": seed}
    if name == "lung-recordings":
        return lungs | {"task": "recordings", "limit": 800}
    if name == "lung-events":
        return lungs | {"limit": 1500}
    if name == "coughs":
        return {"path": str(data / "covid19-cough")}
    sheet = data / "circor" / "patients.csv"
    if name.startswith("shuffled"):  # among the children, so that a child keeps one label
        children = pd.read_csv(sheet)[["Patient ID", "Murmur"]].query("Murmur != 'Unknown'")
        rng = np.random.default_rng([seed, int(name[-1])])
        children["Murmur"] = rng.permutation(children["Murmur"])
        everyone = pd.read_csv(sheet)[["Patient ID"]].merge(children, how="left").fillna("Unknown")
        everyone.to_csv(sheet := (out / f"{name}.csv").absolute(), index=False)
    return {
        "path": str(data / "circor"),
        "names": "{subject}_{site}",
        "sheet": str(sheet),
        "columns": {"subject": "Patient ID", "label": "Murmur"},
        "classes": {"well": "Absent", "ill": "Present"},
        "positive": "ill",
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--out", type=Path, default=Path("results/autotune-sets"))
    parser.add_argument("--seed", type=int, default=11)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for name in options.names or NAMES:
        data = source(name, Path(os.environ["OPTIRESP_DATA"]), options.out, options.seed)
        settings = {"seed": options.seed, "tracking.enabled": False}
        if name.startswith("shuffled"):
            tuned = {
                "name": "autotune",
                "recipe": "autotune",
                "optimiser": "auto",
                "evaluations": 24,
            }
            settings |= {"methods": [tuned], "against": [], "export": False}
        results = run_study("autotune", data=data, out=options.out / name, settings=settings)
        means = pd.read_csv(results.folder / "summary.csv").set_index("method")["auc"]
        stages = pd.DataFrame(each.get("stages", {}) for each in results.runs.details).mean()
        print(
            name,
            len(results.items),
            means.round(3).to_dict(),
            stages.round(3).to_dict(),
            flush=True,
        )


if __name__ == "__main__":
    main()
