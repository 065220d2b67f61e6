"""How many evaluations a second one coordinator feeds, through Dask and through local workers.

The objective is instant, so the rate is the framework's ceiling. Everything shares this machine;
the CPU times show what the coordinator and the scheduler could each do with a core of its own.
"""

import argparse
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.journal_growth import write_study
from optiresp import run_study
from optiresp.study.run.session import Session
from tests.study.servers import DaskCluster

WORKERS = 2


def measure(folder: Path, trials: int, cluster: DaskCluster | None) -> list[float]:
    """Seconds of the searching alone: on the clock, in this process, and in any scheduler."""
    processes = [psutil.Process()]
    if cluster:
        processes.append(psutil.Process(cluster.scheduler.process.pid))
    readings, search = [], Session.run

    def read_clocks() -> None:
        readings.append([time.perf_counter(), *(sum(each.cpu_times()[:2]) for each in processes)])

    def timed(session: Session) -> list:
        read_clocks()
        failures = search(session)
        read_clocks()
        return failures

    folder.mkdir()
    Session.run = timed
    try:
        run_study(
            write_study(folder, trials, population=100),
            out=folder / "results",
            workers=WORKERS,
            scheduler=cluster.address if cluster else None,
            settings={"tracking.enabled": False},
            quiet=True,
        )
    finally:
        Session.run = search
    return [after - before for before, after in zip(*readings, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", type=int, nargs="?", default=4000)
    trials = parser.parse_args().trials
    with tempfile.TemporaryDirectory() as scratch:
        rows = {"Local": measure(Path(scratch, "local"), trials, None)}
        with DaskCluster(Path(scratch, "cluster")) as cluster:
            for _ in range(WORKERS):
                cluster.add_worker()
            rows["Dask on loopback"] = measure(Path(scratch, "dask"), trials, cluster)
    print(f"{trials:,} instant trials of CMBO with 100 agents, on {WORKERS} workers.\n")
    print(
        "| Workers | Evaluations a second | Coordinator CPU (ms each) | Scheduler CPU (ms each) |"
    )
    print("|---|--:|--:|--:|")
    for name, (clock, *cpu) in rows.items():
        each = [*(f"{1000 * seconds / trials:.2f}" for seconds in cpu), "-"]
        print(f"| {name} | {trials / clock:,.0f} | {each[0]} | {each[1]} |")


if __name__ == "__main__":
    main()
