"""The presets are what their names say, and our wrappers keep scikit-learn's conventions."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.datasets import make_classification
from sklearn.metrics import recall_score
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.estimator_checks import check_estimator

from optiresp.errors import OptirespWarning
from optiresp.models import get_model
from optiresp.models.margins import margin_probabilities

ROWS, LABELS = make_classification(120, 16, n_informative=4, flip_y=0.2, random_state=0)
TRAIN, TEST = slice(100), slice(100, None)


def fitted(name, **settings):
    return get_model(name).build(random_state=0, **settings).fit(ROWS[TRAIN], LABELS[TRAIN])


@pytest.mark.parametrize(
    ("name", "kernel"),
    [
        ("linear-svm", lambda a, b: a @ b.T),
        ("quadratic-svm", lambda a, b: (1 + a @ b.T / 16) ** 2),
        ("cubic-svm", lambda a, b: (1 + a @ b.T / 16) ** 3),
        ("fine-gaussian-svm", lambda a, b: np.exp(-((cdist(a, b) / 1) ** 2))),
        ("medium-gaussian-svm", lambda a, b: np.exp(-((cdist(a, b) / 4) ** 2))),
        ("coarse-gaussian-svm", lambda a, b: np.exp(-((cdist(a, b) / 16) ** 2))),
    ],
)
def test_svm_presets_have_their_kernels(name, kernel):
    expected = SVC(kernel=kernel).fit(ROWS[TRAIN], LABELS[TRAIN]).decision_function(ROWS[TEST])
    np.testing.assert_allclose(fitted(name).decision_function(ROWS[TEST]), expected, atol=0.01)


@pytest.mark.parametrize(
    ("name", "count", "metric", "power"),
    [
        ("fine-knn", 1, {}, 0),
        ("medium-knn", 10, {}, 0),
        ("cosine-knn", 10, {"metric": "cosine"}, 0),
        ("cubic-knn", 10, {"metric": "minkowski", "p": 3}, 0),
        ("weighted-knn", 10, {}, -2),
    ],
)
def test_neighbour_presets_equal_a_plain_vote(name, count, metric, power):
    distances = cdist(ROWS[TEST], ROWS[TRAIN], **metric)
    nearest = distances.argsort(axis=1)[:, :count]
    votes = np.take_along_axis(distances, nearest, axis=1) ** power
    expected = np.average(LABELS[nearest], axis=1, weights=votes)
    np.testing.assert_allclose(fitted(name).predict_proba(ROWS[TEST])[:, 1], expected)


@pytest.mark.parametrize(("name", "splits"), [("coarse", 4), ("medium", 20), ("fine", 100)])
def test_tree_presets_stop_at_their_number_of_splits(name, splits):
    rng = np.random.default_rng(0)
    tree = get_model(f"{name}-tree").build().fit(rng.random((900, 2)), rng.integers(2, size=900))
    assert tree.get_n_leaves() == splits + 1


@pytest.mark.parametrize("name", ["subspace-discriminant", "subspace-knn"])
def test_a_subspace_learner_sees_half_the_columns(name):
    assert [len(set(columns)) for columns in fitted(name).estimators_features_] == [8] * 30


def test_rusboost_finds_a_rare_class_that_a_tree_neglects():
    rng = np.random.default_rng(0)
    labels = (np.arange(2000) % 20 == 0).astype(int)
    train, test = rng.normal(labels[:, None], 1, (2, 2000, 2))
    models = get_model("rusboost").build(splits=2), DecisionTreeClassifier(max_leaf_nodes=3)
    boosted, plain = (
        recall_score(labels, model.set_params(random_state=0).fit(train, labels).predict(test))
        for model in models
    )
    assert plain < 0.3 < 0.6 < boosted


def test_rusboost_has_no_opinion_when_no_tree_can_split():
    model = get_model("rusboost").build(n_estimators=4).fit(np.ones((9, 1)), [0] * 6 + [1] * 3)
    np.testing.assert_allclose(model.votes_, 0.25)
    np.testing.assert_allclose(model.predict_proba([[1.0]]), 0.5)


def test_adaboost_goes_on_past_its_first_forest():
    assert len(fitted("adaboost-forest", n_estimators=3, trees=3).estimators_) == 3


def test_simple_logistic_drops_columns():
    assert 0 < np.count_nonzero(fitted("simple-logistic").regression_.coef_) < 8


def test_huge_margins_keep_their_order():
    scores = margin_probabilities(np.array([-1e4, -50, 0, 50, 60, 1e4]))[:, 1]
    assert (np.diff(scores) > 0).all()
    assert scores[2] == 0.5


def test_a_solver_that_stops_early_says_so_in_our_words():
    with pytest.warns(OptirespWarning, match="Raise `max_iter`"):
        fitted("svm", max_iter=2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name", ["svm", "liblinear", "logistic", "knn", "naive-bayes", "bayes-net", "decision-table"]
)
def test_scikit_learns_own_checks_pass(name):
    results = check_estimator(get_model(name).build(), on_fail=None)
    assert [(r["check_name"], r["exception"]) for r in results if r["status"] == "failed"] == []
