"""What `ThroughClient` does, written straight into the tables of a SQLite store.

Importing MLflow takes longer than a small study, and its client spends tens of milliseconds on a
run. A test requires both ways to leave the same rows.
"""

import os
import re
import shutil
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

from optiresp._support.patching import may_patch
from optiresp.study.tracking._client import Point, StoredModel, StoredRun

_REVISION = "f4a9b2c7d1e6"  # of the tables, as MLflow 3.18 leaves them
_HARMLESS = re.compile(r"MLFLOW_(TRACKING_URI|EXPERIMENT_NAME|DISABLE_\w+)")
_PLAIN_FOLDER = re.compile(r"(/[^/%?#;\n\r\t]+)+")  # one that reads the same as a URI
_LONGEST_TAG, _LONGEST_PARAM = 8000, 6000
_PENDING, _READY = 1, 2
_BUSY_SECONDS = 30


def is_allowed() -> bool:
    """Not if MLflow may have been set up in some way: by a program, or by its variables."""
    variables = (name for name in list(os.environ) if name.lstrip("_").startswith("MLFLOW_"))
    return (
        "mlflow" not in sys.modules
        and all(map(_HARMLESS.fullmatch, variables))
        and bool(_PLAIN_FOLDER.fullmatch(str(Path.cwd())))
        and may_patch("mlflow")
    )


def is_known(database: sqlite3.Connection) -> bool:
    """Whether its tables are those that were tested, and all its artifacts in local folders."""
    try:
        revisions = database.execute("SELECT version_num FROM alembic_version").fetchall()
        found = database.execute("SELECT workspace, artifact_location FROM experiments").fetchall()
    except sqlite3.Error:
        return False
    return revisions == [(_REVISION,)] and all(
        workspace == "default" and _PLAIN_FOLDER.fullmatch(home or "") for workspace, home in found
    )


def _now() -> int:
    return int(time.time() * 1000)


