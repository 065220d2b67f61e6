"""Every optimiser of mealpy, NiaPy, SciPy and optiresp at one budget: docs/all-optimisers.csv.

Each must first spend an exact budget on a mixed space with failing trials, and repeat it from the
seed. It then runs on five classic functions, plain and shifted, and on CEC 2022. Needs mealpy,
niapy and minionpy, and takes about 12 minutes of one core.

The table's columns:
  mean_rank           by least error, over the shifted classic functions and CEC 2022; 1 is the best
  rank_*              the same within each suite
  origin_bias         the geometric mean of shifted error over plain error; `biased` above 10
  random_runs_beaten  the share of random searches that ended worse; 0.5 is no better than they are
  p_holm              one-sided, corrected for all the rows; `beats_random` at 0.05 or below
  population          as asked for, or more if that was refused; some algorithms set their own
  note                why it was refused, a default that had to change, or how it broke down
"""

import argparse
import json
import math
import sys
import warnings
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import irwinhall

from optiresp import Choice, Float, Int, OptirespError, optimise
from optiresp._support.seeds import derive_seed
from optiresp.errors import OptirespWarning
from optiresp.evaluation.significance import LEVEL, holm
from optiresp.report.analysis.benchmark_errors import BIAS_LIMIT, SOLVED
from optiresp.search import OPTIMISERS, Space
from optiresp.search.optimisers import get_optimiser
from optiresp.search.problems import list_problems, solve
from optiresp.search.problems.solving import function_of

SUITES = ("classic", "classic-shifted", "cec2022")
CLASSIC = ["sphere", "schwefel-2.22", "rastrigin", "ackley", "griewank"]  # optima at the origin
SCIPY = ("differential_evolution", "dual_annealing", "shgo", "direct", "basinhopping", "brute")
POPULATIONS = (20, 30, 50, 100)  # for one that is refused with the population asked for
RANDOM_RUNS = 999
MIXED = {
    "rate": Float(1e-4, 1, log=True),
    "drop": Float(0, 1),
    "units": Int(1, 64),
    "kind": Choice(["a", "b", "c"]),
}
CHECKED_EVALUATIONS = 45


def every_name():
    import mealpy
    from niapy.algorithms import Algorithm, basic, modified, other

    names = [name for name in OPTIMISERS.built_in if not name.startswith("auto-")]
    names += [f"scipy.optimize:{name}" for name in SCIPY]
    for name, source in mealpy.get_all_optimizers(verbose=False).items():
        names.append(f"{source.__module__}:{name}")
    for module in (basic, modified, other):
        for name in module.__all__:
            if isinstance(source := getattr(module, name), type) and issubclass(source, Algorithm):
                names.append(f"{module.__name__}:{name}")
    return list(dict.fromkeys(names))


def mixed_loss(params):
    if 0.6 < params["drop"] < 0.75:
        return math.nan
    return abs(math.log10(params["rate"]) + 2) + params["units"] / 64 + (params["kind"] != "b")


def check_repeats(optimiser):
    run = partial(optimise, mixed_loss, MIXED, optimiser, evaluations=CHECKED_EVALUATIONS, seed=1)
    first, again = (run().trials[list(MIXED)] for _ in range(2))
    if len(first) != CHECKED_EVALUATIONS or not first.equals(again):
        raise OptirespError("it did not repeat its trials.")


def measure(name, problems, options):
    """Its (problems, repeats) least errors, or why it was refused."""
    refusal = None
    for population in (options.population, *(n for n in POPULATIONS if n > options.population)):
        with warnings.catch_warnings(record=True, action="ignore") as notices:
            warnings.simplefilter("always", OptirespWarning)
            try:
                optimiser = get_optimiser(name, population=population)
                check_repeats(optimiser)
                notices.clear()
                errors = [least_errors(name, optimiser, problem, options) for problem in problems]
            except OptirespError as error:
                refusal = refusal or str(error)
                continue
        notes = [refusal] * bool(refusal) + [str(notice.message) for notice in notices]
        note = " ".join(list(dict.fromkeys(notes))[:2])
        return {"population": population, "errors": errors, "note": note}
    return {"note": refusal}


def least_errors(name, optimiser, problem, options):
    # A function has the same seeds plain and shifted, which steadies the ratio of the two.
    seeds = [
        derive_seed(options.seed, name, problem["function"], k) for k in range(options.repeats)
    ]
    runs = [solve(problem, optimiser, evaluations=options.evaluations, seed=seed) for seed in seeds]
    assert all(run.evaluations == options.evaluations for run in runs)
    return [run.errors[-1] for run in runs]


