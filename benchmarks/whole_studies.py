"""The README's commands from an empty cache: time on the clock, its use, and the largest worker."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil


def measure(folder, *flags):
    """Seconds, and the most resident memory that any one worker had."""
    folder.mkdir(parents=True)
    environment = os.environ | {"OPTIRESP_CACHE": str(folder / "cache")}
    environment.pop("MLFLOW_TRACKING_URI", None)
    command = [sys.executable, "-m", "optiresp", "run", "odec", *flags]
    began, peak = time.perf_counter(), 0
    with (folder / "output.txt").open("w") as output:
        study = psutil.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=subprocess.STDOUT
        )
        while study.poll() is None:
            with suppress(psutil.Error):
                workers = study.children(recursive=True)
                peak = max([peak, *(worker.memory_info().rss for worker in workers)])
            time.sleep(0.5)
    if study.returncode:
        sys.exit((folder / "output.txt").read_text())
    return time.perf_counter() - began, peak


def cpu_of_children():
    return os.times().children_user + os.times().children_system


def main():
    studies = {"quick": ["--quick"], "synthetic": []}
    if home := os.environ.get("OPTIRESP_DATA"):
        studies["covid19-cough"] = ["--data", str(Path(home, "covid19-cough").resolve())]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=studies)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the results")
    options = parser.parse_args()
    print("| Study | Evaluations | Seconds | CPU seconds | In trials | Largest worker |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in [options.only] if options.only else studies:
            folder = (options.keep or Path(scratch)).resolve() / name
            before = cpu_of_children()
            seconds, peak = measure(folder, *studies[name])
            trials = pd.read_csv(folder / "results/odec/trials.csv")["seconds"]
            print(
                f"| {name} | {len(trials):,} | {seconds:,.0f} | {cpu_of_children() - before:,.0f} "
                f"| {trials.sum():,.0f} | {peak / 1e9:.2f} GB |",
                flush=True,
            )


if __name__ == "__main__":
    main()
