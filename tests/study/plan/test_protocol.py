"""What each fit may see, and what is done with the winner's probabilities."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, logit
from sklearn.linear_model import LogisticRegression

from optiresp.data import Dataset, Item
from optiresp.study.fitting import predictor
from optiresp.study.fitting._refitting import fit_winner
from optiresp.study.fitting.scoring import refit_and_test, score_candidate
from optiresp.study.method import Method
from optiresp.study.plan.inputs import Inputs
from optiresp.study.plan.protocol import Protocol

INPUTS = Inputs([], [], list("abc"))
TUNED = Method("m", optimiser={"name": "random"}, model={"name": "logistic"}, folds=3)
SUBJECTS = np.arange(120) // 3
TABLE = np.random.default_rng(0).normal(size=(120, 3)) + (SUBJECTS % 3 == 0)[:, None]
DATA = Dataset(
    "made",
    "table",
    tuple(
        Item(f"row{row}", "ill" if subject % 3 == 0 else "well", group=str(subject))
        for row, subject in enumerate(SUBJECTS)
    ),
    ("ill", "well"),
    "ill",
    (),
)


def fold_of(method, seed=0, fold=0):
    return Protocol(DATA, seed).fold(method, INPUTS, TABLE, 0, fold)


@given(st.integers(0, 1000), st.sampled_from([0.2, 3]), st.integers(0, 2))
def test_a_subject_is_in_training_or_validation_or_test_alone(seed, validation, number):
    fold = fold_of(replace(TUNED, validation=validation), seed, number)
    for train, held_out in fold.training.validation:
        parts = [set(SUBJECTS[rows]) for rows in (train, held_out, fold.test)]
        assert sum(map(len, parts)) == len(set.union(*parts)) == 40


def test_nothing_that_is_fitted_depends_on_the_test_rows():
    method = replace(TUNED, validation=3, smote=True, select=2, calibrate=True, threshold="f1")
    fold = fold_of(method)
    spoilt = TABLE.copy()
    spoilt[fold.test] = np.nan
    flipped = fold.training.labels.copy()
    flipped[fold.test] ^= 1
    found = []
    for table, training in (
        (TABLE, fold.training),
        (spoilt, replace(fold.training, labels=flipped)),
    ):
        winner = fit_winner(table, training, [{"C": 1.0}, {"C": 0.1}])
        value = score_candidate(table, training, {"C": 1.0}, None)[0].values
        found.append((value, winner.threshold, winner.predict_proba(TABLE).tolist()))
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("fitness", "of"), [("complement", lambda a: 1 - a), ("inverse", np.reciprocal)]
)
def test_a_trial_scores_what_scikit_learn_gives_on_the_validation_rows(fitness, of):
    training = fold_of(replace(TUNED, validation=3, fitness=fitness)).training
    expected = []
    for train, rows in training.validation:
        scaled = (TABLE - TABLE[train].mean(axis=0)) / TABLE[train].std(axis=0)
        model = LogisticRegression(C=0.5).fit(scaled[train], training.labels[train])
        expected.append(of(model.score(scaled[rows], training.labels[rows])))
    outcome, _ = score_candidate(TABLE, training, {"C": 0.5}, None)
    assert outcome.steps == pytest.approx(np.cumsum(expected) / [1, 2, 3])


def test_an_ensemble_is_the_mean_of_its_members():
    fold = fold_of(TUNED)
    first, second, both = (
        refit_and_test(TABLE, fold.training, members, fold.test).probabilities
        for members in ([{"C": 1.0}], [{"C": 0.01}], [{"C": 1.0}, {"C": 0.01}])
    )
    np.testing.assert_allclose(both, (first + second) / 2)


def test_with_one_split_a_network_is_pruned_between_epochs():
    method = replace(TUNED, model={"name": "dnn", "units": 8, "epochs": 10}, metrics=["auc"])
    whole, _ = score_candidate(TABLE, fold_of(method).training, {}, None)
    training = fold_of(replace(method, pruner={"name": "median"})).training
    staged, _ = score_candidate(TABLE, training, {}, lambda steps: False)
    pruned, _ = score_candidate(TABLE, training, {}, lambda steps: len(steps) == 2)
    assert (len(whole.steps), len(staged.steps), staged.values) == (1, 5, whole.values)
    assert (pruned.status, pruned.steps) == ("pruned", staged.steps[:2])


def test_calibration_recovers_known_probabilities():
    rng = np.random.default_rng(0)
    true = rng.uniform(0.02, 0.98, 20_000)
    labels = (rng.random(len(true)) < true).astype(int)
    claimed = expit(3 * logit(true) + 1)
    claimed = np.column_stack([1 - claimed, claimed])
    mended = predictor.calibrated(claimed, predictor.fit_calibration(claimed, labels))
    assert np.abs(mended[:, 1] - true).max() < 0.02


def test_the_threshold_for_balanced_accuracy_is_the_rare_class_share():
    rng = np.random.default_rng(0)
    true = rng.beta(1, 4, 20_000)
    labels = (rng.random(len(true)) < true).astype(int)
    scores = np.column_stack([1 - true, true])
    cut = predictor.choose_threshold(scores, labels, "icbhi_score", ["no", "yes"], "yes")
    assert cut == pytest.approx(0.2, abs=0.03)
