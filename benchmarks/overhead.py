"""Time per evaluation of SLnO on the 30-variable sphere: `optimise` beside mealpy 3.0.3.

mealpy needs an old NumPy, so the first run installs it in an environment of its own, in the cache
folder. That NumPy has no wheels for Python 3.13 or later: there, pass `--python` an older one.
"""

import argparse
import subprocess
import sys
from statistics import median
from time import process_time

import numpy as np

MEALPY = "3.0.3"
VARIABLES = 30
EVALUATIONS = 6_000
POPULATIONS = (10, 30, 100)
RUNS = 5


class Sphere:
    """Counts its calls, so that neither library is taken at its word on the budget."""

    def __init__(self):
        self.calls = 0

    def __call__(self, x):
        self.calls += 1
        return np.sum(np.square(x))


def run_optiresp(sphere, population, seed):
    from optiresp import Float, Vector, optimise

    optimise(
        lambda params: sphere(params["x"]),
        {"x": Vector(Float(-100, 100), VARIABLES)},
        "slno",
        evaluations=EVALUATIONS,
        population=population,
        seed=seed,
    )


def run_mealpy(sphere, population, seed):
    from mealpy import FloatVar
    from mealpy.swarm_based.SLO import OriginalSLO

    bounds = FloatVar(lb=[-100] * VARIABLES, ub=[100] * VARIABLES)
    problem = {"obj_func": sphere, "bounds": bounds, "minmax": "min", "log_to": None}
    OriginalSLO(epoch=EVALUATIONS // population - 1, pop_size=population).solve(problem, seed=seed)


def run_objective_alone(sphere, population, seed):
    for x in np.random.default_rng(seed).uniform(-100, 100, (EVALUATIONS, VARIABLES)):
        sphere(x)


def microseconds(run, population):
    """The median CPU time per evaluation, the objective's own included."""
    times = []
    for seed in range(RUNS + 1):
        sphere, began = Sphere(), process_time()
        run(sphere, population, seed)
        times.append((process_time() - began) / sphere.calls * 1e6)
    return median(times[1:])  # The first run pays for the imports.


def python_with_mealpy(base):
    from optiresp._support.storage import cache_folder

    folder = cache_folder("environments") / f"mealpy-{MEALPY}"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not (ready := folder / "ready").exists():
        print(f"Installing mealpy {MEALPY} in {folder}", file=sys.stderr)
        subprocess.run([base, "-m", "venv", "--clear", folder], check=True)
        options = ["-qq", "--no-compile", "--only-binary=numpy", "--disable-pip-version-check"]
        if subprocess.run(
            [python, "-m", "pip", "install", *options, f"mealpy=={MEALPY}"]
        ).returncode:
            sys.exit(
                "mealpy could not be installed. It needs Python 3.12 or earlier: see --python."
            )
        ready.touch()
    return python


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="the base of mealpy's environment")
    parser.add_argument("--as-mealpy", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.as_mealpy:
        print(*(microseconds(run_mealpy, population) for population in POPULATIONS))
        return

    command = [python_with_mealpy(arguments.python), "-I", __file__, "--as-mealpy"]
    peer = map(float, subprocess.check_output(command, text=True).split())
    print(f"| Population | optiresp (µs) | mealpy {MEALPY} (µs) | Ratio |\n|---:|---:|---:|---:|")
    for population, theirs in zip(POPULATIONS, peer, strict=True):
        ours = microseconds(run_optiresp, population)
        print(f"| {population} | {ours:.1f} | {theirs:.1f} | {ours / theirs:.2f} |")
    print(
        f"\nCPU time per evaluation, median of {RUNS} runs of {EVALUATIONS:,}. "
        f"Both include the objective's {microseconds(run_objective_alone, 0):.1f} µs."
    )


if __name__ == "__main__":
    main()
