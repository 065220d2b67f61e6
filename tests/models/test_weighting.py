import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.calibration import CalibratedClassifierCV
from sklearn.decomposition import PCA
from sklearn.feature_selection import SelectKBest, f_classif
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from optiresp.models import MODELS, get_model
from optiresp.models.weighting import FeatureWeights, ignores_weights

LABELS = np.arange(80) % 2
ROWS = np.random.default_rng(0).normal(size=(80, 4)) + LABELS[:, None] * [0.3, 1.5, 0, 0.8]


def test_a_gain_is_the_weight_times_a_power_of_f_at_the_given_scale():
    gains = np.array([1, 2, 0.5, 1]) * (1 + f_classif(ROWS, LABELS)[0]) ** 0.3
    gains *= 0.7 / np.sqrt(np.mean(gains**2))
    step = FeatureWeights([1, 2, 0.5, 1], power=0.3, scale=0.7).fit(ROWS, LABELS)
    np.testing.assert_allclose(step.transform(ROWS), ROWS * gains)


@given(st.lists(st.booleans(), min_size=4, max_size=4), st.none() | st.integers(1, 5))
def test_the_columns_left_are_the_best_of_those_that_are_on(switches, select):
    by_f = [1, 3, 0, 2]
    expected = [column for column in by_f if switches[column]][:select] or by_f[:1]
    step = FeatureWeights(switches, select=select).fit(ROWS, LABELS)
    np.testing.assert_array_equal(step.transform(ROWS), ROWS[:, sorted(expected)])


def test_constant_and_perfect_columns_have_finite_gains():
    rows = np.column_stack([np.ones(80), LABELS, ROWS[:, 0]])
    gains = FeatureWeights([1, 1, 1], power=0.6).fit(rows, LABELS).gains_
    assert 0 < gains[0] <= gains[2] < gains[1] < 2


def test_frames_keep_their_shape_and_type():
    frames = np.ones((80, 5, 3), np.float32)
    weighted = FeatureWeights([1, 0, 7], scale=5).fit(frames, LABELS).transform(frames)
    assert weighted.dtype == np.float32
    np.testing.assert_allclose(weighted, frames * [1, 0, 7], rtol=1e-6)


def changes_with_weights(build):
    def probabilities(weights):
        model, step = build(), FeatureWeights(weights).fit(ROWS, LABELS)
        seeds = [key for key in model.get_params() if key.endswith("random_state")]
        step.hand_over(model.set_params(**dict.fromkeys(seeds, 0)))
        return model.fit(step.transform(ROWS), LABELS).predict_proba(step.transform(ROWS + 0.1))

    return not np.allclose(probabilities([1, 1, 1, 1]), probabilities([8, 0.125, 4, 1]), atol=1e-5)


# Naive Bayes feels weights only through `var_smoothing`, which its space tunes.
SLOW_OR_SUBTLE = ("adaboost-forest", "mcdm", "naive-bayes", "random-forest-grid")
CLASSICAL = [
    name
    for name in MODELS.names()
    if not get_model(name).needs and 1 in get_model(name).dimensions and name not in SLOW_OR_SUBTLE
]


@pytest.mark.parametrize("name", CLASSICAL)
def test_a_model_is_said_to_ignore_weights_exactly_if_it_does(name):
    build = get_model(name).build
    assert ignores_weights(build()) != changes_with_weights(build)


@pytest.mark.parametrize(
    ("build", "reached"),
    [
        (lambda: make_pipeline(StandardScaler(), LogisticRegression()), True),
        (lambda: make_pipeline(StandardScaler(), PCA(2), LogisticRegression()), True),
        (lambda: make_pipeline(SelectKBest(k=3), StandardScaler(), LogisticRegression()), False),
        (lambda: make_pipeline(StandardScaler(), get_model("fine-tree").build()), False),
        (
            lambda: CalibratedClassifierCV(make_pipeline(StandardScaler(), LogisticRegression())),
            False,
        ),
    ],
)
def test_weights_get_past_the_users_own_scaler_or_are_said_not_to(build, reached):
    assert changes_with_weights(build) == reached
    assert ignores_weights(build()) != reached
