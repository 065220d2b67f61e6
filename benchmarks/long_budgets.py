"""auto against the winners of the CEC competitions, at thousands of evaluations a variable.

For each size and budget it ranks the optimisers on every function by their mean error, and prints
the mean ranks. It also gives the processor time that `auto` spends outside the function, and how
busy it would keep 16 workers with `batch: 16`. auto was developed on CEC 2017 and bbob.
"""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from time import process_time

import numpy as np
from scipy.stats import rankdata
from threadpoolctl import threadpool_limits

from optiresp._support.seeds import derive_seed
from optiresp.search import Space
from optiresp.search.optimisers import get_optimiser
from optiresp.search.problems import list_problems, solve
from optiresp.search.problems.solving import function_of

RIVALS = [f"minionpy:{name}" for name in ("LSHADE", "jSO", "LSRTDE", "ARRDE", "BIPOP_aCMAES")]
WORKERS = 16


def watched(problem, evaluations, batch):
    """Microseconds of its own an evaluation, and the share of the workers' turns that is used."""
    function = function_of(problem, 0)
    box = Space({f"x{index:03}": each for index, each in enumerate(function.variables)}).box
    box = replace(box, evaluations=evaluations)
    moves = get_optimiser({"name": "auto", "batch": batch}).moves(box, 0)
    points, sizes, own = next(moves), [], 0.0
    while sum(sizes[-1:]) < evaluations:
        sizes.append(sum(sizes[-1:]) + len(points))
        errors, started = function(points), process_time()
        points = moves.send(errors)
        own += process_time() - started
    turns = np.ceil(np.diff(sizes, prepend=0) / WORKERS).sum()
    return 1e6 * own / sizes[-1], sizes[-1] / (WORKERS * turns)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", default="cec2022")
    parser.add_argument("--dimensions", type=int, nargs="+", default=[10, 20])
    parser.add_argument("--budgets", type=int, nargs="+", default=[2000, 10_000], help="a variable")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--optimisers", nargs="+", default=["auto", *RIVALS])
    parser.add_argument("--costs", action="store_true", help="measure the time and the workers")
    parser.add_argument("--keep", type=Path, default=Path("results/long-budgets.jsonl"))
    options = parser.parse_args()
    options.keep.parent.mkdir(parents=True, exist_ok=True)
    options.keep.touch()
    kept = dict(map(json.loads, options.keep.read_text().splitlines()))

    def error(problem, optimiser, evaluations, run):
        if (key := f"{problem['name']}, {optimiser}, {evaluations}, {run}") not in kept:
            seed = derive_seed(2026, problem["name"], run)
            kept[key] = solve(problem, optimiser, evaluations=evaluations, seed=seed).errors[-1]
            with options.keep.open("a") as file:
                print(json.dumps([key, kept[key]]), file=file)
        return kept[key]

    print("| Variables | Evaluations a variable |", " | ".join(options.optimisers), "|")
    for dimension in options.dimensions:
        problems = list_problems({"name": options.suite, "dimension": dimension})
        for budget in options.budgets:
            evaluations = budget * dimension
            if options.costs:
                own = np.mean([watched(each, evaluations, 1)[0] for each in problems])
                busy = np.mean([watched(each, evaluations, WORKERS)[1] for each in problems])
                print(f"{dimension}, {budget}: {own:.0f} µs; workers busy {busy:.0%} of the time")
                continue
            errors = [
                [
                    [error(p, name, evaluations, run) for run in range(options.runs)]
                    for p in problems
                ]
                for name in options.optimisers
            ]
            # Errors that differ only by rounding are a tie.
            ranks = rankdata(np.mean(errors, axis=2).round(6), axis=0).mean(axis=1)
            cells = " | ".join(f"{rank:.2f}" for rank in ranks)
            print(f"| {dimension} | {budget:,} | {cells} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