def random_errors(problem, options):
    """(repeats, RANDOM_RUNS) the least errors of random search."""
    seed = derive_seed(options.seed, "random", problem["name"])
    function, rng = function_of(problem, seed), np.random.default_rng(seed)
    box = Space({f"x{index}": each for index, each in enumerate(function.variables)}).box
    runs = range(options.repeats * RANDOM_RUNS)
    errors = [function(box.sample(options.evaluations, rng)).min() for _ in runs]
    return np.reshape(errors, (options.repeats, RANDOM_RUNS))


def against_random(errors, random):
    """The share of random runs beaten, and its one-sided p, from (runs,) and (runs, RANDOM_RUNS).

    A run that is no better than random search has a uniform rank among the random runs, so the sum
    of the ranks has Irwin and Hall's distribution. A tie counts as a loss.
    """
    lost = (random <= errors[:, None]).sum(axis=1)
    ranks = (lost + 1) / (random.shape[1] + 1)
    return 1 - lost.mean() / random.shape[1], float(irwinhall(len(errors)).cdf(ranks.sum()))


def tabulate(measured, problems, options):
    ran = [name for name in measured if "errors" in measured[name]]
    errors = np.array([measured[name]["errors"] for name in ran])
    plain, shifted, cec = (np.array([p["suite"] == each for p in problems]) for each in SUITES)
    means = np.maximum(errors, SOLVED).mean(axis=2)
    ranks = pd.DataFrame(means).rank().to_numpy()
    random = np.concatenate([random_errors(p, options) for p in problems if p["shifted"]])
    shares, p = np.transpose([against_random(own[~plain].ravel(), random) for own in errors])
    bias, p = np.exp(np.log(means[:, shifted] / means[:, plain]).mean(axis=1)), np.array(holm(p))
    table = pd.DataFrame(
        {
            "mean_rank": ranks[:, ~plain].mean(axis=1).round(1),
            "rank_classic_plain": ranks[:, plain].mean(axis=1).round(1),
            "rank_classic_shifted": ranks[:, shifted].mean(axis=1).round(1),
            "rank_cec2022": ranks[:, cec].mean(axis=1).round(1),
            "origin_bias": [f"{each:.3g}" for each in bias],
            "biased": np.where(bias > BIAS_LIMIT, "yes", "no"),
            "random_runs_beaten": shares.round(3),
            "p_holm": [f"{each:.2g}" for each in p],
            "beats_random": np.where(p <= LEVEL, "yes", "no"),
            "population": [str(measured[name]["population"]) for name in ran],
        },
        index=ran,
    ).reindex(pd.Index(measured, name="optimiser"))
    libraries = [name.split(".")[0] if ":" in name else "optiresp" for name in measured]
    table.insert(0, "library", [f"{each} {version(each)}" for each in libraries])
    notes = {name: measured[name]["note"] for name in measured}
    table["note"] = [
        note.replace(name, "It") if ":" in name else note for name, note in notes.items()
    ]
    return table.sort_values("mean_rank", kind="stable")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--evaluations", type=int, default=260)
    parser.add_argument("--population", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=1, help="runs on each function")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("docs/all-optimisers.csv"))
    parser.add_argument("--keep", type=Path, help="a file of finished runs, to stop and go on")
    options = parser.parse_args()
    classic = [{"name": suite, "dimension": 10, "functions": CLASSIC} for suite in SUITES[:2]]
    problems = list_problems([*classic, {"name": "cec2022", "dimension": 10}])
    design = [options.evaluations, options.population, options.repeats, options.seed]
    lines = options.keep.read_text().splitlines() if options.keep and options.keep.exists() else []
    kept = {each["name"]: each for each in map(json.loads, lines) if each["design"] == design}
    measured = {}
    for name in every_name():
        if name not in kept:
            print(name, file=sys.stderr, flush=True)
            kept[name] = {"name": name, "design": design, **measure(name, problems, options)}
            if options.keep:
                with options.keep.open("a") as file:
                    print(json.dumps(kept[name]), file=file)
        measured[name] = kept[name]
    table = tabulate(measured, problems, options)
    table.to_csv(options.out)
    counts = {
        "listed": True,
        "run and repeat": table["mean_rank"].notna(),
        "beat random search": table["beats_random"] == "yes",
        "biased": table["biased"] == "yes",
    }
    print(table[["library"]].assign(**counts).groupby("library").sum().to_string())


if __name__ == "__main__":
    main()
