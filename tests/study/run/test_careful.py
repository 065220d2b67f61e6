from pathlib import Path

import numpy as np
import pandas as pd

from tests.commands import write_table

STUDY = """
data: {path: rows.csv, positive: ill}
model: logistic
recipe: careful
optimisers: [random]
evaluations: 6
validation: 3
folds: 2
export: false
tracking: {enabled: false}
"""


def run(optiresp, *flags):
    ended = optiresp("run", "study.yaml", "--workers", 1, "--out", "out", *flags)
    assert ended.status == 0, ended.err
    return ended


def test_a_study_stopped_before_its_winner_ends_as_it_would_have(optiresp):
    write_table("rows.csv")
    Path("study.yaml").write_text(STUDY)
    run(optiresp)
    whole, journal = Path("out/predictions.csv").read_text(), Path("out/journal.log")
    assert pd.read_csv("out/trials.csv").query("number == 0")["C"].tolist() == [1, 1]
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:9]))
    run(optiresp)
    assert Path("out/predictions.csv").read_text() == whole


def test_shuffled_labels_stay_at_chance(optiresp):
    # Few rows and many columns, so that a leak into the choice or the calibration would show.
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(300, 60))).add_prefix("x")
    table.assign(label=rng.permutation(["ill", "well"] * 150)).to_csv("rows.csv", index=False)
    Path("study.yaml").write_text(STUDY)
    run(optiresp, "--set", "model=svm", "--set", "evaluations=9")
    scores = pd.read_csv("out/summary.csv").iloc[0]
    assert abs(scores["auc"] - 0.5) < 0.08 and abs(scores["accuracy"] - 0.5) < 0.08
