"""Real studies, from the file to the finding, on tables of ready features."""

import numpy as np
import pandas as pd
import pytest
import yaml

from optiresp import report, run_study
from optiresp.errors import InputError
from optiresp.report import console_text
from optiresp.report.analysis.evidence import Evidence
from optiresp.study.record.scores import summary
from tests.report.reading import cells, table


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "write_report", report.write_tables)

    def run(rows, labels, subjects, **study):
        frame = pd.DataFrame(rows).add_prefix("x").assign(label=labels, subject=subjects)
        frame.to_csv(tmp_path / "features.csv", index=False)
        study |= {"data": {"path": "features.csv", "positive": "ill"}, "export": False}
        (tmp_path / "study.yaml").write_text(yaml.dump(study | {"tracking": {"enabled": False}}))
        return run_study(tmp_path / "study.yaml", out=tmp_path / "out", workers=1, quiet=True)

    return run


def test_random_labels_score_chance_until_a_shortcut_is_taken(run):
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(200), 5)
    rows = rng.normal(size=(200, 8))[subjects] + rng.normal(0, 0.01, (1000, 8))
    labels = np.where(subjects < 50, "ill", "well")
    shortcuts = {"sound": [], "split": "split-by-recording", "smote": "smote-before-split"}
    methods = [{"each": {"shortcuts": shortcuts}}]
    results = run(rows, labels, subjects, model="knn", smote=True, methods=methods)
    auc = summary(results).set_index("method").auc
    assert auc["sound"] == pytest.approx(0.5, abs=0.08)
    assert auc["split"] > 0.95
    assert auc["smote"] > 0.7
    added = cells(table(results, "shortcuts"))["split (leaky)"]["AUC added"]
    assert added.value == pytest.approx(auc["split"] - auc["sound"])


def test_random_search_against_itself_shows_the_spread_and_names_no_winner(run):
    labels = np.repeat(["ill", "well"], [6, 54])
    rows = np.random.default_rng(0).normal(size=(60, 4)) + (labels == "ill")[:, None]
    twins = [{"name": "random", "label": name} for name in ("heads", "tails")]
    results = run(rows, labels, range(60), model="knn", optimisers=twins, evaluations=4, smote=True)
    row = cells(table(results, "metrics"))["Accuracy (%)"]
    assert min(row["heads"].spread, row["tails"].spread) > 0
    text = console_text(results, width=500)
    assert "No difference in accuracy between the 2 methods holds" in text
    assert "SMOTE uses fewer neighbours" in text  # six rare rows, in five folds


def test_a_class_with_one_subject_stops_the_study_before_any_training(run, tmp_path):
    labels, subjects = np.repeat(["ill", "well"], 10), [0] * 10 + list(range(1, 11))
    with pytest.raises(InputError, match=r"class 'ill' has 1 subject.*The choices are"):
        run(np.random.default_rng(0).normal(size=(20, 2)), labels, subjects, model="knn")
    assert not (tmp_path / "out/journal.log").exists()


def test_items_that_the_splits_tie_count_as_one_subject(tmp_path):
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 2)), columns=["a", "b"])
    rows = rows.assign(label=["no", "yes"] * 20, tied_to=[f"take {n % 10}" for n in range(40)])
    rows.to_csv(tmp_path / "rows.csv", index=False)
    (tmp_path / "s.yaml").write_text("{data: rows.csv, model: knn, optimisers: [], folds: 2}")
    changes = {"export": False, "tracking.enabled": False}
    results = run_study(tmp_path / "s.yaml", out=tmp_path / "out", settings=changes, workers=1)
    assert Evidence(results).subject_numbers.nunique() == 10
