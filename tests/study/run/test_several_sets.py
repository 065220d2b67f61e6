import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from optiresp import load_results

STUDY = """
model: sklearn.naive_bayes:GaussianNB
optimisers: []
folds: 2
export: false
tracking: {enabled: false}
"""


def clinic(path, seed, first_subject=0):
    rng = np.random.default_rng(seed)
    ill = np.arange(60) // 2 % 2
    table = pd.DataFrame(rng.normal(size=(60, 3)) + ill[:, None], columns=list("abc"))
    table["subject"] = [f"P{first_subject + row // 2}" for row in range(60)]
    table["label"] = np.where(ill, "yes", "no")
    Path(path).parent.mkdir(exist_ok=True)
    table.to_csv(path, index=False)
    return table


@pytest.fixture
def run(optiresp):
    def launch(keys, *flags):
        Path("study.yaml").write_text(STUDY + keys)
        return optiresp("run", "study.yaml", "--workers", 1, *flags)

    return launch


def test_each_set_scores_as_it_would_alone(run):
    clinic("north/rows.csv", 0), clinic("south/rows.csv", 1)
    assert run("data: [north/rows.csv, south/rows.csv]").status == 0
    assert run("data: south/rows.csv", "--out", "alone").status == 0
    joined, alone = (pd.read_csv(f"{out}/summary.csv") for out in ("results/study", "alone"))
    assert joined["dataset"].tolist() == ["rows.csv", "south-rows.csv"]
    assert joined["auc"][1] == alone["auc"][0] != joined["auc"][0]
    results = load_results("results/study")
    assert results.complete
    assert results.predictions["dataset"].value_counts().tolist() == [60, 60]
    assert "nothing is trained" in run("data: south/rows.csv").err


def test_a_fault_in_the_last_set_shows_before_any_training(run):
    clinic("a.csv", 0)
    ended = run("data:\n  - a.csv\n  - b.csv")
    assert ended.status == 2
    assert "line 9" in ended.err
    assert not Path("results").exists()


def test_other_data_is_scored_by_a_fit_on_all_the_data_without_shared_subjects(run):
    own, other = clinic("own.csv", 0), clinic("other.csv", 1, first_subject=29)
    other.loc[59, list("abc")] = own.loc[3, list("abc")]
    other[["label", "c", "subject", "b", "a"]].to_csv("other.csv", index=False)
    ended = run("data: own.csv\ntest_on: other.csv")
    assert ended.status == 0
    assert "subjects 'P29'; copies" in ended.err
    model = make_pipeline(StandardScaler(), GaussianNB()).fit(own[list("abc")], own["label"])
    expected = model.predict_proba(other[list("abc")][2:58])[:, 1]
    found = load_results("results/study").tested_on["other.csv"].predictions["p_yes"]
    np.testing.assert_allclose(found, expected, atol=1e-5)
    assert pd.read_csv("results/study/summary.csv")["dataset"].tolist() == ["own.csv", "other.csv"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table.drop(columns="b"), "the column 'b', which other.csv lacks"),
        (lambda table: table.replace("yes", "covid"), "has the class 'covid'"),
    ],
)
def test_other_data_that_does_not_match_is_refused(run, change, cause):
    clinic("own.csv", 0)
    change(clinic("other.csv", 1, first_subject=100)).to_csv("other.csv", index=False)
    ended = run("data: own.csv\ntest_on: other.csv")
    assert (ended.status, cause in ended.err) == (2, True)


def test_an_exported_model_is_scored_on_what_is_new(run, optiresp):
    clinic("own.csv", 0), (other := clinic("other.csv", 1, first_subject=28))
    assert run("data: own.csv", "--set", "export=true").status == 0
    found = json.loads(optiresp("evaluate", "results/study", "other.csv", "--json").out)
    said = pd.read_csv(io.StringIO(optiresp("predict", "results/study", "other.csv").out))
    auc = found["metrics"]["auc"]
    assert auc["value"] == pytest.approx(roc_auc_score(other["label"][4:], said["p_yes"][4:]))
    assert auc["low"] < auc["value"] < auc["high"]
    assert "subjects 'P28', 'P29'" in found["notices"][0]
    assert "flatters" in optiresp("evaluate", "results/study/model", "own.csv").out
