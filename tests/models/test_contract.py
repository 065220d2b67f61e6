"""What every registered model promises. A new model joins by its line in the registry."""

import numpy as np
import pytest
import skops.io
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from optiresp.errors import InputError
from optiresp.models import MODELS, get_model
from optiresp.search import optimise
from optiresp.study.exported import _is_trusted

# These compile with TensorFlow, or need pretrained weights or windows. Each has its own suite.
ELSEWHERE = (
    "optiresp.models.networks.",
    "optiresp.models.networks._odec",
    "optiresp.models.images.transfer",
    "optiresp.models._classical.window_pooling",
)
EVERY = list(MODELS.built_in)
FITTED = [name for name in EVERY if not MODELS.built_in[name].startswith(ELSEWHERE)]
SMALL = {
    "adaboost-forest": {"n_estimators": 3, "trees": 3},
    "bagged-trees": {"n_estimators": 5},
    "fourier-ridge": {"waves": 1024},
    "gmm-ubm": {"components": 4},
    "gradient-boosting": {"max_iter": 10, "min_samples_leaf": 3},
    "hmm": {"states": 2, "iterations": 2},
    "image-cnn": {"filters": 4, "epochs": 30, "learning_rate": 0.01},
    "mcdm": {"candidates": ["svm", "naive-bayes", "knn"]},
    "random-forest": {"n_estimators": 10},
    "random-forest-grid": {"n_estimators": 10},
    "rusboost": {"n_estimators": 5},
    "simple-logistic": {"C": 1.0},
    "subspace-discriminant": {"n_estimators": 5},
    "subspace-knn": {"n_estimators": 5},
}


def sample(name, classes, seed=0, each=20):
    """Classes that lie well apart, as rows or as frames: whichever the model takes."""
    rng = np.random.default_rng(seed)
    indices = np.tile(np.arange(len(classes)), each)
    centres = 3.0 * (np.arange(12) * len(classes) // 12 == indices[:, None])
    if 1 in get_model(name).dimensions:
        return centres + rng.normal(size=centres.shape), np.array(classes)[indices]
    frames = centres[:, None] + rng.normal(size=(len(indices), 16, 12))
    return frames, np.array(classes)[indices]


def pipeline_of(name, seed=0):
    model = get_model(name)
    estimator = model.build(**SMALL.get(name, {}), random_state=seed)
    return make_pipeline(
        StandardScaler() if model.standardise else FunctionTransformer(), estimator
    )


@pytest.mark.parametrize("name", EVERY)
def test_it_clones_and_takes_a_seed(name):
    model = get_model(name)
    assert model.summary
    assert clone(model.build(random_state=7)).get_params()["random_state"] == 7


@pytest.mark.parametrize("name", EVERY)
def test_every_point_of_its_default_space_builds(name):
    model = get_model(name)
    space = model.default_space(12, {})

    def builds(params):
        return float(hasattr(model.build(**params), "predict_proba"))

    trials = optimise(builds, space, optimiser="random", evaluations=8, seed=0).trials
    assert trials["value"].tolist() == [1.0] * 8


@pytest.mark.parametrize("name", EVERY)
def test_a_misspelt_setting_is_refused_with_a_suggestion(name):
    with pytest.raises(InputError, match="Did you mean 'random_state'"):
        get_model(name).build(random_stat=0)


@pytest.mark.parametrize("classes", [("no", "yes"), ("wheeze", "crackle", "normal")], ids=len)
@pytest.mark.parametrize("name", FITTED)
def test_it_learns_in_a_pipeline(name, classes):
    fitted = pipeline_of(name).fit(*sample(name, classes))
    rows, labels = sample(name, classes, seed=1)
    probabilities, predicted = fitted.predict_proba(rows), fitted.predict(rows)
    assert list(fitted.classes_) == sorted(classes)
    assert probabilities.min() >= 0
    np.testing.assert_allclose(probabilities.sum(axis=1), 1, atol=1e-6)
    np.testing.assert_array_equal(predicted, fitted.classes_[probabilities.argmax(axis=1)])
    assert np.mean(predicted == labels) >= 0.8


@pytest.mark.parametrize("name", FITTED)
def test_a_seed_decides_the_fit_and_an_export_keeps_it(name):
    rows, labels = sample(name, (0, 1, 2), each=10)
    labels = np.random.default_rng(0).permutation(labels)  # so that chance matters
    first = pipeline_of(name, seed=3).fit(rows, labels)
    dumped = skops.io.dumps(clone(first).fit(rows, labels))
    unknown = skops.io.get_untrusted_types(data=dumped)
    assert [kind for kind in unknown if not _is_trusted(kind)] == []
    loaded = skops.io.loads(dumped, trusted=unknown)
    unseen = sample(name, (0, 1, 2), seed=1, each=5)[0]
    np.testing.assert_array_equal(loaded.predict_proba(unseen), first.predict_proba(unseen))


@pytest.mark.parametrize("name", FITTED)
def test_constant_features_and_a_rare_class_give_finite_scores(name):
    rows, _ = sample(name, (0, 1), each=6)
    labels = np.arange(len(rows)) < 2
    for values in (rows, np.zeros_like(rows)):
        assert np.isfinite(pipeline_of(name).fit(values, labels).predict_proba(rows)).all()
