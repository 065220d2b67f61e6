"""The store and the experiment are those that the user chose, whatever becomes of them."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from optiresp.errors import OptirespWarning
from optiresp.study.tracking import Tracker, store
from tests.sample_results import objective_results

pytestmark = pytest.mark.filterwarnings("error::optiresp.errors.OptirespWarning")


def sync(**settings):
    Tracker(settings).sync(objective_results(Path.cwd(), ["de"], repeats=1), status="finished")
    query = "SELECT experiments.name, status FROM runs JOIN experiments USING (experiment_id)"
    with closing(sqlite3.connect("mlflow.db")) as database:
        return database.execute(query).fetchall()


def experiment(name, **options):
    return store.open_client(store.tracking_uri()).create_experiment(name, **options)


def test_a_deleted_store_is_filled_again_also_on_the_plain_path(monkeypatch):
    first = sync()
    Path("mlflow.db").unlink()
    monkeypatch.setenv("OPTIRESP_PLAIN", "1")
    monkeypatch.setattr(store, "_empty_database", None)
    assert sync() == first != []


def test_the_plain_path_edits_no_table_and_says_where_the_artifacts_are(monkeypatch, tmp_path):
    Path("old").mkdir()
    monkeypatch.chdir("old")
    sync()
    monkeypatch.chdir(Path.cwd().rename(tmp_path / "new"))
    monkeypatch.setenv("OPTIRESP_PLAIN", "1")
    with pytest.warns(OptirespWarning, match="still looked for in .*old"):
        client = store.open_client(store.tracking_uri())
    assert "old" in Path(client.get_experiment("1").artifact_location).parts


def test_the_chosen_experiment_is_used_unless_the_study_names_one(monkeypatch):
    monkeypatch.setenv("MLFLOW_EXPERIMENT_ID", experiment("thesis"))
    assert {name for name, _ in sync()} == {"thesis"}
    assert {name for name, _ in sync(experiment="own")} == {"thesis", "own"}


def test_runs_end_though_only_a_server_could_take_their_artifacts():
    experiment("served", artifact_location="mlflow-artifacts:/1")
    with pytest.warns(OptirespWarning, match="the server that keeps the artifacts"):
        assert sync(experiment="served") == [("served", "FINISHED")] * 3


def test_a_folder_with_a_uris_signs_has_a_store_of_its_own(monkeypatch, tmp_path):
    for name in ("50%41", "why?"):
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        assert store.sqlite_file(store.tracking_uri()) == tmp_path / name / "mlflow.db"
        assert len(sync()) == 3
