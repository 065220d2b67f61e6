from itertools import product

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import norm
from sklearn.mixture import GaussianMixture

from optiresp.models._classical.generative import GmmUbm, Hmm, adapt


def test_map_adaptation_by_hand():
    background = GaussianMixture(2, covariance_type="diag")
    background.weights_, background.means_ = np.array([0.5, 0.5]), np.array([[0.0], [100.0]])
    background.precisions_cholesky_ = np.ones((2, 1))
    # The first component takes 4 frames of mean 2, so it moves 4 / (4 + 12) of the way.
    weights, means = adapt(background, np.array([[1.0], [2.0], [2.0], [3.0]]), relevance=12)
    np.testing.assert_allclose(means, [[0.5], [100]])
    np.testing.assert_allclose(weights, np.array([0.25 * 1 + 0.75 * 0.5, 0.5]) / 1.125)


def test_a_huge_relevance_leaves_every_class_with_the_background():
    labels = np.arange(20) % 2
    items = np.random.default_rng(0).normal(labels[:, None, None], 1, (20, 10, 2))
    model = GmmUbm(components=3, relevance=1e12, random_state=0).fit(items, labels)
    np.testing.assert_allclose(model.predict_proba(items), 0.5, atol=1e-6)


def switching(count, seed):
    """Both classes emit -2 and 2 equally often; one switches a tenth of the time, one mostly."""
    rng, labels = np.random.default_rng(seed), np.arange(count) % 2
    switches = rng.random((count, 40)) < np.array([0.1, 0.8])[labels, None]
    states = (switches.cumsum(axis=1) + rng.integers(2, size=(count, 1))) % 2
    return rng.normal(4 * states - 2, 0.5)[..., None], labels


def test_the_hmm_recovers_how_often_each_class_switches_state():
    model = Hmm(states=2, random_state=0).fit(*switching(40, seed=0))
    rates = [1 - np.diag(chain["moves"]).mean() for chain in model.chains_]
    assert rates == pytest.approx([0.1, 0.8], abs=0.04)
    assert model.score(*switching(20, seed=1)) == 1


def test_hmm_scores_equal_a_sum_over_every_path():
    items, labels = switching(20, seed=0)
    items = items[:, :5]
    model = Hmm(states=2, random_state=0).fit(items, labels)
    frames = ((items[0] - items.mean()) / items.std()).ravel()

    def likelihood(start, moves, means, variances):
        return sum(
            start[path[0]]
            * moves[path[:-1], path[1:]].prod()
            * norm.pdf(frames, means[path, 0], variances[path, 0] ** 0.5).prod()
            for path in map(np.array, product(range(2), repeat=5))
        )

    expected = softmax([np.log(likelihood(**chain)) / 5 for chain in model.chains_])
    np.testing.assert_allclose(model.predict_proba(items[:1])[0], expected, atol=1e-4)
