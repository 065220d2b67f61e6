from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from optiresp.evaluation import significance
from optiresp.evaluation.significance import Design, compare_pairs

FIVE_FOLDS = Design("fold", overlap=1 / 4)
SCORES = np.random.default_rng(0).normal([0, 0.5, 1, 1], size=(12, 4))


def test_the_corrected_test_worked_by_hand():
    gaps = np.array([[0.01], [0.02], [0.03], [0.04], [0.05]])
    error = (0.00025 * (1 / 5 + 1 / 4)) ** 0.5
    pairs = compare_pairs(np.hstack([gaps, 0 * gaps]), FIVE_FOLDS)
    assert pairs.p == pytest.approx(2 * stats.t.sf(0.03 / error, 4))
    assert pairs.effect == pytest.approx(0.03 / 0.00025**0.5)
    assert significance.margin(gaps, FIVE_FOLDS) == pytest.approx(2.7764 * error, rel=1e-4)


def test_with_no_overlap_it_is_the_paired_t_test():
    expected = stats.ttest_rel(SCORES[:, 0], SCORES[:, 1]).pvalue
    assert compare_pairs(SCORES, Design("fold")).p[0] == pytest.approx(expected)


def test_repeats_of_the_same_rows_are_worth_no_more_data():
    assert FIVE_FOLDS.effective(3) < FIVE_FOLDS.effective(5) == FIVE_FOLDS.effective(500)


def test_folds_that_agree_by_luck_are_not_certainty():
    one_row_apart = np.tile([0.85, 0.80], (5, 1))
    assert not compare_pairs(one_row_apart, Design("fold", 1 / 4, resolution=0.05)).holds.any()


def test_independent_runs_get_the_rank_sum_test_and_cliffs_delta():
    one, other = SCORES[:, 0], SCORES[:, 1]
    pairs = compare_pairs(SCORES, Design("run"))
    assert pairs.p[0] == pytest.approx(stats.mannwhitneyu(one, other, method="exact").pvalue)
    assert pairs.effect[0] == pytest.approx(np.sign(one[:, None] - other).mean())


def test_problems_get_the_signed_rank_test():
    gaps = np.array([1.0, 2, -3, 4, 5, 6])
    pairs = compare_pairs(np.column_stack([gaps, 0 * gaps]), Design("problem"))
    assert pairs.p == pytest.approx(2 * 5 / 64)  # five of the 64 signings have a rank sum up to 3
    assert pairs.effect == pytest.approx((18 - 3) / 21)


@pytest.mark.parametrize("design", [FIVE_FOLDS, Design("run"), Design("problem")], ids=str)
@pytest.mark.parametrize("runs", [1, 5, 60])
@pytest.mark.filterwarnings("error")
def test_equal_scores_never_differ(design, runs):
    pairs = compare_pairs(np.ones((runs, 3)), design)
    assert not pairs.holds.any()
    assert np.isnan(pairs.p).all() if runs == 1 else (pairs.p == 1).all()


def test_holm_worked_by_hand():
    assert significance.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@given(st.lists(st.floats(0, 1), min_size=1, max_size=8))
def test_holm_lies_between_no_correction_and_bonferroni(p):
    adjusted = significance.holm(p)
    assert (adjusted >= p).all()
    assert (adjusted <= np.minimum(1, len(p) * np.array(p))).all()


def test_friedman_is_scipys_with_ties_and_weaker_when_folds_overlap():
    tied = SCORES.round()
    statistic, p = stats.friedmanchisquare(*tied.T)
    assert significance.friedman(tied) == pytest.approx((statistic, p))
    corrected = significance.friedman(tied, Design("fold", 1 / 11))[0]
    assert corrected == pytest.approx(statistic / (1 + 12 / 11))


def test_mean_ranks_put_the_highest_first_and_share_ties():
    assert significance.mean_ranks([[3, 2, 1], [3, 1, 1]]).tolist() == [1, 2.25, 2.75]
    assert significance.mean_ranks(list(permutations(range(3)))).tolist() == [2, 2, 2]


def test_critical_difference_of_two_methods_is_that_of_the_sign_test():
    found = significance.critical_difference(2, 25, Design("problem"))
    assert found == pytest.approx(1.96 / 5, rel=1e-4)


@pytest.mark.parametrize("unit", ["run", "problem"])
@pytest.mark.parametrize("methods", [2, 7])
def test_fewest_runs_is_exactly_where_the_clearest_difference_holds(unit, methods):
    def holds(runs):
        scores = np.arange(1, runs + 1)[:, None] * np.arange(methods) + 1000 * np.arange(methods)
        return compare_pairs(scores, Design(unit)).holds.any()

    fewest = significance.fewest_runs(methods, Design(unit))
    assert (holds(fewest - 1), holds(fewest)) == (False, True)


def test_runs_needed_is_exactly_where_that_effect_holds():
    def holds(runs):
        gaps = 1.5 + stats.zscore(np.arange(runs), ddof=1)
        return compare_pairs(np.column_stack([gaps, 0 * gaps]), FIVE_FOLDS).holds[0]

    needed = significance.runs_needed(1.5, 2, FIVE_FOLDS)
    assert (holds(needed - 1), holds(needed)) == (False, True)
    assert significance.runs_needed(0.3, 2, FIVE_FOLDS) is None
