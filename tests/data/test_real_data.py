"""The audit of the public sets, against figures that were counted by other means."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from optiresp.data import LAYOUTS, audio, load
from optiresp.data.named import download
from optiresp.data.tree import Tree
from tests.data.making import reasons, warned


def test_covid19_cough(real_data):
    dataset = load(real_data / "covid19-cough")
    assert len(dataset.items) == 1089
    assert Counter(reasons(dataset).values()) == {
        "does not decode": 2,
        "exact copy with the opposite label": 230,
        "exact copy": 3,
    }
    assert 20 <= sum(len(names) - 1 for names in dataset.near_copies) <= 35
    assert dataset.summary()["confounds"]["source"] == pytest.approx(0.74, abs=0.01)
    for words in (
        "opposite labels: 230 items",
        "no subject id",
        "source alone predicts",
        "verified, asymptomatic, kind",
    ):
        assert warned(dataset, words)


def test_the_download_is_pinned_to_this_content(real_data):
    assert download.content_digest(real_data / "covid19-cough") == download.CONTENT


def test_sprsound(real_data):
    listing = LAYOUTS.get("sprsound").read(Tree(real_data / "sprsound"), task="binary", test="all")
    assert sum(item.split == "train" for item in listing.items) == 6656
    dataset = load(real_data / "sprsound", part="train", limit=100)
    assert (dataset.layout, dataset.classes) == ("sprsound", ("abnormal", "normal"))


def test_coswara(real_data):
    summary = load(real_data / "coswara", sounds=["cough", "breath"]).summary()
    assert (summary["layout"], summary["classes"]) == ("coswara", {"healthy": 2})


def test_coughvid(real_data):
    for path in (real_data / "coughvid/samples").iterdir():
        assert audio.decode(path)[1] == 48_000
    for path in (real_data / "coughvid").glob("*.csv"):
        assert load(path, cough_detected=0).layout == "coughvid"


def test_pmlb_tables_load_whole_as_downloaded(real_data):
    paths = sorted((real_data / "pmlb").glob("*.tsv.gz"))
    assert len(paths) == 12
    for path in paths:
        dataset, frame = load(path), pd.read_csv(path, sep="\t")
        target = frame.pop("target")
        assert dataset.columns == tuple(frame)
        np.testing.assert_allclose(dataset.table, frame)
        assert dataset.positive == (str(target.max()) if target.nunique() == 2 else None)
