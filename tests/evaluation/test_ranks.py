import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from optiresp.evaluation import _ranks
from optiresp.evaluation.contrasts import Estimate, judge
from optiresp.evaluation.samples import across_sets, independent_runs, paired_runs

TIED = st.lists(st.integers(0, 3), min_size=2, max_size=6).map(np.array)
EVERY_ORDER = {"n_resamples": np.inf, "vectorized": True}


@settings(derandomize=True, max_examples=30, deadline=None)
@given(TIED, TIED)
def test_tied_runs_get_the_p_of_every_order_of_their_ranks(one, other):
    ranks = np.split(stats.rankdata([*one, *other]), [len(one)])
    expected = stats.permutation_test(ranks, lambda a, b, axis: a.sum(axis), **EVERY_ORDER)
    assert _ranks.rank_sum(one, other).p == pytest.approx(expected.pvalue)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.sampled_from([-2, -1, 1, 2, 3]), min_size=2, max_size=9).map(np.array))
def test_tied_gaps_get_the_p_of_every_choice_of_signs(gaps):
    signed = np.sign(gaps) * stats.rankdata(abs(gaps))
    expected = stats.permutation_test([signed], np.sum, permutation_type="samples", **EVERY_ORDER)
    assert _ranks.signed_rank(gaps).p == pytest.approx(expected.pvalue)


def test_large_tied_samples_agree_with_scipy():
    one, other = np.random.default_rng(0).integers(0, 4, (2, 90))
    assert _ranks.rank_sum(one, other).p == pytest.approx(stats.mannwhitneyu(one, other).pvalue)
    assert _ranks.signed_rank(one - other).p == pytest.approx(stats.wilcoxon(one, other).pvalue)


@pytest.mark.parametrize("decimals", [0, 9])
def test_counting_the_shifts_gives_what_sorting_them_does(monkeypatch, decimals):
    one, other = np.random.default_rng(1).normal(0, 3, (2, 70)).round(decimals)
    expected = _ranks.shift_interval(one, other, 0.05)
    monkeypatch.setattr(_ranks, "_MOST_SHIFTS", 0)
    assert _ranks.shift_interval(one, other, 0.05) == expected


def test_a_pairs_t_test_ignores_the_other_methods():
    values = np.random.default_rng(0).normal(0, [1, 1, 5, 0.1], size=(3, 4))
    assert paired_runs(values)(0, 1).p == pytest.approx(stats.ttest_rel(*values.T[:2]).pvalue)


@pytest.mark.parametrize("gap", [0.0, 1.0])
def test_two_results_that_agree_exactly_decide_nothing(gap):
    table = [[gap, 0.0]] * 2
    sets = across_sets([lambda *_: Estimate(gap)] * 2)
    for differences in (paired_runs(table), independent_runs(table), sets):
        assert judge(differences, [(0, 1)])[0].verdict == "undecided"
