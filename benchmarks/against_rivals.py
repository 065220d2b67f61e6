"""The table of docs/benchmarks.md: auto against other optimisers, on YAHPO's and COCO's problems.

`run` stores an optimiser's errors, trial by trial, and skips the searches that it has stored. So
each rival can run in an environment of its own, from the root of the clone. `table` compares them.
Set OPTIRESP_DATA to a folder that holds yahpo/.

    python -m benchmarks.against_rivals run yahpo auto --problems 30 --repeats 5
    python -m benchmarks.against_rivals run yahpo tpe --problems 30
    python -m benchmarks.against_rivals table

The manual's figures have one search a problem of each rival. It meets each of auto's: five on yahpo
and three on COCO. The problems are every second task of lcbench and rbv2_xgboost, and COCO's
instances from 6, in 10 variables (bbob) and 20 (bbob-mixint). auto was developed on the others, but
for one choice: it surveys only in short searches, because a survey did worse on these of bbob.
The manual's COBYQA is cobyqa-wide, the stronger of the two. hebo takes three CPU minutes a search.

gp-sampler needs torch, smac3 needs smac, and lq-cma-es needs cma. hebo needs hebo, numpy 1.24 and
GPy 1.13. An environment of its own also needs onnxruntime, platformdirs and threadpoolctl.
"""

import argparse
import json
import os
import warnings
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.rivals import OPTIMISERS, Spent
from optiresp._support.seeds import derive_seed
from optiresp.search._spaces.space import Space
from optiresp.search.problems import list_problems, yahpo
from optiresp.search.problems.coco import CocoProblem

EVALUATIONS = {"yahpo": 60, "bbob": 260, "bbob-mixint": 260}


def problems_of(suite, *, development=False):
    """In an order in which the first few are a fair sample. No task is in both halves."""
    if suite != "yahpo":
        instances = range(1, 6) if development else range(6, 11)
        return list_problems([{"name": suite, "instances": each} for each in instances])
    folder = Path(os.environ["OPTIRESP_DATA"], "yahpo")
    halves = [
        list_problems({"name": "yahpo", "folder": folder, "scenarios": name})[1 - development :: 2]
        for name in ("lcbench", "rbv2_xgboost")
    ]
    return [problem for pair in zip_longest(*halves) for problem in pair if problem]


def opened(problem):
    """The space, and the error of one trial's parameters."""
    if problem["suite"].startswith("yahpo"):
        task = yahpo.YahpoProblem(problem)
        return task.space, lambda params: task([params])[0]
    function = CocoProblem(problem)
    space = Space({f"x{index:03}": each for index, each in enumerate(function.variables)})
    return space, lambda params: function(np.array([[params[name] for name in space]], float))[0]


def errors_of(optimiser, problem, evaluations, seed):
    (space, error), errors = opened(problem), []

    def loss(params):
        errors.append(max(float(error(params)), 0))
        if len(errors) == evaluations:
            raise Spent
        return errors[-1]

    with suppress(Spent), threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        optimiser(loss, space, evaluations, seed)
    return errors


def stored(path):
    return list(map(json.loads, path.read_text().splitlines())) if path.exists() else []


def run(options):
    path = options.out / options.suite / f"{options.optimiser}.jsonl"
    path.parent.mkdir(parents=True, exist_ok=True)
    done = {(search["problem"], search["repeat"]) for search in stored(path)}
    for repeat in range(options.repeats):
        for problem in problems_of(options.suite)[: options.problems]:
            if (name := problem["name"], repeat) in done:
                continue
            started, seed = process_time(), derive_seed(2026, name, repeat) % 2**31
            optimiser, evaluations = OPTIMISERS[options.optimiser], EVALUATIONS[options.suite]
            errors = errors_of(optimiser, problem, evaluations, seed)
            search = {"problem": name, "repeat": repeat, "seconds": process_time() - started}
            print(search, min(errors), flush=True)
            with path.open("a") as file:
                print(json.dumps(search | {"errors": errors}), file=file)


def table(options):
    """Each of auto's searches meets each of the rival's on the same problem."""
    print("| Suite | Rival | Problems | Won | Tied | Lost | 95% interval of won | Rival's ms |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for suite in EVALUATIONS:
        own = _least(stored(options.out / suite / f"{options.optimiser}.jsonl"))
        for rival in OPTIMISERS:
            searches = stored(options.out / suite / f"{rival}.jsonl")
            signs = [
                np.sign(np.subtract.outer(errors, own[name]))
                for name, errors in _least(searches).items()
                if name in own
            ]
            if not signs or rival == options.optimiser:
                continue
            shares = 100 * np.array([[(each == s).mean() for s in (1, 0, -1)] for each in signs])
            resampled = np.random.default_rng(0).choice(shares[:, 0], (10_000, len(shares)))
            low, high = np.percentile(resampled.mean(axis=1), [2.5, 97.5])
            cells = " | ".join(f"{share:.0f}%" for share in shares.mean(axis=0))
            cost = 1000 * np.median([each["seconds"] for each in searches]) / EVALUATIONS[suite]
            print(
                f"| {suite} | {rival} | {len(signs)} | {cells} | {low:.0f} to {high:.0f} "
                f"| {cost:.1f} |"
            )


def _least(searches):
    """Each problem's least errors. COCO counts a problem as solved at 1e-8, so smaller ones tie."""
    least = {}
    for search in searches:
        least.setdefault(search["problem"], []).append(max(min(search["errors"]), 1e-8))
    return least


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--out", type=Path, default=Path("results/rivals"))
    commands = parser.add_subparsers(required=True)
    running = commands.add_parser("run")
    running.add_argument("suite", choices=EVALUATIONS)
    running.add_argument("optimiser", choices=OPTIMISERS)
    running.add_argument("--problems", type=int, help="only the first so many")
    running.add_argument("--repeats", type=int, default=1)
    running.set_defaults(command=run)
    comparing = commands.add_parser("table")
    comparing.add_argument("optimiser", nargs="?", default="auto")
    comparing.set_defaults(command=table)
    options = parser.parse_args()
    options.command(options)


if __name__ == "__main__":
    main()
