"""A project whose folder is moved or copied keeps its artifacts, and writes only at home."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from optiresp.errors import OptirespWarning
from optiresp.study.tracking import Tracker
from tests.sample_results import objective_results, unfinished
from tests.study.tracking.reading import Store

pytestmark = pytest.mark.filterwarnings("error::optiresp.errors.OptirespWarning")


@pytest.fixture
def launch(tmp_path, monkeypatch):
    def launch(name, *, repeats=1, finished=True):
        (tmp_path / name / "out" / "model").mkdir(parents=True, exist_ok=True)
        monkeypatch.chdir(tmp_path / name)
        for file in ("out/report.html", "out/model/MLmodel"):
            if not Path(file).exists():
                Path(file).write_text("flavors: {}")
        results = replace(objective_results(tmp_path, ["de"], repeats=repeats), folder=Path("out"))
        tracker = Tracker({})
        if finished:
            tracker.sync(results, status="finished")
            tracker.log_model(results, Path("out/model"))
        else:
            tracker.sync(unfinished(results, 0), status="running")
        monkeypatch.chdir(tmp_path)
        return Store(tracker._uri)

    return launch


def files(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def assert_whole_in(folder, store):
    home = Path(folder).absolute()
    assert set(store.statuses().values()) == {"FINISHED"}
    for run in store.runs():
        assert Path(run.info.artifact_uri).is_relative_to(home)
        assert store.client.list_artifacts(run.info.run_id)
    for model in store.client.search_logged_models(store.experiments):
        assert home in Path(model.artifact_location).parents
        assert Path(model.artifact_location, "MLmodel").is_file()


@pytest.mark.parametrize("finished", [True, False])
def test_a_move_from_a_folder_that_cannot_be_made_again(launch, finished):
    launch("old", finished=finished)
    Path("old").rename("new it's é")
    Path("old").write_text("a file is in the way")
    assert_whole_in("new it's é", launch("new it's é", repeats=2))


@pytest.mark.parametrize("left_behind", ["nothing", "mlruns"])
def test_a_copy_leaves_the_original_alone(launch, left_behind):
    launch("old")
    shutil.copytree("old", "new", ignore=shutil.ignore_patterns(left_behind))
    before = files("old")
    assert_whole_in("new", launch("new", repeats=2))
    assert files("old") == before


def test_a_store_elsewhere_follows_a_move_but_not_another_project(launch, tmp_path, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path / 'shared' / 'mlflow.db'}")
    launch("old")
    Path("old").rename("new")
    store = launch("new", repeats=2)
    Path("other/mlruns/1/a-run-of-another-store").mkdir(parents=True)
    monkeypatch.chdir("other")
    Tracker({}).check()
    assert_whole_in(tmp_path / "new", store)


def test_runs_end_though_their_artifacts_cannot_be_written(launch):
    launch("here", finished=False)
    Path("here/mlruns").write_text("a file is in the way")
    with pytest.warns(OptirespWarning, match="cannot be reached or written"):
        store = launch("here")
    assert set(store.statuses().values()) == {"FINISHED"}
    Path("here/mlruns").unlink()
    assert_whole_in("here", launch("here"))
