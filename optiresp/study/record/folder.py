"""A result folder: one process at a time, and nothing in it is ever thrown away."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from filelock import Timeout

from optiresp._support.locks import advice_if_left_behind, lock_at
from optiresp.errors import InputError
from optiresp.frozen import FROZEN_FILE
from optiresp.study.record.exhibits import FIGURE_DATA

JOURNAL = "journal.log"
SETS, TEST_ON = "sets", "test-on"  # each holds a result folder for every data set
TRACES = "traces.json"
SEARCH = "search.json"  # in place of study.yaml, in the folder of an `optimise`
_LOCK = ".lock"
# The journal is first: whatever is left after an interrupted move is then seen to be no study.
_OURS = (
    *(JOURNAL, "trials.csv", "predictions.csv", "summary.csv", "report.html"),
    *("contrasts.csv", TRACES, FIGURE_DATA, SETS, TEST_ON, SEARCH),
    *("tables", "figures", "model", "data.json", "study.yaml"),
)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold `folder`, making it if need be."""
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = lock_at(folder / _LOCK)
        lock.acquire(timeout=0.2)  # long enough to clear the marker of a dead process on this host
    except Timeout:
        raise InputError(
            f"another optiresp process is using '{folder}'. "
            f"Wait for it to end, or give another folder with --out.{advice_if_left_behind(lock)}"
        ) from None
    except (PermissionError, FileExistsError, NotADirectoryError) as error:
        raise InputError(
            f"results cannot be written to '{folder}' ({error.strerror}). "
            "Give another folder with --out."
        ) from None
    try:
        yield
    finally:
        unused = made and not any(path.name != _LOCK for path in folder.glob("*"))
        lock.release()
        if unused:
            with suppress(OSError):
                (folder / _LOCK).unlink(missing_ok=True)
                for path in made:
                    path.rmdir()


@contextmanager
def remedies_for_python() -> Iterator[None]:
    """Let an error advise arguments and not flags, and call a live object by its own name."""
    try:
        yield
    except InputError as error:
        text = re.sub(rf"[^\s']*{FROZEN_FILE.pattern}:", "", str(error))
        text = text.replace("with --out", "as `out`")
        error.args = (text.replace("add --fresh", "pass fresh=True"),)
        raise


def holds_a_study(folder: Path) -> bool:
    """Refuses a folder with files that a new study would overwrite."""
    if (folder / JOURNAL).exists():
        return True
    found = [name for name in _OURS if (folder / name).exists()]
    if found and set(found) <= {"study.yaml", "data.json"} and _is_begun_by_us(folder):
        return False
    if found:
        raise InputError(
            f"'{folder}' has no journal to go on from, but has {', '.join(found)}, which would be "
            "overwritten. Give another folder with --out, or add --fresh to move them aside."
        )
    return False


def _is_begun_by_us(folder: Path) -> bool:
    """True if a launch wrote these files, and was stopped before it opened the journal."""
    starts = {"study.yaml": b"format_version:", "data.json": b'{"audit":'}
    present = [name for name in starts if (folder / name).exists()]
    return all((folder / name).read_bytes().startswith(starts[name]) for name in present)


def move_aside(folder: Path, *, study_file: Path) -> Path | None:
    """Move a former study's files to a new folder beside this one, and return that."""
    ours = [folder / name for name in _OURS if (folder / name).exists()]
    if not ours:
        return None
    home = folder.resolve()
    in_use = any(path.resolve().is_relative_to(home) for path in (Path.cwd(), study_file))
    others = [path for path in folder.iterdir() if path not in ours and path.name != _LOCK]
    # In a folder that the user works in, only a study's own files are ours to move.
    moving = ours if in_use or not (folder / JOURNAL).exists() else ours + others
    stem = f"{home.name}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (home.with_name(stem + (f"-{number}" if number else "")) for number in count())
    aside = next(path for path in names if not path.exists())
    aside.mkdir()
    for path in moving:
        path.rename(aside / path.name)
    return aside
