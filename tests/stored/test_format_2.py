"""Result folders of format 2: several data sets with the careful recipe, and `test_on`."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from sklearn.datasets import load_wine

from optiresp import InputError, load_model, load_results
from optiresp.study.record.scores import summary
from optiresp.study.record.stored import StoredStudy

STORED = Path(__file__).with_name("format-2")


@pytest.fixture(autouse=True)
def stored(tmp_path):
    shutil.unpack_archive(STORED / "results.tar.xz", tmp_path)


@pytest.mark.parametrize("name", ["sets", "other"])
def test_a_folder_opens_whole(tmp_path, name):
    results = load_results(tmp_path / "results" / name)
    written = pd.read_csv(results.folder / "summary.csv")
    assert results.complete
    pd.testing.assert_frame_equal(summary(results)[written.columns], written, check_dtype=False)


def test_launching_it_again_trains_nothing(optiresp, tmp_path):
    journals = {path: path.read_bytes() for path in tmp_path.rglob("journal.log")}
    assert optiresp("run", STORED / "sets.yaml", "--workers", 1).status == 0
    assert {path: path.read_bytes() for path in journals} == journals
    assert StoredStudy.read(tmp_path / "results/sets").begun_in == 2


def test_a_sets_model_predicts(tmp_path):
    wine = load_wine(as_frame=True)
    said = load_model(tmp_path / "results/sets/sets/wine").predict(wine.data)
    assert (said["predicted"] == wine.target_names[wine.target]).mean() > 0.95
    with pytest.raises(InputError, match="a model for each of its data sets"):
        load_model(tmp_path / "results/sets")
