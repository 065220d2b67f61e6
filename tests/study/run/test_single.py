from pathlib import Path

import pandas as pd

from tests.commands import write_table

STUDY = """
data: {path: rows.csv, positive: ill}
model: svm
optimisers: [random]
evaluations: 6
folds: 2
export: false
tracking: {enabled: false}
"""


def test_the_single_best_trial_is_what_the_same_search_gives_without_an_ensemble(optiresp):
    write_table("rows.csv")
    Path("study.yaml").write_text(STUDY)
    both = ("--set", "ensemble=3", "--set", "single=true")
    assert optiresp("run", "study.yaml", "--workers", 1, "--out", "both", *both).status == 0
    assert optiresp("run", "study.yaml", "--workers", 1, "--out", "alone").status == 0
    found, alone = (pd.read_csv(f"{out}/predictions.csv") for out in ("both", "alone"))
    by_method = found.groupby("method")["p_ill"].agg(list)
    assert by_method["random-single"] == alone["p_ill"].tolist() != by_method["random"]
    assert set(pd.read_csv("both/trials.csv")["method"]) == {"random"}
