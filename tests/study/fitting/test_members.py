from dataclasses import replace

import numpy as np
import pytest
from sklearn.model_selection import StratifiedKFold

from optiresp.study.fitting import scoring
from optiresp.study.fitting.members import choose_members, with_untuned
from optiresp.study.method import Method

LABELS = np.arange(90) % 2
TABLE = np.random.default_rng(0).normal(size=(90, 3)) + 1.5 * LABELS[:, None]
SPIKE, FINE = {"gamma": 1e3}, {"gamma": 0.2}


def training(**model):
    method = Method("m", model={"name": "svm", **model}, tune_by="brier", calibrate=True)
    method = replace(method, diverse=True, keep_defaults=True)
    splits = list(StratifiedKFold(3).split(TABLE, LABELS))
    rows = np.arange(90)
    return scoring.Training(method, LABELS, rows, ["a", "b"], "b", None, rows, splits, 0)


def test_the_defaults_are_left_only_for_something_better():
    assert choose_members(TABLE, training(), [SPIKE]) == [{}]
    assert choose_members(TABLE, training(), [{"C": 1.0}]) == [{}]
    assert choose_members(TABLE, training(**SPIKE), [FINE]) == [FINE]


def test_a_member_that_is_far_behind_is_left_out():
    near = {"gamma": 0.25}
    assert choose_members(TABLE, training(**SPIKE), [FINE, near, SPIKE]) == [FINE, near]


@pytest.mark.parametrize(("lead", "share"), [(-3, 1), (0.4, 1), (1, 0.6), (2, 0.2), (np.inf, 0)])
@pytest.mark.parametrize("count", [1, 4, 5])
def test_the_untuned_models_share_falls_as_the_evidence_grows(lead, share, count):
    members = with_untuned([{"C": C} for C in range(count)], lead)
    assert members.count({}) / len(members) == pytest.approx(share)


def test_a_member_listed_twice_counts_twice():
    plain = replace(training(), method=Method("m", model={"name": "svm"}))
    fine, untuned, mixed = (
        scoring.fit_winner(TABLE, plain, members).predict_proba(TABLE)
        for members in ([FINE], [{}], [FINE, {}, {}])
    )
    assert mixed == pytest.approx((fine + 2 * untuned) / 3)


def test_a_trials_predictions_spare_the_winner_its_fits_and_change_nothing(monkeypatch):
    _, _, kept = scoring.score_and_keep(TABLE, training(), FINE, None)
    anew = scoring.fit_winner(TABLE, training(), [FINE])
    monkeypatch.setattr(scoring.Training, "validate", pytest.fail)
    knowing = replace(training(), known={scoring.setting(FINE): kept})
    assert scoring.fit_winner(TABLE, knowing, [FINE]).calibration == anew.calibration
