"""What release 0.1.0 stored gives the numbers that it gave then. 0.1.0/make.py wrote it."""

import io
import tarfile
from pathlib import Path

import pandas as pd
import pytest

from optiresp import workflow
from optiresp._support.pretrained import locate
from optiresp.errors import InputError
from optiresp.study.exported import ExportedModel
from optiresp.study.file.loading import load_study

ARCHIVE = Path(__file__).with_name("0.1.0") / "samples.tar.xz"
PRETRAINED = {"resnet50": "microsoft/resnet-50", "whisper": "openai/whisper-tiny"}

with tarfile.open(ARCHIVE) as archive:
    EXPORTS = [Path(name).parent.name for name in archive.getnames() if name.endswith("model.json")]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder, filter="data")
    return folder


def assert_same(found, expected):
    text = pd.read_csv(io.StringIO(found.to_csv(index=False)))
    pd.testing.assert_frame_equal(text, pd.read_csv(expected), atol=1e-4)


def test_every_model_of_the_release_is_there():
    assert len(EXPORTS) == 49 + len(["steps", "whisper", "own-code"])


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_predicts_as_it_did(unpacked, monkeypatch, name):
    if name in PRETRAINED:
        try:
            locate(PRETRAINED[name], network=name, remedy="")
        except InputError as error:
            pytest.skip(str(error))
    monkeypatch.chdir(unpacked)
    model = ExportedModel(Path("exports", name), trust=name == "own-code")
    files = ["table.csv"] if model.inputs.ready else sorted(Path("recordings").glob("*/*-0.wav"))
    assert_same(model.predict_files(files).table, f"exports/{name}.csv")


def test_mlflow_loads_an_export(unpacked):
    import mlflow.pyfunc

    model = mlflow.pyfunc.load_model(str(unpacked / "exports" / "svm"))
    found = model.predict(pd.read_csv(unpacked / "table.csv"))
    assert_same(found, unpacked / "served-by-mlflow.csv")


@pytest.mark.filterwarnings("ignore:the grid has 450 combinations")
@pytest.mark.parametrize(
    ("study", "tables"), [("classifier", ["trials", "predictions"]), ("objective", ["trials"])]
)
def test_a_stopped_study_ends_as_the_whole_one_did(optiresp, unpacked, monkeypatch, study, tables):
    monkeypatch.chdir(unpacked)
    ended = optiresp("run", f"{study}.yaml", "--workers", 1, "--set", "export=false")
    assert (ended.status, "Going on" in ended.err) == (0, True), ended.err
    for table in tables:
        before = pd.read_csv(f"whole/{study}/{table}.csv").drop(columns="seconds", errors="ignore")
        after = pd.read_csv(f"results/{study}/{table}.csv")
        pd.testing.assert_frame_equal(after[list(before)], before)


@pytest.mark.parametrize(("name", "ensemble"), [("odec", 10), ("best", 5)])
def test_a_shipped_study_that_has_changed_goes_on_as_it_began(unpacked, name, ensemble):
    earlier = workflow._as_it_began(load_study(name), unpacked / "results/classifier")
    assert earlier.parent.name == "0.1.0"
    assert load_study(earlier).study.ensemble == ensemble
