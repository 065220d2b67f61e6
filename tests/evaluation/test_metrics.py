from math import isnan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics as reference

from optiresp.errors import InputError
from optiresp.evaluation.metrics import METRICS, confusion, score, score_one

TWO = ["covid", "healthy"]


def from_counts(counts, classes):
    """Labels and predictions with this confusion matrix."""
    pairs = [(classes[i], classes[j]) for (i, j), n in np.ndenumerate(counts) for _ in range(n)]
    return [true for true, _ in pairs], [called for _, called in pairs]


def test_every_rate_of_a_matrix_worked_by_hand():
    # TP 6, FN 2, FP 3, TN 9
    found = score(*from_counts([[6, 2], [3, 9]], TWO), None, TWO, "covid")
    expected = {
        "accuracy": 15 / 20, "sensitivity": 6 / 8, "specificity": 9 / 12, "precision": 6 / 9,
        "fpr": 3 / 12, "fnr": 2 / 8, "npv": 9 / 11, "fdr": 3 / 9, "f1": 12 / 17,
        "mcc": (6 * 9 - 3 * 2) / (9 * 8 * 12 * 11) ** 0.5,
    }  # fmt: skip
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_the_other_positive_class_swaps_the_rates():
    rows = from_counts([[7, 1], [3, 9]], TWO)
    covid, healthy = (score(*rows, None, TWO, positive) for positive in TWO)
    assert (covid["sensitivity"], covid["precision"]) == (7 / 8, 7 / 10)
    assert (healthy["specificity"], healthy["npv"]) == (7 / 8, 7 / 10)


@given(seed=st.integers(0, 10**6), size=st.integers(2, 4))
def test_agrees_with_scikit_learn_when_scores_tie(seed, size):
    rng = np.random.default_rng(seed)
    labels, predicted = (
        rng.permutation([*range(size), *rng.integers(size, size=30)]) for _ in "ab"
    )
    odds = rng.integers(1, 4, (len(labels), size))
    odds = odds / odds.sum(axis=1, keepdims=True)
    average = {"average": "binary" if size == 2 else "macro"}
    truth, ranked = (labels, odds[:, 1]) if size == 2 else (np.eye(size)[labels], odds)
    expected = {
        "accuracy": reference.accuracy_score(labels, predicted),
        "sensitivity": reference.recall_score(labels, predicted, **average),
        "precision": reference.precision_score(labels, predicted, **average),
        "f1": reference.f1_score(labels, predicted, **average),
        "mcc": reference.matthews_corrcoef(labels, predicted),
        "balanced_accuracy": reference.balanced_accuracy_score(labels, predicted),
        "auc": reference.roc_auc_score(truth, ranked),
        "average_precision": reference.average_precision_score(truth, ranked),
    }
    classes = list("abcd"[:size])
    found = score(labels, predicted, odds, classes)
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert score_one("auc", labels, predicted, odds, classes) == found["auc"]
    assert (
        confusion(labels, predicted, classes) == reference.confusion_matrix(labels, predicted)
    ).all()


def test_challenge_scores_count_an_abnormal_item_only_in_its_exact_class():
    classes = ["crackle", "Normal", "wheeze"]
    found = score(*from_counts([[3, 1, 2], [1, 9, 0], [2, 0, 2]], classes), None, classes)
    # Sensitivity 5/10 and specificity 9/10: their mean is 0.7, and their harmonic mean 9/14.
    assert found["icbhi_score"] == pytest.approx(0.7)
    assert found["score"] == pytest.approx((0.7 + 9 / 14) / 2)


def test_sprsound_score_of_calling_everything_normal_is_a_quarter():
    classes = ["abnormal", "normal"]
    assert score_one("score", *from_counts([[0, 2], [0, 8]], classes), None, classes) == 0.25


def test_challenge_scores_of_many_classes_need_one_called_normal():
    assert isnan(score_one("score", list("abc"), list("abc"), None, list("abc")))


def test_calling_nothing_positive_leaves_ratios_undefined_not_zero():
    found = score(*from_counts([[0, 4], [0, 6]], TWO), np.full((10, 2), 0.5), TWO, "covid")
    assert {name for name in METRICS if isnan(found[name])} == {"precision", "fdr", "mcc"}
    assert (found["sensitivity"], found["f1"], found["auc"]) == (0, 0, 0.5)


@pytest.mark.parametrize(
    ("labels", "odds"),
    [(["covid", "covid"], [[0.9, 0.1], [0.2, 0.8]]), (TWO, [[np.nan] * 2, [0, 1]]), (TWO, None)],
    ids=["one class", "NaN", "no scores"],
)
def test_auc_is_undefined_without_a_ranking_of_two_classes(labels, odds):
    assert isnan(score_one("auc", labels, TWO, odds, TWO))


def test_unknown_names_get_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'accuracy'"):
        score_one("acuracy", TWO, TWO, None, TWO)
    with pytest.raises(InputError, match="'covd' is not a class"):
        score(["covd"], ["covid"], None, TWO)
