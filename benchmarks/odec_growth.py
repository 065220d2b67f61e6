"""How ODEC grows: time at ten times the rows, and memory over 2,000 evaluations in one process.

The rows are synthetic. The memory run draws widths from the paper's whole range, so it holds every
compilation that a study's worker does, but it trains for two epochs to finish in about a minute.
"""

import argparse

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from benchmarks.odec_evaluation import evaluate, evaluate_ours, our_probabilities, settings_at

ROWS = 700


def time_by_rows():
    seconds = {rows: evaluate_ours(rows, settings_at(130), runs=3)[0] for rows in (ROWS, 10 * ROWS)}
    print("| Training rows | CPU seconds an evaluation | Times as long |\n|--:|--:|--:|")
    for rows, taken in seconds.items():
        print(f"| {rows:,} | {taken:.3f} | {taken / seconds[ROWS]:.1f} |")


def memory_by_evaluations(evaluations):
    rng = np.random.default_rng(0)
    print("| Evaluations | Resident memory (MB) | Median CPU ms an evaluation |\n|--:|--:|--:|")
    for part in np.array_split(np.arange(1, evaluations + 1), 5):
        seconds = []
        for _ in part:
            settings = {
                **{f"{member}_units": int(rng.integers(5, 256)) for member in ("lstm", "dnn")},
                **{f"{member}_epochs": 2 for member in ("lstm", "dnn", "rbf")},
                "features": rng.integers(10, size=10),
                "weights": rng.uniform(0.01, 0.99, size=10),
            }
            seconds.append(evaluate(our_probabilities, ROWS, settings)[0])
        megabytes = psutil.Process().memory_info().rss / 1e6
        print(f"| {part[-1]:,} | {megabytes:,.0f} | {1000 * np.median(seconds):.1f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=2000)
    options = parser.parse_args()
    threadpool_limits(1)
    time_by_rows()
    print()
    memory_by_evaluations(options.evaluations)


if __name__ == "__main__":
    main()
