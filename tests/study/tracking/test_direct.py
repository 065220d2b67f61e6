"""Writing a SQLite store directly must leave what MLflow's own client leaves."""

import re
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from optiresp.errors import InputError, OptirespWarning
from optiresp.study.tracking import Tracker, _sqlite, store
from tests.sample_results import (
    benchmark_results,
    classifier_results,
    objective_results,
    tuned,
    unfinished,
)
from tests.study.tracking.reading import Store

pytestmark = pytest.mark.filterwarnings("error::optiresp.errors.OptirespWarning")


def everything_in(folder):
    """Every row of every table, and every file, with ids replaced by what they stand for."""
    with closing(sqlite3.connect(folder / "mlflow.db")) as database:
        rows = database.execute
        names = dict(rows("SELECT run_uuid, name || ' ' || lifecycle_stage FROM runs"))
        tables = [name for (name,) in rows("SELECT name FROM sqlite_master WHERE type = 'table'")]
        found = [f"{table} {row}" for table in tables for row in rows(f"SELECT * FROM {table}")]
    files = [path for path in (folder / "mlruns").rglob("*") if path.is_file()]
    found += [f"{path} {path.read_bytes()}" for path in files]
    found = [re.sub("[0-9a-f]{32}", lambda id: names.get(id[0], "ID"), line) for line in found]
    return sorted(re.sub(r"\b\d{13}\b", "TIME", line).replace(str(folder), "") for line in found)


def test_both_ways_leave_the_same_rows_and_files(tmp_path, monkeypatch):
    out = tmp_path / "out"
    (out / "model/runtime").mkdir(parents=True)
    (out / "model/runtime/loader.py").write_text("pass")
    (out / "report.html").write_text("report")
    classifier = classifier_results(out, [tuned("cmbo", folds=2)])
    killed = unfinished(objective_results(out, ["killed"], name="old", seed=3), 0)
    once, twice = (objective_results(tmp_path, ["de"], repeats=n, seed=4) for n in (1, 2))
    benchmark = benchmark_results(tmp_path / "problems")
    for way, kind in (("direct", True), ("client", False)):
        (tmp_path / way).mkdir()
        monkeypatch.chdir(tmp_path / way)
        monkeypatch.setattr(_sqlite, "is_allowed", lambda kind=kind: kind)
        Tracker({}).sync(killed, status="running")
        for status in ("interrupted", "running"):
            Tracker({}).sync(unfinished(classifier, 1), status=status)
        for _ in range(2):
            (tracker := Tracker({})).sync(classifier, status="finished")
            tracker.log_model(classifier, out / "model")
        for results in (once, twice, benchmark):
            Tracker({"experiment": "more"}).sync(results, status="finished")
        assert isinstance(tracker._client, _sqlite.SqliteStore) == kind
    assert everything_in(tmp_path / "direct") == everything_in(tmp_path / "client")


def test_what_the_user_deletes_meanwhile_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setattr(_sqlite, "is_allowed", lambda: True)
    results, tracker = objective_results(tmp_path, ["de"], repeats=2), Tracker({})
    tracker.sync(unfinished(results, 1), status="running")
    Store().client.delete_experiment("1")
    with pytest.warns(OptirespWarning, match="has been deleted"):
        tracker.sync(results, status="finished")
    tracker.sync(results, status="finished")
    assert [each[2] for each in Store().contents("sample (2)")] == ["FINISHED"] * 4


def test_other_tables_are_left_to_mlflow(monkeypatch):
    monkeypatch.setattr(_sqlite, "is_allowed", lambda: True)
    Tracker({}).check()
    with closing(sqlite3.connect("mlflow.db")) as database, database:
        database.execute("UPDATE alembic_version SET version_num = 'earlier'")
    with pytest.raises(InputError, match="out-of-date database schema"):
        Tracker({}).check()


def test_a_store_that_is_at_hand_needs_no_import_of_mlflow():
    store._empty_database()
    program = (
        "import os, sys; from optiresp.study.tracking import Tracker, _sqlite\n"
        "Tracker({}).check(); assert 'mlflow' not in sys.modules\n"
        "for name in ('MLFLOW_ENABLE_WORKSPACES', 'OPTIRESP_PLAIN'):\n"
        "    os.environ[name] = '1'; assert not _sqlite.is_allowed(); del os.environ[name]"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
    assert Path("mlflow.db").stat().st_size
