"""Work that methods have in common is done once, and the command's workers begin as its copies."""

import json
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

from optiresp import run_study, workflow
from optiresp.study.executors import LocalWorkers
from optiresp.study.run import _sharing
from tests.commands import write_table

STUDY = {
    "data": {"path": "rows.csv", "positive": "ill"},
    "model": "logistic",
    "optimisers": ["cmbo", "slno"],
    "evaluations": 6,
    "population": 4,
    "ensemble": 3,
    "single": True,
    "folds": 2,
    "export": False,
    "tracking": {"enabled": False},
}


def test_rivals_and_singles_share_fits_and_get_the_same_numbers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(workflow, "_write_views", lambda results: None)
    write_table("rows.csv")
    calls, submit = Counter(), LocalWorkers.submit_limited

    def counting(self, seconds, function, *arguments):
        calls[function.__name__] += 1
        return submit(self, seconds, function, *arguments)

    monkeypatch.setattr(LocalWorkers, "submit_limited", counting)
    other = {"name": "fewer", "optimiser": "cmbo", "select": 2, "ensemble": 1, "single": False}
    study = STUDY | {"methods": [other]}
    shared = run_study(study, out="shared", workers=2, quiet=True)
    once = calls.copy()
    monkeypatch.setattr(_sharing, "what_decides_a_fit", lambda method: method.name)
    calls.clear()
    alone = run_study(study, out="alone", workers=1, quiet=True)

    pd.testing.assert_frame_equal(shared.predictions, alone.predictions, check_exact=True)
    pd.testing.assert_series_equal(shared.trials["value"], alone.trials["value"])
    distinct = shared.trials.assign(own=shared.trials["method"] == "fewer")
    assert once["score_and_keep"] == len(distinct.drop_duplicates(["own", "fold", "C"]))
    assert once["score_and_keep"] <= calls["score_and_keep"] - 2 * 4
    assert once["refit_member"] <= calls["refit_member"] - 2 * 2
    assert (shared.runs["fit_seconds"] > 0).all()


MODEL = """
import json, os, sys
from sklearn.dummy import DummyClassifier
from threadpoolctl import threadpool_info

class Telling(DummyClassifier):
    def fit(self, X, y):
        threads = {each["num_threads"] for each in threadpool_info()}
        facts = [hash("text"), [*threads], os.environ["OMP_NUM_THREADS"], "typer" in sys.modules]
        with open("facts.json", "w") as file:
            json.dump(facts, file)
        return super().fit(X, y)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux copies processes")
def test_a_copy_of_the_command_is_set_up_as_a_worker(tmp_path, pytestconfig):
    write_table(tmp_path / "rows.csv")
    Path(tmp_path, "mine.py").write_text(MODEL)
    study = STUDY | {"model": "mine.py:Telling", "optimisers": []}
    study = {key: study[key] for key in ("data", "model", "optimisers", "folds", "tracking")}
    Path(tmp_path, "study.yaml").write_text(json.dumps(study))
    unset = ("PYTHONHASHSEED", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
    environment = {name: text for name, text in os.environ.items() if name not in unset}
    environment["PYTHONPATH"] = str(pytestconfig.rootpath)
    command = [sys.executable, "-m", "optiresp", "run", "study.yaml"]
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout.readline().startswith("Held-out scores")
        assert "Report: " in process.stdout.read()
    assert process.returncode == 0
    fixed = subprocess.check_output(
        [sys.executable, "-c", "print(hash('text'))"], env=environment | {"PYTHONHASHSEED": "0"}
    )
    assert json.loads(Path(tmp_path, "facts.json").read_text()) == [int(fixed), [1], "1", True]


def test_the_scores_are_printed_before_the_report_is_drawn(optiresp, monkeypatch):
    monkeypatch.setattr(workflow, "_write_views", lambda results: print("DRAWING"))
    study = {key: STUDY[key] for key in ("data", "model", "folds", "export", "tracking")}
    write_table("rows.csv")
    Path("study.yaml").write_text(json.dumps(study | {"optimisers": []}))
    out = optiresp("run", "study.yaml", "--workers", 1).out
    assert out.index("Majority class") < out.index("DRAWING") < out.index("Report: ")
