"""`optiresp features` from a cold cache, on a small set and on one of COUGHVID's size.

The time for each recording should not grow with the set. The last case has ten times the audio in
as many recordings as the first, so its memory shows whether audio is held.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import soundfile

RATE = 16_000


def generate(folder: Path, recordings: int, seconds: float) -> None:
    rng = np.random.default_rng(0)
    fading = np.exp(-np.linspace(0, 3, int(seconds * RATE)))
    for number in range(recordings):
        path = folder / ("negative", "positive")[number % 2] / f"{number}.wav"
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, fading * rng.uniform(-0.5, 0.5, len(fading)), RATE)


def memory(process: psutil.Process) -> int:
    """Resident bytes of a process and its workers together."""
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total


def measure(command: list[str], cache: Path) -> tuple[float, int]:
    """Seconds on the clock, and peak memory."""
    began, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as messages:
        environment = os.environ | {"OPTIRESP_CACHE": str(cache)}
        process = psutil.Popen(command, env=environment, stderr=messages)
        while process.poll() is None:
            peak = max(peak, memory(process))
            time.sleep(0.1)
        if process.returncode:
            messages.seek(0)
            raise subprocess.SubprocessError(messages.read())
    return time.perf_counter() - began, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[2700, 27_000])
    parser.add_argument("--features", default="mfcc")
    parser.add_argument("--seconds", type=float, default=0.5, help="the length of a recording")
    parser.add_argument("--workers", help="default: one a core")
    options = parser.parse_args()
    print(
        f"`optiresp features {options.features}` on generated recordings at {RATE // 1000} kHz, "
        f"audit included, with workers: {options.workers or 'one a core'}.\n"
    )
    print("| Recordings | Decoded audio | Cold cache | For each | Peak memory | From the cache |")
    print("|--:|--:|--:|--:|--:|--:|")
    cases = [(size, options.seconds) for size in options.sizes]
    for size, seconds in (*cases, (options.sizes[0], 10 * options.seconds)):
        with tempfile.TemporaryDirectory() as scratch:
            data, cache, table = (Path(scratch, name) for name in ("data", "cache", "out.csv"))
            generate(data, size, seconds)
            command = [sys.executable, "-m", "optiresp", "features", options.features, str(data)]
            command += [
                "-o",
                str(table),
                *(["--workers", options.workers] if options.workers else []),
            ]
            cold, peak = measure(command, cache)
            warm, _ = measure(command, cache)
            with table.open() as rows:
                assert sum(1 for _ in rows) == size + 1, "some recordings were left out"
        print(
            f"| {size:,} of {seconds:g} s | {4 * size * seconds * RATE / 1e6:,.0f} MB "
            f"| {cold:.1f} s | {1000 * cold / size:.1f} ms | {peak / 1e6:,.0f} MB | {warm:.1f} s |",
            flush=True,
        )


if __name__ == "__main__":
    main()
