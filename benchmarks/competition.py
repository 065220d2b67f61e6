"""What a whole CEC 2017 comparison costs, extrapolated from a slice of it.

The study is 29 functions, 30 runs, 100,000 evaluations and eight optimisers. One run of each
optimiser on every fifth function is timed. The whole study is then run with those results standing
in for its searches, which measures the rest: the journal, MLflow, the report and the memory.
"""

import argparse
import json
import os
import resource
import tempfile
import threading
from functools import partial
from pathlib import Path
from time import process_time, sleep

import psutil

from optiresp import run_study
from optiresp.search.problems import list_problems
from optiresp.search.problems.solving import _record
from optiresp.study.run import _benchmark_job

OPTIMISERS = ["de", "pso", "cmbo", "choa", "slno"]
OPTIMISERS += [f"minionpy:{name}" for name in ("LSHADE", "jSO", "LSRTDE")]
EVALUATIONS, REPEATS, CORES = 100_000, 30, 2


def stand_in(folder, method, problem, seed):
    files = sorted(Path(folder, "slice").glob(f"{method.name}-*"))
    return json.loads(files[seed % len(files)].read_text()) | {"search_seconds": 0.5}


def watch_memory(peak):
    own = psutil.Process()
    while True:
        sleep(0.5)
        try:
            peak[0] = max(peak[0], sum(p.memory_info().rss for p in [own, *own.children(True)]))
        except psutil.Error:
            continue


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--population", type=int, default=30)
    population = parser.parse_args().population
    problems, home = list_problems("cec2017"), Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("slice").mkdir()
        began, sampled = process_time(), problems[2::5]
        for name in OPTIMISERS:
            for problem in sampled:
                run = _record(
                    problem,
                    name,
                    evaluations=EVALUATIONS,
                    population=population,
                    seed=0,
                    paired=True,
                )
                Path("slice", f"{name.rpartition(':')[2]}-{problem['function']}").write_text(
                    json.dumps(run)
                )
        a_run = (process_time() - began) / len(OPTIMISERS) / len(sampled)
        print(f"An evaluation: {1e6 * a_run / EVALUATIONS:.1f} CPU microseconds.", flush=True)

        peak, began = [0], process_time()
        threading.Thread(target=watch_memory, args=(peak,), daemon=True).start()
        _benchmark_job.solve_problem = partial(stand_in, folder)
        study = {"problems": "cec2017", "optimisers": OPTIMISERS, "population": population}
        run_study(
            study | {"evaluations": EVALUATIONS, "repeats": REPEATS}, workers=CORES, quiet=True
        )
        rest = process_time() - began + resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        os.chdir(home)
    searches = a_run * len(OPTIMISERS) * len(problems) * REPEATS
    print(f"All but the searches: {rest:.0f} CPU s, and {peak[0] / 1e6:.0f} MB in all processes.")
    print(f"Extrapolated, on {CORES} cores: {(searches / CORES + rest) / 60:.0f} minutes.")


if __name__ == "__main__":
    main()
