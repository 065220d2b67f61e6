"""Contrasts against independent oracles, and their promises in seeded simulations."""

import numpy as np
import pytest
from scipy import stats
from sklearn import metrics as oracle

from benchmarks.fitted_studies import copies, false_claims, twins
from benchmarks.simulated_studies import Setting, rates, simulate
from optiresp.evaluation.contrasts import Estimate, judge
from optiresp.evaluation.held_out import HeldOut, Run
from optiresp.evaluation.metrics import METRICS, influence, score_one
from optiresp.evaluation.samples import across_sets, independent_runs, paired_runs

pytestmark = pytest.mark.filterwarnings("error")
TWO = ["ill", "normal"]


def predictions(size, classes, seed=0):
    rng = np.random.default_rng(seed)
    labels = np.arange(size) % classes
    odds = np.exp(rng.normal(size=(size, classes)) + np.eye(classes)[labels]).round(1) + 0.1
    return labels, odds.argmax(axis=1), odds / odds.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("name", METRICS)
@pytest.mark.parametrize("classes", [TWO, [*TWO, "worse"]], ids=len)
def test_a_rows_influence_is_what_leaving_it_out_does(name, classes):
    rows = predictions(600, len(classes))
    whole = score_one(name, *rows, classes, "ill")
    lost = [
        whole - score_one(name, *(np.delete(part, row, axis=0) for part in rows), classes, "ill")
        for row in range(12)
    ]
    assert influence(name, *rows, classes, "ill")[:12] == pytest.approx(lost, rel=0.03, abs=1e-5)


@pytest.mark.parametrize("name", ["auc", "average_precision"])
def test_influence_is_the_slope_of_scikit_learns_weighted_metric(name):
    labels, predicted, probabilities = predictions(30, 2)
    probabilities = probabilities.round(1)
    metric = oracle.roc_auc_score if name == "auc" else oracle.average_precision_score
    scores = [
        metric(labels, probabilities[:, 1], sample_weight=1 + 1e-6 * step)
        for step in np.eye(31, 30)
    ]
    expected = (np.array(scores[:-1]) - scores[-1]) / 1e-6
    found = influence(name, labels, predicted, probabilities, TWO)
    assert found == pytest.approx(expected, abs=1e-6)


def test_one_split_gives_delongs_interval_and_a_stricter_test():
    models = [predictions(400, 2, seed) for seed in (0, 1)]
    labels, placed = models[0][0], []
    for _, _, p in models:
        wins = np.sign(p[labels == 1, 1][:, None] - p[labels == 0, 1]) / 2 + 0.5
        placed.append(wins)
    gaps = placed[0] - placed[1]
    error = np.sqrt(sum(gaps.mean(axis=axis).var(ddof=1) / 200 for axis in (0, 1)))
    found = HeldOut([{(0, 0): Run.of("auc", np.arange(400), *m, TWO)} for m in models])(0, 1)
    assert found.difference == pytest.approx(gaps.mean())
    assert found.high - found.difference == pytest.approx(1.96 * error, rel=0.01)
    assert found.error > 1.1 * error


