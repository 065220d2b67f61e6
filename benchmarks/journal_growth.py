"""A study of 10,000 and of 100,000 instant trials: time, memory, and the cost of keeping records.

Each size runs in a new process, with MLflow on SQLite and the report written. "Journal and
tracking" is all the time spent in either, opening a new store included.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from functools import wraps
from pathlib import Path

STUDY = """
objective: sphere.py:loss
optimisers: cmbo
evaluations: {trials}
population: {population}
space:
  x: {{type: vector, of: {{type: float, low: -5, high: 5}}, length: 10}}
"""


def write_study(folder: Path, trials: int, population: int = 10) -> Path:
    (folder / "sphere.py").write_text("def loss(p):\n    return sum(x * x for x in p['x'])\n")
    (folder / "study.yaml").write_text(STUDY.format(trials=trials, population=population))
    return folder / "study.yaml"


def trial_ends(results: Path) -> list[float]:
    """When each trial was recorded, in seconds."""
    with (results / "journal.log").open() as journal:
        ends = (json.loads(line).get("datetime_complete") for line in journal)
        return [datetime.fromisoformat(end).timestamp() for end in ends if end]


def measure(trials: int) -> dict[str, float]:
    from optiresp import run_study
    from optiresp.study.record.journal import Journal
    from optiresp.study.run.session import Session
    from optiresp.study.tracking import Tracker

    spent: list[float] = []

    def time_calls(owner: type, name: str) -> None:
        original = getattr(owner, name)

        @wraps(original)
        def timed(*args: object, **kwargs: object) -> object:
            began = time.perf_counter()
            result = original(*args, **kwargs)
            spent.append(time.perf_counter() - began)
            return result

        setattr(owner, name, timed)

    for owner, name in (
        *((Journal, "add_trial"), (Journal, "close"), (Session, "results")),
        *((Tracker, "check"), (Tracker, "sync")),
    ):
        time_calls(owner, name)
    began = time.perf_counter()
    results = run_study(write_study(Path.cwd(), trials), workers=1, quiet=True)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    assert len(results.trials) == trials
    ends, tenth = trial_ends(results.folder), trials // 10
    return {
        "seconds": seconds,
        "memory": peak / (1e6 if sys.platform == "darwin" else 1e3),
        "journal": (results.folder / "journal.log").stat().st_size / 1e6,
        "last_tenth": 1000 * (ends[-1] - ends[-1 - tenth]) / tenth,
        "records": 1000 * sum(spent) / trials,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", type=int, nargs="*", default=[10_000, 100_000])
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.here:
        print(json.dumps(measure(options.sizes[0])))
        return
    print(
        "| Trials | Whole study (s) | Peak memory (MB) | Journal (MB) "
        "| A trial in the last tenth (ms) | Journal and tracking (ms a trial) |"
    )
    print("|--:|--:|--:|--:|--:|--:|")
    for trials in options.sizes:
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-P", __file__, "--here", str(trials)]
            environment = os.environ | {"MLFLOW_TRACKING_URI": "sqlite:///mlflow.db"}
            row = json.loads(subprocess.check_output(command, cwd=folder, env=environment))
        print(
            f"| {trials:,} | {row['seconds']:.1f} | {row['memory']:.0f} | {row['journal']:.0f} "
            f"| {row['last_tenth']:.2f} | {row['records']:.2f} |"
        )


if __name__ == "__main__":
    main()
