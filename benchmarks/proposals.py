"""The CPU time of one proposal: auto beside Optuna's TPE and CMA-ES, on mixed variables."""

from time import process_time

import numpy as np

from optiresp import Choice, Float, Int, Search, Vector

OPTIMISERS = {"auto": "auto", "tpe": "tpe", "cmaes": {"name": "cmaes", "margin": True}}
CASES = ((10, 260), (24, 260), (24, 500))


def mixed_space(variables):
    integers = variables // 2
    return {
        "kind": Choice(["a", "b", "c"]),
        "counts": Vector(Int(0, 15), integers),
        "weights": Vector(Float(0, 15), variables - integers - 1),
    }


def loss(params):
    point = np.array([*params["counts"], *params["weights"]])
    return float(((point - np.linspace(2, 13, len(point))) ** 2).sum() + (params["kind"] != "b"))


def milliseconds(optimiser, variables, evaluations):
    """The time of each proposal, telling the result included; a batch shares its time."""
    search = Search(mixed_space(variables), optimiser, evaluations=evaluations)
    times = []
    while not search.done:
        started = process_time()
        trials = search.ask()
        for trial in trials:
            search.tell(trial, loss(trial.params))
        times += [1000 * (process_time() - started) / len(trials)] * len(trials)
    return np.array(times)


def main():
    for optimiser in OPTIMISERS.values():
        milliseconds(optimiser, 4, 15)  # Imports are not proposals.
    names = " | ".join(f"{name} mean (ms) | 99th percentile" for name in OPTIMISERS)
    print(f"| Variables | Evaluations | {names} |\n|{'--:|' * (2 + 2 * len(OPTIMISERS))}")
    for case in CASES:
        times = [milliseconds(optimiser, *case) for optimiser in OPTIMISERS.values()]
        cells = [f"{each.mean():.1f} | {np.percentile(each, 99):.1f}" for each in times]
        print(f"| {case[0]} | {case[1]} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