def held_out(models, metric="auc", folds=5, repeats=1, recordings=1):
    def run(model, fold):
        rows = np.flatnonzero(np.arange(len(model[0])) // 2 % folds == fold).repeat(recordings)
        return Run.of(metric, rows, *(part[rows] for part in model), TWO)

    keys = list(np.ndindex(repeats, folds))
    return HeldOut([{key: run(model, key[1]) for key in keys} for model in models])


def test_copies_of_a_subjects_recording_are_no_new_evidence():
    models = [predictions(200, 2, seed) for seed in range(3)]
    once, often = held_out(models)(0, 1), held_out(models, recordings=7)(0, 1)
    assert vars(often) == pytest.approx(vars(once))


def test_repeats_are_no_new_subjects():
    models = [predictions(200, 2, seed) for seed in range(2)]
    assert held_out(models, repeats=20)(0, 1).error > 0.8 * held_out(models)(0, 1).error


@pytest.mark.parametrize(("size", "verdict"), [(40, "undecided"), (400, "equivalent")])
def test_equal_predictions_are_equivalent_given_enough_subjects(size, verdict):
    (found,) = judge(held_out([predictions(size, 2)] * 2), [(0, 1)], margin=0.02)
    assert (found.difference, found.p, found.verdict) == (0, 1, verdict)


def test_a_method_is_averaged_over_the_runs_in_which_its_metric_is_defined():
    labels, predicted, probabilities = predictions(200, 2)
    never = np.where(np.arange(200) // 2 % 5 == 0, 0, predicted)
    models = [predictions(200, 2, 1), (labels, never, probabilities), (labels, 0 * never, labels)]
    found = held_out(models[:2], "precision")
    assert np.isnan(found.scores[0, 1])
    assert found(0, 1).difference == pytest.approx(-np.diff(np.nanmean(found.scores, axis=0))[0])
    assert found(0, 1).low < found(0, 1).high
    (nothing,) = judge(HeldOut([{}, {}]), [(0, 1)], margin=1)
    assert nothing.verdict == "undecided"


def test_verdicts_and_holms_correction_worked_by_hand():
    gaps = {1: 0.05, 2: -0.05, 3: 0.021, 4: 0.01}

    def differences(_, against):
        return Estimate.by_t(-gaps[against], 0.001 if against == 4 else 0.01, np.inf)

    pairs = [(1, 0), (2, 0), (4, 0), (0, 1)]
    found = judge(differences, pairs, margin=0.02)
    assert [c.verdict for c in found] == ["better", "worse", "equivalent", "worse"]
    assert found[0].p == found[3].p == pytest.approx(2 * 2 * stats.norm.sf(5))
    assert (found[0].low, found[3].high) == pytest.approx((0.0304, -0.0304), abs=1e-5)
    assert found[0].detectable == pytest.approx(0.01 * (2.394 + 0.8416), rel=1e-3)
    assert judge(differences, pairs, higher_is_better=False)[0].verdict == "worse"
    gaps[1] = 0.0
    assert judge(differences, [(3, 0)])[0].verdict == "better"
    assert judge(differences, [(3, 0), (1, 0)])[0].verdict == "undecided"


def test_two_searches_fitness_gets_the_paired_t_test():
    values = np.random.default_rng(0).normal([0, 1], size=(6, 2))
    found, expected = paired_runs(values)(0, 1), stats.ttest_rel(*values.T)
    assert (found.p, found.low, found.high) == pytest.approx(
        (expected.pvalue, *expected.confidence_interval())
    )
    assert paired_runs([[0.1, 0.15]] * 3, resolution=0.05)(0, 1).p > 0.05


@pytest.mark.parametrize("runs", [2, 4, 9, 25, 40])
def test_independent_runs_get_the_rank_sum_test_and_its_interval(runs):
    values = np.random.default_rng(runs).normal([0, 0.8], size=(runs, 2))
    found, method = independent_runs(values)(0, 1), "exact" if runs <= 25 else "asymptotic"

    def p(shift):
        return stats.mannwhitneyu(values[:, 0] - shift, values[:, 1], method=method).pvalue

    assert found.p == pytest.approx(p(0))
    if runs > 3:
        assert p(found.low - 1e-9) <= 0.05 < p(found.low + 1e-9)
    assert independent_runs(np.ones((runs, 2)))(0, 1).p == 1


def test_data_sets_get_the_signed_rank_test_or_if_few_the_t_test():
    gaps = np.random.default_rng(0).normal(0.02, 0.02, 12)

    def joined(gaps, error=0.001):
        return across_sets([lambda *_, gap=gap: Estimate.by_t(gap, error, 30) for gap in gaps])

    assert joined(gaps)(0, 1).difference == pytest.approx(gaps.mean())
    assert joined(gaps)(0, 1).p == pytest.approx(stats.wilcoxon(gaps).pvalue)
    assert joined(gaps[:4])(0, 1).p == pytest.approx(stats.ttest_1samp(gaps[:4], 0).pvalue)
    tied = joined([1] * 15 + [0] * 6 + [-1] * 5)
    assert tied(0, 1).p == pytest.approx(stats.binomtest(15, 20).pvalue)
    assert judge(tied, [(0, 1)])[0].verdict == "better"
    assert joined([0.0] * 8)(0, 1).p == 1
    assert joined([0.02, 0.0201, 0.0202], error=0.05)(0, 1).p > 0.4


@pytest.mark.parametrize(
    "setting",
    [Setting(5, 200, luck=0.04), Setting(4, 80, recordings=8, luck=0.02)],
    ids=["lucky seeds", "many recordings"],
)
def test_copies_seldom_differ_and_intervals_cover(setting):
    found = rates(setting, 200)
    assert found.claimed <= 0.05
    assert 0.93 <= found.covered <= 0.98


def test_that_simulation_fools_a_test_on_subjects_alone():
    rng, fooled = np.random.default_rng(0), []
    for _ in range(40):
        found = simulate(Setting(2, 1000, luck=0.04), rng)
        sampling = np.linalg.norm(np.diff(found._influence))
        fooled.append(abs(found(0, 1).difference) > 1.96 * sampling)
    assert np.mean(fooled) > 0.2


def test_a_gap_of_005_among_nine_methods_is_found_as_often_as_promised():
    found = rates(Setting(gap=0.05), 80)
    assert found.found >= 0.8
    assert found.detectable == pytest.approx(0.05, abs=0.005)


def test_fitted_searches_and_models_of_pure_noise_seldom_differ():
    assert false_claims(copies, 3, 60)[0] <= 0.05
    assert false_claims(twins, 5, 100, learner="nearest centroid", separation=0)[0] <= 0.05
