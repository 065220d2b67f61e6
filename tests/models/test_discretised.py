"""Discretisation, and the two models that work on its bins."""

import numpy as np
import pytest
from sklearn.datasets import load_iris

from optiresp.models._classical.bayes import BayesNet
from optiresp.models._classical.decision_table import DecisionTable
from optiresp.models._classical.discretise import find_cuts


def test_iris_has_the_cuts_that_weka_finds():
    cuts = find_cuts(*load_iris(return_X_y=True))
    expected = [[5.55, 6.15], [2.95, 3.35], [2.45, 4.75], [0.8, 1.75]]
    np.testing.assert_allclose(cuts, expected)


def test_noise_and_constants_are_not_cut():
    rows = np.column_stack([np.random.default_rng(0).normal(size=200), np.ones(200)])
    assert [len(cuts) for cuts in find_cuts(rows, np.arange(200) % 2)] == [0, 0]


def test_bayes_net_by_hand():
    # Of 30 rows of class 0, 27 lie in the low bin; of 10 of class 1, one does.
    rows = np.repeat([0.0, 1.0, 0.0, 1.0], [27, 3, 1, 9])[:, None]
    model = BayesNet().fit(rows, np.repeat([0, 1], [30, 10]))
    joint = np.array([0.75 * 3.5 / 31, 0.25 * 9.5 / 11])
    np.testing.assert_allclose(model.predict_proba([[7.0]])[0], joint / joint.sum())


def test_the_table_keeps_only_the_columns_of_a_rule():
    rows = np.random.default_rng(0).integers(2, size=(400, 6)).astype(float)
    labels = rows[:, 1] * rows[:, 4]
    model = DecisionTable().fit(rows, labels)
    assert model.columns_.tolist() == [1, 4]
    assert model.score(rows, labels) == 1
    assert len(DecisionTable(max_columns=1).fit(rows, labels).columns_) <= 1


def test_a_cell_gives_its_smoothed_counts_and_an_unseen_one_the_class_shares():
    rows = np.repeat([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], [60, 20, 20], axis=0)
    model = DecisionTable().fit(rows, np.repeat([0, 1], [60, 40]))
    seen, unseen = model.predict_proba([[1.0, 0.0], [1.0, 1.0]])
    assert seen == pytest.approx([0.6 / 21, 20.4 / 21])
    assert unseen == pytest.approx([0.6, 0.4])
