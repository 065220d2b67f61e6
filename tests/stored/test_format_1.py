"""Every release must open what format 1 stored. The files in format-1/ are never rewritten.

They hold two studies of synthetic data, with their journals, an exported model and MLflow's runs.
"""

import io
import lzma
import shutil
from pathlib import Path

import pandas as pd
import pytest

STORED = Path(__file__).with_name("format-1")


@pytest.fixture
def stored(optiresp, tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    return optiresp


def read(folder, name):
    return pd.read_csv(Path(folder, name))


@pytest.mark.parametrize("study", ["classifier", "objective"])
def test_the_report_is_rebuilt_with_the_same_numbers(stored, study):
    folder = Path("results", study)
    names = [path.name for path in folder.glob("*.csv")]
    for name in names:
        (folder / name).unlink()
    assert stored("report", folder).status == 0
    assert {"trials.csv", "summary.csv"} <= set(names)
    for name in names:
        before = read(STORED / folder, name)
        pd.testing.assert_frame_equal(read(folder, name)[list(before)], before)


def test_a_study_that_was_stopped_goes_on_to_the_same_end(stored):
    journal = Path("results/objective/journal.log")
    journal.write_bytes(journal.read_bytes()[: journal.stat().st_size * 2 // 3])
    ended = stored("run", "objective.yaml", "--workers", 1, "--set", "tracking.enabled=false")
    assert "Going on" in ended.err
    before, after = (read(root / "results/objective", "trials.csv") for root in (STORED, Path()))
    pd.testing.assert_frame_equal(after.drop(columns="seconds"), before.drop(columns="seconds"))


def test_a_finished_study_trains_nothing_and_its_mlflow_runs_are_not_doubled(stored):
    from mlflow import MlflowClient

    def runs():
        client = MlflowClient(f"sqlite:///{Path('mlflow.db').resolve()}")
        experiment = client.get_experiment_by_name("classifier").experiment_id
        return {run.info.run_id: run.data.metrics for run in client.search_runs([experiment])}

    Path("mlflow.db").write_bytes(lzma.decompress(Path("mlflow.db.xz").read_bytes()))
    before = runs()
    ended = stored("run", "classifier.yaml", "--workers", 1)
    assert (ended.status, "nothing is trained" in ended.err) == (0, True)
    assert len(before) == 7
    assert runs().keys() == before.keys()


def test_the_exported_model_gives_the_same_probabilities(stored):
    found = pd.read_csv(io.StringIO(stored("predict", "results/classifier", "table.csv").out))
    pd.testing.assert_frame_equal(found, read(".", "predicted.csv"), atol=1e-5)
