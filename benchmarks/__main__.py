"""The benchmarks of docs/performance.md, as Markdown. Run them with nothing else on the machine.

Set OPTIRESP_DATA to a folder that holds covid19-cough/ and sprsound/; without it, the recordings
are synthetic. Name some benchmarks to run only those.
"""

import argparse
import os
import platform
import subprocess
import sys
from time import monotonic

BENCHMARKS = (
    "fixed_costs",
    "whole_studies",
    "against_script",
    "odec_evaluation",
    "blas_limit",
    "odec_growth",
    "cores",
    "coordinator",
    "journal_growth",
    "features",
    "extraction",
    "overhead",
    "proposals",
)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or BENCHMARKS
    for unknown in set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called '{unknown}'. Choose from {', '.join(BENCHMARKS)}.")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}.")
    failed = []
    for name in names:
        print(f"\n## {name}\n", flush=True)
        began = monotonic()
        # A process each, so that none inherits another's compilations or memory.
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode:
            failed.append(name)
        print(f"{name} took {monotonic() - began:.0f} s.", file=sys.stderr)
    sys.exit(f"These failed: {', '.join(failed)}." if failed else 0)


if __name__ == "__main__":
    main()
