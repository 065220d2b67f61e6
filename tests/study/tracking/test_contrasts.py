from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

from optiresp._support.spreadsheet import write_csv
from optiresp.report import write_tables
from optiresp.study.tracking.contrasts import read_contrasts
from optiresp.study.tracking.tree import wanted_runs
from tests.sample_results import classifier_results


def test_each_methods_run_has_its_own_contrasts(tmp_path):
    results = classifier_results(tmp_path)
    reference, method = (each.name for each in results.methods[:2])
    results = replace(results, settings=results.settings | {"against": [reference]})
    write_tables(results)
    row = pd.read_csv(results.folder / "contrasts.csv").set_index("method").loc[[method]].iloc[0]
    runs = {run.name: run for run in wanted_runs(results, "FINISHED", trial_runs=False)}
    key = f"{row.metric}_vs_{reference}"
    gap = runs[method].metrics[row.metric] - runs[reference].metrics[row.metric]
    assert runs[method].metrics[key] == pytest.approx(gap)
    assert runs[method].tags[key].startswith(f"{row.verdict}: ")
    assert key not in runs[reference].metrics


def test_a_name_that_a_spreadsheet_would_run_keeps_its_contrasts(tmp_path):
    row = {"method": "+ smote", "against": "base", "metric": "auc", "verdict": "better"}
    row |= {"difference": 0.1, "low": 0.05, "high": 0.2, "p": 0.01}
    write_csv(pd.DataFrame([row]), tmp_path / "contrasts.csv")
    results = SimpleNamespace(
        folder=tmp_path, methods=[SimpleNamespace(name="+ smote")], problems=[]
    )
    assert read_contrasts(results)["+ smote"].metrics == {"auc_vs_base": 0.1}
