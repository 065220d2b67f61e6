"""A study from a new interpreter with nothing left out, then its model and its runs in the UI."""

import io
import re
import subprocess
import sys

import mlflow
import pandas as pd
import pytest

from optiresp.study.exported import ExportedModel
from tests.study.run.projects import CLASSIFIER
from tests.study.servers import Server, free_port
from tests.study.tracking.browser import opened_page
from tests.study.tracking.reading import Store

METHODS = CLASSIFIER["optimisers"]


@pytest.fixture(scope="module")
def project(new_project):
    keys = {"model": "coarse-tree", "tracking": {"enabled": True}, "export": True}
    project = new_project(CLASSIFIER, **keys)
    command = [sys.executable, "-m", "optiresp", "run", "study.yaml", "--workers", "1"]
    ended = subprocess.run(command, cwd=project.folder, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert not re.search("mlflow|alembic|warning|INFO", ended.stderr, re.IGNORECASE)
    return project


@pytest.fixture(scope="module")
def store(project):
    return Store(f"sqlite:///{project.folder / 'mlflow.db'}")


def test_the_winner_is_an_mlflow_model_that_loads_and_predicts(project, store, monkeypatch):
    (logged,) = store.client.search_logged_models(store.experiments)
    assert logged.source_run_id == store.run("mine").info.run_id
    monkeypatch.setenv("MLFLOW_TRACKING_URI", store.client.tracking_uri)
    rows = pd.read_csv(project.folder / "table.csv")
    found = mlflow.pyfunc.load_model(f"models:/{logged.model_id}").predict(rows[list("abcd")])
    own = ExportedModel(project.out).predict_files([project.folder / "table.csv"]).table
    assert list(found.p_ill) == pytest.approx(list(own.p_ill))
    assert (found.predicted == rows.label).mean() > 0.65


def test_each_method_has_the_numbers_of_summary_csv(project, store):
    summary = pd.read_csv(io.StringIO(store.artifact(store.run("mine"), "summary.csv")))
    assert list(summary.method) == METHODS
    for row in summary.itertuples():
        metrics = store.run(row.method).data.metrics
        assert (metrics["accuracy"], metrics["auc"]) == pytest.approx((row.accuracy, row.auc))


def test_the_ui_compares_the_optimisers_and_opens_the_report(project, store):
    port = free_port()
    with (
        opened_page(f"http://127.0.0.1:{port}") as page,
        Server(project.folder, "-m", "optiresp", "ui", "--port", port) as ui,
    ):
        links = dict(re.findall(r"(\w+) +(http\S+#\S+)", ui.wait_for("report ").log.read_text()))
        assert re.findall(r"http\S+", ui.log.read_text())[0] == links["compare"]
        page.set_viewport_size({"width": 1440, "height": 900})
        page.goto(links["compare"])
        curves = page.get_by_test_id("experiment-view-compare-runs-card").first
        curves.get_by_role("heading", name=re.compile("1 - accuracy.*median")).wait_for()
        lines = curves.locator(".scatterlayer path.js-line")
        lines.nth(len(METHODS) - 1).wait_for(state="attached")
        assert len(set(lines.evaluate_all("all => all.map(line => line.style.stroke)"))) >= 3
        assert all(f"{method} (best_so_far)" in curves.inner_text() for method in METHODS)
        assert curves.locator(".nsewdrag").bounding_box()["width"] >= 500

        page.get_by_role("button", name="Close").last.click()  # the chat panel
        page.goto(links["compare"].replace("CHART", "TABLE"))
        page.get_by_role("checkbox", name="Select all runs").check()
        page.get_by_role("button", name="Compare", exact=True).click()
        page.get_by_role("grid").get_by_text("balanced_accuracy").wait_for(state="attached")
        names, cells = (grid.split() for grid in page.get_by_role("grid").all_inner_texts())
        row = names.index("accuracy") * len(METHODS)
        shown = map(float, cells[row : row + len(METHODS)])
        logged = [store.run(method).data.metrics["accuracy"] for method in METHODS]
        assert sorted(shown) == pytest.approx(sorted(logged), abs=1e-3)

        page.goto(links["report"])
        report = page.frame_locator("iframe")
        assert "mine" in report.get_by_role("heading", level=1).inner_text()
        assert report.get_by_role("table").filter(has_text="mcmbo").count()
