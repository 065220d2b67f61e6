"""MLflow's runs after a study was killed, and when its server comes and goes."""

import signal

import pytest

from tests.study.run.projects import OBJECTIVE
from tests.study.servers import MlflowServer, Relay, wait_until
from tests.study.tracking.reading import Store

TRACKED = OBJECTIVE | {"tracking": {"enabled": True}}
FINISHED = [
    (name, "FINISHED") for name in ("cmbo", "cmbo, repeat 0", "mine", "random", "random, repeat 0")
]


def statuses(store):
    return sorted((run.info.run_name, run.info.status) for run in store.runs())


def assert_curves_are_true(store, project):
    for method, rows in project.trials.groupby("method"):
        best = rows.value.cummin().ffill().dropna()
        steps, values = zip(*store.curve(store.run(method)), strict=True)
        assert list(steps) == list(rows.number[best.index] + 1)
        assert values == pytest.approx(best.tolist())


def test_no_run_is_doubled_or_left_running(new_project):
    project = new_project(TRACKED)
    # First before any trial has ended, then twice in the middle.
    launch = project.start_and_hang(after_bytes=0)
    store = Store(f"sqlite:///{project.folder / 'mlflow.db'}")
    wait_until(lambda: len(store.runs()) == 3, pause=0.5)
    launch.signal(signal.SIGKILL)
    assert set(store.statuses().values()) == {"RUNNING"}
    project.start_and_hang(after_bytes=1500).signal(signal.SIGINT)
    assert set(store.statuses().values()) == {"KILLED"}
    project.start_and_hang(after_bytes=3000).signal(signal.SIGKILL)
    project.release()
    project.run()
    assert statuses(store) == FINISHED
    assert_curves_are_true(store, project)


def test_a_plain_folder_is_refused_before_any_training(new_project):
    project = new_project(TRACKED)
    assert "refuses a plain folder" in project.run(status=2, MLFLOW_TRACKING_URI="runs")
    assert not project.calls


def test_two_studies_start_at_once_on_a_store_that_does_not_exist(new_project):
    project = new_project(TRACKED)
    launches = [project.start("--out", out) for out in "ab"]
    assert [launch.wait() for launch in launches] == [0, 0]
    assert not any("MLflow at" in launch.output for launch in launches)
    assert statuses(Store(f"sqlite:///{project.folder / 'mlflow.db'}")) == sorted(FINISHED * 2)


def test_a_server_that_goes_away_is_filled_in_later_and_its_password_is_kept(new_project):
    project = new_project(TRACKED, objective="own_code.py:tells_the_address")
    with MlflowServer(project.folder / "server") as server, Relay(server.port) as way:
        secret = {"MLFLOW_TRACKING_URI": f"http://me:hunter22@127.0.0.1:{way.port}"}
        store = Store(server.address)
        launch = project.start_and_hang(after_bytes=500, **secret)
        wait_until(lambda: len(store.runs()) == 3, pause=0.5)
        way.down = True
        project.release()
        assert launch.wait() == 0
        assert launch.output.count(f"http://me:***@127.0.0.1:{way.port} cannot be reached") == 1
        assert set(store.statuses().values()) == {"RUNNING"}

        way.down = False
        output = project.run(**secret)
        assert "nothing is trained" in output
        assert "MLflow at" not in output
        assert statuses(store) == FINISHED
        assert_curves_are_true(store, project)
        uploaded = store.artifact(store.run("mine"), "trials.csv")
    assert uploaded == (project.out / "trials.csv").read_text()
    assert "ConnectionError: cannot reach http://me:***@" in uploaded
    assert not (project.folder / "mlflow.db").exists()
    assert not project.files_with("hunter22")