class SqliteStore:
    """Use it within `connected`. Each method is one transaction."""

    def __init__(self, path: Path) -> None:
        self._path, self._artifacts = path, Path.cwd() / "mlruns"

    @contextmanager
    def connected(self) -> Iterator[None]:
        address = f"{self._path.as_uri()}?mode=rw"  # A file that has been deleted is not made.
        with closing(sqlite3.connect(address, _BUSY_SECONDS, uri=True)) as self._database:
            self._database.execute("PRAGMA foreign_keys = ON")
            yield

    def _rows(self, query: str, *values: Any) -> list[Any]:
        return self._database.execute(query, values).fetchall()

    def _insert(self, table: str, **row: Any) -> None:
        marks = ", ".join("?" * len(row))
        self._rows(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})", *row.values())

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._database:
            self._database.execute("BEGIN IMMEDIATE")  # so that what is read in it stays true
            yield

    def _active(self, table: str, key: str, value: str, column: str) -> Any:
        query = f"SELECT {column} FROM {table} WHERE {key} = ? AND lifecycle_stage = 'active'"
        if not (found := self._rows(query, value)):
            raise LookupError(f"{value} has been deleted from its {table}")
        return found[0][0]

    def _of_run(self, run: str, column: str = "run_uuid") -> Any:
        return self._active("runs", "run_uuid", run, column)

    def _home(self, experiment: str) -> str:
        return str(self._active("experiments", "experiment_id", experiment, "artifact_location"))

    def experiment(self, name: str, tags: dict[str, str]) -> str | None:
        query = "SELECT experiment_id, lifecycle_stage FROM experiments WHERE name = ?"
        if not (found := self._rows(query, name)):
            with self._writing():
                if not self._rows("SELECT 1 FROM experiments WHERE experiment_id = 0"):
                    self._add_experiment(0, "Default", {})
                if not self._rows(query, name):
                    ((last,),) = self._rows("SELECT max(experiment_id) FROM experiments")
                    self._add_experiment(last + 1, name, tags)
            found = self._rows(query, name)
        return str(found[0][0]) if found[0][1] == "active" else None

    def _add_experiment(self, number: int, name: str, tags: dict[str, str]) -> None:
        self._insert(
            "experiments",
            experiment_id=number,
            name=name,
            artifact_location=str(self._artifacts / str(number)),
            lifecycle_stage="active",
            creation_time=(now := _now()),
            last_update_time=now,
        )
        for key, value in tags.items():
            self._insert("experiment_tags", key=key, value=value, experiment_id=number)

    def experiments_marked(self, key: str) -> list[str]:
        query = (
            "SELECT experiment_id FROM experiments JOIN experiment_tags USING (experiment_id) "
            "WHERE lifecycle_stage = 'active' AND key = ? AND value = 'true'"
        )
        return [str(number) for (number,) in self._rows(query, key)]

    def has_tag(self, experiment: str, key: str) -> bool:
        query = "SELECT 1 FROM experiment_tags WHERE experiment_id = ? AND key = ?"
        return bool(self._rows(query, experiment, key))

    def tag_experiment(self, experiment: str, key: str, value: str) -> None:
        query = "REPLACE INTO experiment_tags (key, value, experiment_id) VALUES (?, ?, ?)"
        with self._writing():
            self._rows(query, key, value, experiment)

    def runs(
        self, experiment: str, key: str, value: str, *, running: bool = False
    ) -> Iterator[StoredRun]:
        query = (
            "SELECT run_uuid, start_time, status FROM runs JOIN tags USING (run_uuid) "
            "WHERE experiment_id = ? AND lifecycle_stage = 'active' AND key = ? AND value = ? "
            "ORDER BY start_time DESC, run_uuid"
        )
        data = (
            "SELECT 1 FROM inputs WHERE source_type = 'DATASET' "
            "AND destination_type = 'RUN' AND destination_id = ?"
        )
        for run, start, status in self._rows(query, experiment, key, value):
            if status == "RUNNING" or not running:
                tags, params, metrics = (
                    dict(self._rows(f"SELECT key, value FROM {table} WHERE run_uuid = ?", run))
                    for table in ("tags", "params", "latest_metrics")
                )
                has_dataset = bool(self._rows(data, run))
                yield StoredRun(run, start, status, tags, params, set(metrics), has_dataset)

    def create_run(self, experiment: str, name: str, start: int, tags: dict[str, str]) -> str:
        with self._writing():
            self._insert(
                "runs",
                run_uuid=(run := uuid4().hex),
                name=name,
                source_type="UNKNOWN",
                **dict.fromkeys(("source_name", "entry_point_name", "source_version"), ""),
                user_id=tags.get("mlflow.user", "unknown"),
                status="RUNNING",
                start_time=start,
                lifecycle_stage="active",
                artifact_uri=f"{self._home(experiment)}/{run}/artifacts",
                experiment_id=experiment,
            )
            self._put_tags(run, tags | {"mlflow.runName": name})
        return run

    def delete_run(self, run: str) -> None:
        query = "UPDATE runs SET lifecycle_stage = 'deleted', deleted_time = ? WHERE run_uuid = ?"
        with self._writing():
            self._rows(query, _now(), run)

    def set_status(self, run: str, status: str, end: int | None = None) -> None:
        query = "UPDATE runs SET status = ?, end_time = coalesce(?, end_time) WHERE run_uuid = ?"
        with self._writing():
            end = None if status == "RUNNING" else end or _now()
            self._rows(query, status, end, self._of_run(run))

    def set_tags(self, run: str, tags: dict[str, str]) -> None:
        with self._writing():
            self._put_tags(self._of_run(run), tags)

    def _put_tags(self, run: str, tags: dict[str, str]) -> None:
        rows = [(key, value[:_LONGEST_TAG], run) for key, value in tags.items()]
        query = "REPLACE INTO tags (key, value, run_uuid) VALUES (?, ?, ?)"
        self._database.executemany(query, rows)

    def log(self, run: str, time: int, points: list[Point], params: dict[str, str]) -> None:
        columns = "(key, value, step, timestamp, run_uuid, is_nan) VALUES (?, ?, ?, ?, ?, 0)"
        latest = (
            f"INSERT INTO latest_metrics {columns} ON CONFLICT (key, run_uuid) DO UPDATE "
            "SET (step, timestamp, value) = (excluded.step, excluded.timestamp, excluded.value) "
            "WHERE (excluded.step, excluded.timestamp, excluded.value) > (step, timestamp, value)"
        )
        rows = [(name, float(value), int(step), time, run) for name, value, step in points]
        with self._writing():
            self._database.executemany(
                "INSERT INTO params (key, value, run_uuid) VALUES (?, ?, ?)",
                [(key, value[:_LONGEST_PARAM], run) for key, value in params.items()],
            )
            self._database.executemany(f"INSERT OR IGNORE INTO metrics {columns}", rows)
            self._database.executemany(latest, rows)
            self._of_run(run)

    def log_dataset(self, run: str, name: str, digest: str, kind: str, source: str) -> None:
        query = "SELECT dataset_uuid FROM datasets WHERE (experiment_id, name, digest) = (?, ?, ?)"
        with self._writing():
            experiment = self._of_run(run, "experiment_id")
            if not self._rows(query, experiment, name, digest):
                self._insert(
                    "datasets",
                    dataset_uuid=uuid4().hex,
                    experiment_id=experiment,
                    name=name,
                    digest=digest,
                    dataset_source_type=kind,
                    dataset_source=source,
                )
            self._link("DATASET", self._rows(query, experiment, name, digest)[0][0], "RUN", run)

    def _link(self, *ends: str) -> None:
        """`ends` are the kind and id of its source, and then of its destination."""
        columns = "input_uuid, source_type, source_id, destination_type, destination_id"
        query = f"INSERT OR IGNORE INTO inputs ({columns}) VALUES (?, ?, ?, ?, ?)"
        self._rows(query, uuid4().hex, *ends)

    def upload(self, run: str, folder: Path) -> None:
        _copy_files(folder, Path(self._of_run(run, "artifact_uri")))

    def model(self, experiment: str, run: str, key: str, value: str) -> StoredModel | None:
        query = (
            "SELECT model_id, status FROM logged_models JOIN logged_model_tags USING (model_id) "
            "WHERE source_run_id = ? AND lifecycle_stage = 'active' AND tag_key = ? "
            "AND tag_value = ? ORDER BY creation_timestamp_ms DESC"
        )
        found = self._rows(query, run, key, value)
        return StoredModel(found[0][0], found[0][1] == _READY) if found else None

    def create_model(self, experiment: str, run: str, name: str, tags: dict[str, str]) -> str:
        model, now = f"m-{uuid4().hex}", _now()
        place = {"model_id": model, "experiment_id": experiment}
        with self._writing():
            self._insert(
                "logged_models",
                **place,
                name=name,
                artifact_location=f"{self._home(experiment)}/models/{model}/artifacts",
                creation_timestamp_ms=now,
                last_updated_timestamp_ms=now,
                status=_PENDING,
                lifecycle_stage="active",
                source_run_id=run,
            )
            for key, value in tags.items():
                self._insert("logged_model_tags", **place, tag_key=key, tag_value=value)
        return model

    def finish_model(self, model: str, run: str, folder: Path) -> None:
        home = self._active("logged_models", "model_id", model, "artifact_location")
        _copy_files(folder, Path(home))
        query = "UPDATE logged_models SET status = ?, last_updated_timestamp_ms = ?"
        with self._writing():
            self._link("RUN_OUTPUT", self._of_run(run), "MODEL_OUTPUT", model)
            self._rows(f"{query} WHERE model_id = ?", _READY, _now(), model)


def _copy_files(source: Path, target: Path) -> None:
    """Without their permissions, which some disks refuse."""
    target.mkdir(parents=True, exist_ok=True)
    for path in source.iterdir():
        (_copy_files if path.is_dir() else shutil.copyfile)(path, target / path.name)
