from itertools import accumulate
from pathlib import Path

from tests.notebooks.workers import InThisProcess


def test_a_fitted_model_is_tested_and_stored_before_the_others_are_fitted(optiresp, monkeypatch):
    workers = InThisProcess()
    monkeypatch.setattr("optiresp.workflow.open_workers", lambda **_: workers)
    study = "{data: iris, model: knn, optimisers: [], export: false, tracking: {enabled: false}}"
    Path("s.yaml").write_text(study)
    assert optiresp("run", "s.yaml").status == 0
    steps = {"refit_member": 1, "tested_together": -1}
    unstored = list(accumulate(steps.get(name, 0) for name in workers.called))
    # One call is proposed ahead, so a second fit may begin first.
    assert (workers.called.count("refit_member"), max(unstored), unstored[-1]) == (5, 2, 0)
