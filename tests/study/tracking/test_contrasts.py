from dataclasses import replace

import pandas as pd
import pytest

from optiresp.report import write_tables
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
