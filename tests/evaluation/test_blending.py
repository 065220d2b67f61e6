import numpy as np
import pytest

from optiresp.evaluation._blending import blend_weights


def candidates(rng, labels, strengths):
    scores = [
        np.clip(0.5 + 0.1 * (s * (labels - 0.5) + rng.normal(size=len(labels))), 0, 1)
        for s in strengths
    ]
    return np.stack([np.column_stack([1 - each, each]) for each in scores])


def test_with_much_evidence_the_weights_are_those_of_the_best_linear_rule():
    # For independent noise of one size, that rule weighs each by its strength.
    rng, labels = np.random.default_rng(0), np.arange(40_000) % 2
    predictions = candidates(rng, labels, [0, 0.5, 1.5])
    weights = blend_weights(predictions, labels, np.arange(40_000), default=np.arange(3) == 0)
    assert weights == pytest.approx([0, 0.25, 0.75], abs=0.02)


def test_few_subjects_leave_the_default_less_than_many_do():
    rng, labels = np.random.default_rng(0), np.arange(1000) // 100 % 2
    predictions, default = candidates(rng, labels, [1, 1.3]), np.array([True, False])
    few = blend_weights(predictions, labels, np.arange(1000) // 100, default=default)
    many = blend_weights(predictions, labels, np.arange(1000), default=default)
    assert few[0] > 0.75 > 0.5 > many[0]


@pytest.mark.parametrize("seed", range(20))
def test_any_predictions_give_a_few_weights_that_sum_to_one(seed):
    rng = np.random.default_rng(seed)
    count, rows, classes = rng.integers(1, 40), rng.integers(2, 50), rng.integers(2, 5)
    predictions = rng.dirichlet(np.ones(classes), (count, rows))
    predictions[rng.random(count) < seed / 19] = 1 / classes  # some, or all, know nothing
    labels, groups = rng.integers(classes, size=rows), rng.integers(5, size=rows)
    weights = blend_weights(predictions, labels, groups, default=rng.random(count) < 0.2)
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    assert np.count_nonzero(weights) <= 12


def test_near_copies_of_one_trial_count_as_that_trial_alone():
    rng, labels = np.random.default_rng(0), np.arange(200) % 2
    two = candidates(rng, labels, [1.2, 1])
    many = np.concatenate([two[:1] + 1e-3 * rng.normal(size=(30, 200, 1)) * [1, -1], two[1:]])
    alone, crowded = (
        blend_weights(each, labels, np.arange(200), default=np.zeros(len(each), bool))
        for each in (two, many)
    )
    assert crowded[[0, -1]] == pytest.approx(alone, abs=0.01)
