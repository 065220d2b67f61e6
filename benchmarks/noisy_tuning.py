"""Optimisers on real cross-validation, judged by the loss on rows that no trial saw.

Each tunes the models of real_models.py for 50 evaluations, through `optimise` with its defaults.
The trial that it calls the best is refitted and scored on the held-out rows. `auto` was developed
on the other half of the tables. Set OPTIRESP_DATA to a folder that holds pmlb/. gp-sampler needs
torch, and takes about 20 s a search.
"""

import argparse
import json
import warnings
from itertools import product
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.real_models import MODELS, Task, tables
from optiresp import optimise
from optiresp._support.seeds import derive_seed

EVALUATIONS = 50
OPTIMISERS = {name: name for name in ("auto", "auto-2", "tpe", "random")}
OPTIMISERS["gp-sampler"] = "optuna.samplers:GPSampler"


def held_out_loss(optimiser, path, model, split):
    task, seed = Task(path, model, split), derive_seed(2026, path.name, model, split) % 2**31
    with warnings.catch_warnings(action="ignore"):
        found = optimise(
            task.searched, task.space, optimiser, evaluations=EVALUATIONS, seed=seed, quiet=True
        )
        return task.held_out(found.best_params)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("optimisers", nargs="*", help=f"any of {', '.join(OPTIMISERS)}")
    parser.add_argument("--splits", type=int, default=4, help="of each table")
    parser.add_argument("--keep", type=Path, default=Path("results/noisy-tuning.jsonl"))
    options = parser.parse_args()
    options.keep.parent.mkdir(parents=True, exist_ok=True)
    options.keep.touch()
    losses = {name: {} for name in OPTIMISERS}
    for name, task, loss in map(json.loads, options.keep.read_text().splitlines()):
        losses[name][task] = loss

    tasks = list(product(range(100, 100 + options.splits), tables(development=False), MODELS))
    for name, (split, path, model) in product(options.optimisers, tasks):
        if (task := f"{path.name}, {model}, {split}") not in losses[name]:
            losses[name][task] = held_out_loss(OPTIMISERS[name], path, model, split)
            with options.keep.open("a") as file:
                print(json.dumps([name, task, losses[name][task]]), file=file)

    own = losses.pop("auto")
    print("| Against | Wins | Ties | Losses | Change in the loss | Its standard error |")
    for name, theirs in losses.items():
        if pairs := [(own[task], theirs[task]) for task in own.keys() & theirs.keys()]:
            changes = np.subtract(*np.transpose(pairs)) / np.maximum(np.mean(pairs, axis=1), 1e-9)
            counts = " | ".join(str((np.sign(changes) == sign).sum()) for sign in (-1, 0, 1))
            error = changes.std(ddof=1) / len(changes) ** 0.5
            print(f"| {name} | {counts} | {changes.mean():+.1%} | {error:.1%} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
