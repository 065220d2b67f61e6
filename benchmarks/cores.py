"""The ODEC study at a reduced budget, with one worker and with two.

A first, untimed run fills the caches of features and compiled networks. Starting up weighs more
here than in the full study, so the second half of the evaluations is also timed alone. Tracking
and the export are off.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.journal_growth import trial_ends


def run(out: Path, data: str, workers: int, *settings: str) -> float:
    command = [sys.executable, "-m", "optiresp", "run", "odec", "--data", data, "--out", str(out)]
    command += ["--workers", str(workers)]
    for setting in ("tracking.enabled=false", "export=false", *settings):
        command += ["--set", setting]
    began = time.perf_counter()
    ended = subprocess.run(command, capture_output=True, text=True)
    if ended.returncode:
        sys.exit(ended.stderr)
    return time.perf_counter() - began


def record(out: Path) -> tuple[str, str]:
    trials = pd.read_csv(out / "trials.csv", dtype=str).drop(columns="seconds")
    return trials.to_csv(), (out / "predictions.csv").read_text()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    home = os.environ.get("OPTIRESP_DATA")
    real = str(Path(home, "covid19-cough")) if home else None
    parser.add_argument("--data", default=real or "synthetic-cough")
    parser.add_argument("--evaluations", type=int, default=120)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    budget = (f"evaluations={options.evaluations}", "folds=2", *options.set)
    whole, late = {}, {}
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(scratch, "warm-up"), options.data, 2, *budget)
        for workers in (1, 2):
            out = Path(scratch, str(workers))
            whole[workers] = run(out, options.data, workers, *budget)
            ends = trial_ends(out)
            late[workers] = ends[-1] - ends[len(ends) // 2]
        equal = record(Path(scratch, "1")) == record(Path(scratch, "2"))
    print(f"{Path(options.data).name}, {', '.join(budget)}: {len(ends):,} evaluations.\n")
    print("| | One worker (s) | Two workers (s) | Times faster |\n|---|--:|--:|--:|")
    for name, seconds in (("The whole command", whole), ("Second half of the evaluations", late)):
        print(f"| {name} | {seconds[1]:.1f} | {seconds[2]:.1f} | {seconds[1] / seconds[2]:.2f} |")
    print(f"\ntrials.csv (times aside) and predictions.csv {'are equal' if equal else 'DIFFER'}.")
    sys.exit(not equal)


if __name__ == "__main__":
    main()
