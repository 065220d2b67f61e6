import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from optiresp.study.record.journal import ALL_ROWS, Journal, RunKey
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


def test_the_export_has_a_search_of_its_own_and_a_stop_changes_nothing(optiresp):
    def outcome():
        model = json.loads(Path("out/model/model.json").read_text())
        return model["members"], model["calibration"], Path("out/predictions.csv").read_text()

    write_table("rows.csv")
    Path("study.yaml").write_text(STUDY.replace("export: false", "single: true"))
    run(optiresp)
    whole, journal, trials = outcome(), Path("out/journal.log"), pd.read_csv("out/trials.csv")
    assert trials.query("number == 0")[["fold", "C"]].to_numpy().tolist() == [[0, 1], [1, 1]]
    search = Journal(journal).runs[RunKey("random", 0, ALL_ROWS)]
    assert len(search.trials) == 6 and search.result.members == whole[0]

    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:-3]))
    shutil.rmtree("out/model")
    assert len(Journal(journal).runs[RunKey("random", 0, ALL_ROWS)].trials) == 4
    run(optiresp)
    assert len(Journal(journal).runs[RunKey("random", 0, ALL_ROWS)].trials) == 6
    assert outcome() == whole


def test_shuffled_labels_stay_at_chance(optiresp):
    # Few rows and many columns, so that a leak into the choice or the calibration would show.
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(300, 60))).add_prefix("x")
    table.assign(label=rng.permutation(["ill", "well"] * 150)).to_csv("rows.csv", index=False)
    Path("study.yaml").write_text(STUDY)
    run(optiresp, "--set", "model=svm", "--set", "evaluations=9")
    scores = pd.read_csv("out/summary.csv").iloc[0]
    assert abs(scores["auc"] - 0.5) < 0.08 and abs(scores["accuracy"] - 0.5) < 0.08
