"""A setting means what it means in scikit-learn, however a study file spells it."""

import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler
from sklearn.svm import SVC, LinearSVC
from sklearn.utils.class_weight import compute_sample_weight

from optiresp.errors import InputError
from optiresp.models import MODELS, get_model
from optiresp.models.networks.estimator import seed_of

X, Y = make_classification(
    90, 6, n_informative=3, n_classes=3, weights=[0.2, 0.5], class_sep=0.4, random_state=0
)
NAMES = {"from one": np.array([1, 2, 3]), "words": np.array(["wheeze", "normal", "crackle"])}
WEIGHED = [
    name for name in MODELS.built_in if "class_weight" in get_model(name).build().get_params()
]
SCALED = make_pipeline(MinMaxScaler(), LogisticRegression())
TWINS = {
    "svm": lambda weights: SVC(gamma=1 / 6, class_weight=weights),
    "liblinear": lambda weights: LinearSVC(dual=False, class_weight=weights),
    "logistic": lambda weights: LogisticRegression(class_weight=weights),
}


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
@pytest.mark.parametrize("name", TWINS)
def test_class_weight_gives_scikit_learns_scores(name, names):
    first, second, third = names.tolist()
    method = "predict_proba" if name == "logistic" else "decision_function"
    for weights in ("balanced", {first: 9}, {first: 1, second: 0.2, third: 4}):
        ours = get_model(name).build(class_weight=weights).fit(X, names[Y])
        theirs = TWINS[name](weights).fit(X, names[Y])
        np.testing.assert_allclose(getattr(ours, method)(X), getattr(theirs, method)(X), atol=1e-6)


@pytest.mark.parametrize("weights", ["balanced", {3: 9}])
def test_one_against_the_rest_weighs_each_row_by_its_own_class(weights):
    ours = get_model("logistic").build(solver="liblinear", class_weight=weights).fit(X, Y + 1)
    each = compute_sample_weight(weights, Y + 1)
    parts = [LogisticRegression(solver="liblinear").fit(X, k == Y, each) for k in range(3)]
    expected = np.column_stack([part.predict_proba(X)[:, 1] for part in parts])
    np.testing.assert_allclose(ours.predict_proba(X), expected / expected.sum(axis=1)[:, None])


@pytest.mark.parametrize("name", WEIGHED)
def test_every_model_keys_class_weight_by_label(name):
    def fitted(labels, weights):
        model = get_model(name).build(class_weight=weights, random_state=0)
        small = {"n_estimators": 5} if "n_estimators" in model.get_params() else {}
        small |= {"max_iter": 5} if name == "gradient-boosting" else {}
        return model.set_params(**small).fit(X, labels).predict_proba(X)

    expected = fitted(Y, {0: 1, 1: 9, 2: 1})
    np.testing.assert_allclose(fitted(Y + 1, {2: 9}), expected)
    np.testing.assert_allclose(fitted(np.array(list("abc"))[Y], {"b": 9}), expected)
    with pytest.raises(ValueError, match="class"):
        fitted(Y + 1, {0: 9})


def test_a_class_that_a_fold_lacks_may_have_a_weight_if_all_the_others_do():
    model = get_model("svm").build(class_weight={0: 2, 1: 1, 2: 5})
    assert model.fit(X[Y < 2], Y[Y < 2]).machine_.class_weight_.tolist() == [2, 1]


def test_values_that_scikit_learn_takes_give_its_scores():
    settings = {"kernel": "sigmoid", "gamma": "scale", "coef0": -0.5, "max_iter": -1}
    ours, theirs = get_model("svm").build(**settings).fit(X, Y), SVC(**settings).fit(X, Y)
    np.testing.assert_allclose(ours.decision_function(X), theirs.decision_function(X))
    ours = get_model("logistic").build(penalty=None, C=0.001).fit(X, Y)
    theirs = LogisticRegression(C=np.inf).fit(X, Y)
    np.testing.assert_allclose(ours.predict_proba(X), theirs.predict_proba(X))


def test_a_network_without_a_seed_follows_numpys_global_one(monkeypatch):
    monkeypatch.setattr(np.random.mtrand, "_rand", np.random.RandomState(3))
    assert seed_of(None) == np.random.RandomState(3).randint(2**31 - 1)


@pytest.mark.parametrize(
    ("name", "key", "typed", "meant"),
    [
        ("fine-tree", "max_depth", "None", None),
        ("fine-tree", "max_features", "none", None),
        ("fine-tree", "max_features", "sqrt", "sqrt"),
        ("svm", "class_weight", "NULL", None),
        ("svm", "C", "1e-3", 0.001),
        ("random-forest", "bootstrap", "False", False),
        ("sklearn.neural_network:MLPClassifier", "hidden_layer_sizes", "(9, 4)", (9, 4)),
        ("sklearn.neural_network:MLPClassifier", "hidden_layer_sizes", [9, 4], [9, 4]),
        (f"{__file__}:SCALED", "minmaxscaler__feature_range", [-1, 1], (-1, 1)),
    ],
)
def test_text_that_a_setting_cannot_be_is_read_as_python_reads_it(name, key, typed, meant):
    assert get_model(name).build(**{key: typed}).get_params()[key] == meant


@pytest.mark.parametrize(
    "settings", [{"C": "None"}, {"C": "big"}, {"class_weight": {1: -1}}, {"class_weight": {1: "a"}}]
)
def test_what_no_reading_mends_is_refused(settings):
    with pytest.raises(InputError, match=f"'{next(iter(settings))}' must be"):
        get_model("svm").build(**settings)
