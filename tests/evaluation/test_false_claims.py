"""Equal methods are called different no more often than the stated level."""

import numpy as np
import pytest

from optiresp.evaluation.significance import LEVEL, Design, friedman, margin
from tests.evaluation.simulation import (
    DESIGN,
    KINDS,
    LEARNERS,
    UNCORRECTED,
    accuracies,
    called_different,
)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("learner", LEARNERS)
@pytest.mark.parametrize(("methods", "repeats"), [(2, 1), (2, 4), (5, 2)])
def test_under_overlapping_training_folds(kind, learner, methods, repeats):
    studies = accuracies(kind, learner, methods=methods, repeats=repeats, studies=300)
    assert called_different(studies) <= LEVEL


def test_the_simulation_is_hard_enough_to_fool_the_plain_tests():
    studies = accuracies("twins", "nearest neighbour", methods=4, repeats=4, studies=100)
    assert called_different(studies, UNCORRECTED) > 0.5
    assert np.mean([friedman(scores)[1] <= LEVEL for scores in studies]) > 0.5
    assert np.mean([friedman(scores, DESIGN)[1] <= LEVEL for scores in studies]) <= LEVEL


def test_a_real_difference_is_found():
    settings = {"methods": 2, "repeats": 2, "studies": 100, "separation": [0, 2.5]}
    assert called_different(accuracies("twins", "nearest centroid", **settings)) > 0.9


def test_intervals_cover_the_expected_accuracy():
    studies = accuracies("twins", "nearest neighbour", methods=1, repeats=3, studies=1000)
    scores = studies[:, :, 0].T
    assert (abs(scores.mean(axis=0) - scores.mean()) <= margin(scores, DESIGN)).mean() >= 1 - LEVEL


def test_independent_runs_with_heavy_tails():
    studies = np.random.default_rng(0).standard_cauchy((300, 8, 3))
    assert called_different(studies, Design("run")) <= LEVEL
