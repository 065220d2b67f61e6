import numpy as np
import pandas as pd
import pytest
from sklearn.utils.estimator_checks import check_estimator

from optiresp import AutoClassifier, InputError, _auto_classifier


def test_it_passes_scikit_learns_checks():
    results = check_estimator(AutoClassifier(evaluations=1), on_fail=None)
    assert [each["check_name"] for each in results if each["status"] == "failed"] == []


def test_with_groups_it_is_not_fooled_by_rows_of_one_patient():
    rng, patients = np.random.default_rng(0), np.arange(200) // 5
    X = rng.normal(size=(40, 20))[patients] + 0.05 * rng.normal(size=(200, 20))
    model = AutoClassifier(evaluations=3)
    assert model.fit(X, patients % 2).trials_.value.min() < 0.05
    assert model.fit(X, patients % 2, groups=patients.astype(str)).trials_.value.min() > 0.25


def test_text_and_gaps_are_used_and_the_weights_sum_to_one():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"age": rng.normal(size=80), "ward": rng.choice(["a", "b", None], 80)})
    X.loc[:9, "age"], y = np.nan, np.where(X.ward == "a", "ill", "well")
    model = AutoClassifier(evaluations=2).fit(X, y)
    assert model.predict(X).tolist() == y.tolist()
    assert model.predict(X.assign(ward="unseen")).shape == (80,)
    assert model.members_.weight.sum() == pytest.approx(1)


def test_no_trial_begins_after_the_time_limit(monkeypatch):
    clock = iter(np.arange(0, 1e4, 1.0))
    monkeypatch.setattr(_auto_classifier, "monotonic", lambda: next(clock))
    X = np.random.default_rng(0).normal(size=(40, 2))
    model = AutoClassifier(time_limit=1).fit(X, X[:, 0] > 0)
    assert (model.trials_.status == "complete").sum() == 1
    with pytest.raises(InputError, match="time_limit must be"):
        AutoClassifier(time_limit=0).fit(X, X[:, 0] > 0)
