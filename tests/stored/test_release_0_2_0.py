"""What release 0.2.0 stored gives the numbers that it gave then. 0.2.0/make.py wrote it."""

import io
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest

import optiresp
from optiresp import workflow
from optiresp.study.file.loading import load_study

ARCHIVE = Path(__file__).with_name("0.2.0") / "samples.tar.xz"


@pytest.fixture(autouse=True)
def unpacked(tmp_path, monkeypatch):
    shutil.unpack_archive(ARCHIVE, tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(workflow, "_write_views", lambda results: None)


def assert_same(found, path):
    expected = pd.read_csv(path).drop(columns="seconds", errors="ignore")
    found = pd.read_csv(io.StringIO(found.to_csv(index=False)))
    pd.testing.assert_frame_equal(found[expected.columns], expected, atol=1e-4)


@pytest.mark.parametrize("name", ["ridge", "any", "fourier-ridge", "windows", "ensemble"])
def test_an_export_predicts_as_it_did(name):
    model = optiresp.load_model(Path("exports", name))
    files = (
        sorted(Path("recordings").glob("*/*-0.wav"))
        if name in ("any", "windows")
        else ["table.csv"]
    )
    assert_same(model.predict(files), f"exports/{name}.csv")


@pytest.mark.filterwarnings("ignore:the grid has")
@pytest.mark.parametrize("name", ["careful", "objective", "benchmark"])
def test_a_stopped_study_ends_as_it_would_have(name):
    assert not optiresp.load_results(f"results/{name}").complete
    results = optiresp.run_study(f"{name}.yaml", workers=1, quiet=True)
    assert_same(results.trials, f"whole/{name}/trials.csv")
    if name == "careful":
        assert_same(results.predictions, f"whole/{name}/predictions.csv")


def test_an_old_method_keeps_its_seeds_under_a_new_label():
    label = {"optimisers.de.label": "DE"}
    trials = optiresp.run_study("benchmark.yaml", settings=label, workers=1, quiet=True).trials
    assert_same(trials.replace({"method": {"DE": "de"}}), "whole/benchmark/trials.csv")


def test_a_stopped_search_ends_as_it_would_have():
    square, space = runpy.run_path("own.py")["square"], {"x": optiresp.Float(-5, 5)}
    result = optiresp.optimise(square, space, "de", evaluations=30, out="search", quiet=True)
    assert_same(result.trials, "whole/search.csv")


def test_a_shipped_study_that_has_changed_goes_on_as_it_began():
    today = load_study("odec", quick=True)
    assert workflow._as_it_began(today, Path("nowhere")) is None
    earlier = workflow._as_it_began(today, Path("results/careful"))
    assert load_study(earlier).study.ensemble == 10
