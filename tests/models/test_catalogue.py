"""Models by name: the user's own, bad settings, and default spaces."""

import numpy as np
import pytest

from optiresp.errors import InputError
from optiresp.models import get_model

OWN = """
from sklearn.linear_model import LinearRegression, LogisticRegression

instance = LogisticRegression(C=5)
number = 3

def function(C=5):
    return LogisticRegression(C=C)

def nothing():
    return None
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    return tmp_path / "own.py"


@pytest.mark.parametrize("name", ["LogisticRegression", "instance", "function"])
def test_a_class_an_instance_and_a_function_all_take_settings(own, name):
    model = get_model(f"{own}:{name}")
    assert model.build(C=2).C == 2
    assert model.build().C != 2


@pytest.mark.parametrize(
    ("name", "message"),
    [("number", "Name a scikit-learn"), ("nothing", "no `fit`"), ("LinearRegression", "no scores")],
)
def test_what_is_no_classifier_is_refused(own, name, message):
    with pytest.raises(InputError, match=message):
        get_model(f"{own}:{name}").build()


def test_a_classifier_with_only_margins_gains_probabilities():
    rows, labels = np.arange(6.0)[:, None], np.array(list("aaabbb"))
    model = get_model("sklearn.linear_model:RidgeClassifier").build().fit(rows, labels)
    assert model.predict(rows).tolist() == labels.tolist()
    assert (model.predict_proba(rows)[:, 1] > 0.5).tolist() == (labels == "b").tolist()


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("svm", {"C": -1}, "'C'"),
        ("knn", {"weights": "far"}, "'weights'"),
        ("logistic", {"penalty": "l1", "solver": "lbfgs"}, "cannot fit an L1"),
        ("adaboost-forest", {"criterion": "gin"}, "'criterion'"),
        ("cnn", {"dropout": 1}, "'dropout'"),
        ("hmm", {"states": 2.5}, "'states'"),
    ],
)
def test_a_bad_value_is_refused_before_any_training(name, settings, message):
    with pytest.raises(InputError, match=message):
        get_model(name).build(**settings)


def test_a_fixed_setting_leaves_the_space_and_settles_its_conditions():
    grid = get_model("svm-grid")
    assert list(grid.default_space(10, {"kernel": "linear"})) == ["C"]
    assert "when" not in grid.default_space(10, {"kernel": "rbf"})["gamma"]
    assert grid.default_space(10, {})["gamma"]["when"] == {"kernel": ["rbf"]}
