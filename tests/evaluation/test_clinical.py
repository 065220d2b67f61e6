"""Pooling, operating points, calibration and net benefit, against independent oracles."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, logit, ndtr, ndtri
from sklearn.metrics import roc_curve
from statsmodels.stats.proportion import proportion_confint

from optiresp.evaluation._clinical import calibration_line, net_benefit, roc_band, share_of
from optiresp.evaluation._operating import OperatingPoint
from optiresp.evaluation._pooling import Cases
from optiresp.evaluation.metrics import METRICS, influence, score_one

seeds = st.integers(0, 10_000)


def binormal(seed, size=300):
    rng = np.random.default_rng(seed)
    truth = np.arange(size) % 3 == 0
    return truth, expit(rng.normal(size=size) + 1.5 * truth - 1)


def scored(truth, risks):
    """The positive class comes first, as `ill` does before `well`."""
    return (~truth).astype(int), 0 * truth, np.c_[risks, 1 - risks], ["ill", "well"], "ill"


@given(seeds, st.integers(0, 100))
def test_an_operating_point_is_the_best_corner_of_scikit_learns_curve(seed, percent):
    truth, risks = binormal(seed, 60)
    risks = risks.round(1)  # with ties
    alarms, hits, _ = roc_curve(truth, risks, drop_intermediate=False)
    floor = percent / 100 - 1e-9
    rows = scored(truth, risks)
    assert score_one(f"sensitivity_at_{percent}", *rows) == hits[1 - alarms >= floor].max()
    best = 1 - alarms[hits >= floor].min()
    assert score_one(f"specificity_at_{percent}", *rows) == pytest.approx(best)


def test_only_whole_percentages_are_metrics():
    assert METRICS["specificity_at_85"].label == "Specificity at 85% sensitivity"
    for name in ("sensitivity_at_101", "sensitivity_at_0.9", "sensitivity_at_", "auc_at_90"):
        assert name not in METRICS


@pytest.mark.parametrize("name", ["sensitivity_at_90", "specificity_at_80"])
def test_an_operating_points_error_is_its_spread_over_samples(name):
    samples = [scored(*binormal(seed)) for seed in range(300)]
    spread = np.std([score_one(name, *rows) for rows in samples])
    errors = [np.linalg.norm(influence(name, *rows)) for rows in samples]
    assert np.mean(errors) == pytest.approx(spread, rel=0.15)


@pytest.mark.parametrize("gained", ["sensitivity", "specificity"])
def test_a_cut_off_from_few_rows_holds_its_percentage_on_new_ones(gained):
    cuts = logit([OperatingPoint(gained, 90).cut(*binormal(seed, 60)) for seed in range(400)])
    held = ndtr(cuts + 1) if gained == "sensitivity" else 1 - ndtr(cuts - 0.5)
    assert 0.9 <= held.mean() <= 0.93


@given(seeds)
def test_pooling_agrees_with_pandas_and_keeps_the_order_of_first_appearance(seed):
    rng = np.random.default_rng(seed)
    keys, risks = rng.integers(8, size=20), rng.uniform(0.01, 0.99, 20)
    own = pd.Series(risks).groupby(keys, sort=False)
    rules = {"mean": own.mean(), "median": own.median(), "max": own.max()}
    rules["logit"] = own.agg(lambda values: expit(logit(values).mean()))
    for rule, expected in rules.items():
        pooled = Cases.of(keys).pooled(np.c_[risks, 1 - risks], rule, 0)
        assert pooled == pytest.approx(np.c_[expected, 1 - expected], abs=1e-6)


def test_calibration_agrees_with_statsmodels_robust_to_subjects():
    truth, risks = binormal(0)
    subjects = np.arange(300) % 3 + np.arange(300) // 9 * 3
    how = {"cov_type": "cluster", "cov_kwds": {"groups": subjects, "use_correction": False}}
    family, logits = sm.families.Binomial(), logit(risks)
    free = sm.GLM(truth, sm.add_constant(logits), family).fit(**how)
    held = sm.GLM(truth, np.ones(300), family, offset=logits).fit(**how)
    line = calibration_line(truth, risks, subjects)
    assert line.slope == pytest.approx([free.params[1], *free.conf_int()[1]], abs=1e-5)
    assert line.intercept == pytest.approx([held.params[0], *held.conf_int()[0]], abs=1e-5)
    assert np.isnan(calibration_line(truth, 0.2 + 0.6 * truth, subjects).slope.value)


def test_a_share_has_wilsons_interval_and_repeats_do_not_narrow_it():
    truth, subjects = np.arange(200) < 60, np.arange(200)
    once = share_of(truth, subjects)
    assert once[1:] == pytest.approx(proportion_confint(60, 200, method="wilson"), abs=1e-3)
    assert share_of(np.tile(truth, 4), np.tile(subjects, 4)) == pytest.approx(once)


def test_net_benefit_agrees_with_dcurves():
    truth, risks = binormal(0)
    # From dcurves 1.1.7, which needs an older pandas than the tests have.
    expected = [0.2662963, 0.17142857, 0.11333333, 0.06777778]
    assert net_benefit(truth, risks, np.array([0.1, 0.3, 0.5, 0.7])) == pytest.approx(expected)


def test_the_band_covers_the_true_roc_curve():
    grid = np.array([0.1, 0.3, 0.6])
    true, folds = ndtr(1.5 + ndtri(grid)), np.array_split(np.arange(300), 2)
    bands = [roc_band(*binormal(seed), np.arange(300), folds, grid) for seed in range(100)]
    assert 0.88 <= np.mean([(low <= true) & (true <= high) for low, high in bands]) <= 0.99
