"""What every study pays, in CPU seconds with children included, beside another copy of optiresp.

    git worktree add ../earlier abba946
    python -m benchmarks.fixed_costs --against ../earlier

A machine's speed drifts. So on short work the two take turns, and each figure is the median of the
rounds. Long work is done once, by both at the same time.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

HERE = Path(__file__).resolve().parents[1]
SMALL = "{name: small, data: breast-cancer, model: logistic, evaluations: 5, folds: 2}"
TEXTURE = """
import statistics, time, numpy
from optiresp.features import feature_set
texture, times = feature_set("texture"), []
sound = 0.1 * numpy.random.default_rng(0).standard_normal(10 * texture.rate)
for _ in range(21):
    began = time.process_time()
    texture(sound)
    times.append(time.process_time() - began)
print(statistics.mean(times[1:]))
"""
# The results are made up, as the tests' are: only the report is timed.
REPORT = """
import gc, os, sys, time
gc.set_threshold(50_000)  # as the command does
sys.path.append(os.path.join(os.environ["PYTHONPATH"], "tests"))
from optiresp.report import write_report
from sample_results import classifier_results, tuned, untuned
methods = [
    (tuned if model % 2 else untuned)(
        f"f{sets}, m{model}", group="grid", axes={"features": f"f{sets}", "model": f"m{model}"}
    )
    for sets in range(30)
    for model in range(20)
]
results, began = classifier_results("out", methods), time.process_time()
write_report(results)
print(time.process_time() - began)
"""
RUN = ["-m", "optiresp", "run"]
# The label, Python's arguments, whether the cache is empty, and whether the work is short.
WORK = {
    "small": ("Five trials of `logistic`", [*RUN, "small.yaml"], False, True),
    "small-cold": ("The same, from an empty cache", [*RUN, "small.yaml"], True, True),
    "list": ("`optiresp list`", ["-m", "optiresp", "list"], False, True),
    "texture": ("`texture`, on 10 s of audio", ["-c", TEXTURE], False, True),
    "report": ("The report of 600 methods", ["-c", REPORT], False, False),
    "odec": ("`make run`, from an empty cache", [*RUN, "odec", "--quick"], True, False),
}


def cpu_seconds(code, cache, *, arguments, scratch):
    """Of the whole command; or what it prints, if it is a program that times itself."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    (folder / "small.yaml").write_text(SMALL)
    environment = {name: text for name, text in os.environ.items() if "MLFLOW" not in name}
    environment |= {"PYTHONPATH": str(code), "OPTIRESP_CACHE": str(cache or folder / "cache")}
    with (folder / "out.txt").open("w") as out, (folder / "errors.txt").open("w") as errors:
        command = [sys.executable, *arguments]
        child = subprocess.Popen(command, cwd=folder, env=environment, stdout=out, stderr=errors)
        _, child.returncode, used = os.wait4(child.pid, 0)
    if child.returncode:
        sys.exit((folder / "errors.txt").read_text())
    if arguments[0] == "-c":
        return float((folder / "out.txt").read_text())
    return used.ru_utime + used.ru_stime


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="a folder that holds another optiresp/")
    parser.add_argument("--only", nargs="+", choices=WORK, default=list(WORK))
    parser.add_argument("--rounds", type=int, default=5, help="of the short work")
    options = parser.parse_args()
    copies = [HERE, *([options.against.resolve()] if options.against else [])]
    print("| Work | CPU seconds |" + " The other's | Ratio |" * len(copies[1:]))
    print("|---|--:|" + "--:|--:|" * len(copies[1:]))
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.only:
            label, arguments, cold, short = WORK[name]
            caches = [None if cold else Path(scratch, f"cache-{at}") for at in range(len(copies))]
            filling = name == "small"  # a first round fills the cache
            with ThreadPoolExecutor(1 if short else len(copies)) as turns:
                timed = partial(cpu_seconds, arguments=arguments, scratch=scratch)
                count = filling + (options.rounds if short else 1)
                rounds = [list(turns.map(timed, copies, caches)) for _ in range(count)][filling:]
            cells = [median(times) for times in zip(*rounds, strict=True)]
            cells += [median(ours / theirs for ours, theirs in rounds)] if copies[1:] else []
            print(f"| {label} | {' | '.join(f'{cell:.3g}' for cell in cells)} |", flush=True)


if __name__ == "__main__":
    main()
