"""Points a SQLite store at its own artifacts again, after its project was moved or copied.

MLflow stores absolute paths and has no call that changes them, so this edits its tables.
"""

import re
import shutil
import sqlite3
import warnings
from contextlib import closing, suppress
from pathlib import Path

from optiresp._support.patching import why_plain
from optiresp.errors import OptirespWarning
from optiresp.study.tracking.entries import STUDY_TAG

_ADDRESS_COLUMNS = (
    ("experiments", "artifact_location"),
    ("runs", "artifact_uri"),
    ("logged_models", "artifact_location"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
)


def relocate(database: sqlite3.Connection, path: Path) -> None:
    """`database` is open on `path`. The former folder is at most read."""
    query = (  # An experiment in which only the user has runs is the user's affair.
        "SELECT experiment_id, artifact_location FROM experiments "
        "WHERE experiment_id NOT IN (SELECT experiment_id FROM runs) "
        "OR experiment_id IN (SELECT experiment_id FROM runs JOIN tags USING (run_uuid) "
        "WHERE key = ?)"
    )
    for experiment, address in database.execute(query, (STUDY_TAG,)).fetchall():
        if not re.fullmatch(rf"(file:|/).*/mlruns/{experiment}", address or ""):
            continue
        old = _folder_at(address)
        if (new := _present_folder(database, path, experiment, old)) is None:
            continue
        if cause := why_plain("mlflow"):
            notice = (
                f"MLflow's store has moved, but since {cause}, its artifacts are still looked "
                f"for in '{old}'. Make that a link to '{new}'."
            )
            warnings.warn(notice, OptirespWarning, stacklevel=2)
            continue
        from mlflow.utils.uri import resolve_uri_if_local

        for part in _parts(database, experiment):
            if _is_folder(old / part) and not (new / part).exists():
                shutil.copytree(old / part, new / part)
        with database:
            for table, column in _ADDRESS_COLUMNS:
                database.execute(
                    f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                    f"WHERE instr({column} || '/', :old || '/') = 1",
                    {"old": address, "new": resolve_uri_if_local(str(new))},
                )


def _folder_at(address: str) -> Path:
    if address.startswith("/") and "%" not in address:
        return Path(address)  # MLflow takes seconds to import.
    from mlflow.utils.file_utils import local_file_uri_to_path

    return Path(local_file_uri_to_path(address))


def _present_folder(
    database: sqlite3.Connection, path: Path, experiment: int, old: Path
) -> Path | None:
    """Where the experiment's artifacts now belong; None if they have not moved.

    Several projects may share a store, so a path that leads elsewhere is no sign by itself.
    """
    here, beside = (home / "mlruns" / str(experiment) for home in (Path.cwd(), path.parent))
    for new in (beside, here):
        if new == old or (_is_folder(old) and new.is_dir() and new.samefile(old)):
            return None
        if new.is_dir() and any((new / part).is_dir() for part in _parts(database, experiment)):
            return new
    # No artifact has been written yet, or mlruns/ was left behind.
    if _is_copy(database, path, experiment, old.parents[1] / path.name):
        return beside
    lost = here == beside and not _is_folder(old) and _is_ours(database, experiment)
    return here if lost else None


def _parts(database: sqlite3.Connection, experiment: int) -> list[str]:
    """The folders of an experiment's runs and models."""
    query = (
        "SELECT run_uuid FROM runs WHERE experiment_id = :id UNION "
        "SELECT 'models/' || model_id FROM logged_models WHERE experiment_id = :id"
    )
    return [part for (part,) in database.execute(query, {"id": experiment})]


def _is_copy(database: sqlite3.Connection, path: Path, experiment: int, original: Path) -> bool:
    query = "SELECT creation_time FROM experiments WHERE experiment_id = ?", (experiment,)
    with suppress(OSError, ValueError, sqlite3.Error):
        if not original.samefile(path):
            with closing(sqlite3.connect(f"{original.as_uri()}?mode=ro", uri=True)) as other:
                return other.execute(*query).fetchall() == database.execute(*query).fetchall()
    return False


def _is_ours(database: sqlite3.Connection, experiment: int) -> bool:
    """False if the user logs to it too, perhaps to a disk that is not mounted now."""
    query = (
        "SELECT 1 FROM runs WHERE experiment_id = ? "
        "AND run_uuid NOT IN (SELECT run_uuid FROM tags WHERE key = ?)"
    )
    return not database.execute(query, (experiment, STUDY_TAG)).fetchone()


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # as in another user's home
        return False
