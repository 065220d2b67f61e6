import numpy as np
import pytest
from scipy.stats import binomtest, norm

from optiresp.evaluation.intervals import scores_with_intervals


def scored(subjects, labels, chance):
    probabilities = np.column_stack([1 - chance, chance])
    return scores_with_intervals(subjects, labels, (chance > 0.5) * 1, probabilities, [0, 1])


@pytest.mark.parametrize("right", [150, 180, 200])
def test_accuracy_of_single_recordings_has_about_wilsons_interval(right):
    labels = np.arange(200) % 2
    found = scored(range(200), labels, np.where(np.arange(200) < right, labels, 1 - labels) * 1.0)
    cases = 100 if right == 200 else 200
    expected = binomtest(right * cases // 200, cases).proportion_ci(method="wilson")
    assert found["accuracy"][1:] == pytest.approx(expected, abs=0.002)


def test_intervals_cover_the_truth_with_many_recordings_a_subject():
    rng, subjects = np.random.default_rng(0), np.repeat(np.arange(80), 6)
    labels, covered = subjects % 2, []
    truth = {"auc": norm.cdf(1.2 / np.sqrt(2)), "accuracy": norm.cdf(0.6)}
    for _ in range(300):
        signal = 1.2 * labels - 0.6 + 0.8 * rng.normal(size=80)[subjects] + rng.normal(0, 0.6, 480)
        found = scored(subjects, labels, norm.cdf(signal))
        covered.append([found[name].low <= truth[name] <= found[name].high for name in truth])
    assert all(0.92 <= share <= 0.985 for share in np.mean(covered, axis=0))


@pytest.mark.parametrize("name", ["precision", "fdr"])
def test_a_perfect_rate_is_as_sure_as_its_denominator(name):
    labels = np.arange(100) % 2
    found = scored(range(100), labels, np.isin(np.arange(100), [1, 3]) * 1.0)[name]
    expected = binomtest(2 * (name == "precision"), 2).proportion_ci(method="wilson")
    assert found[1:] == pytest.approx(expected, abs=0.01)


def test_a_perfect_rate_of_two_cases_widens_a_mean_of_rates():
    labels = (np.arange(202) < 2) * 1
    found = scored(range(202), labels, (np.arange(202) < 22) * 1.0)["balanced_accuracy"]
    assert found.value == pytest.approx(0.95) and found.low < 0.7
