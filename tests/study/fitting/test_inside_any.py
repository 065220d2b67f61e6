"""A model behaves the same alone and inside `any`."""

import numpy as np
import pytest
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.naive_bayes import MultinomialNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from optiresp.models import Model, get_model
from optiresp.models._chain import fit_pipeline
from optiresp.study.file.loading import load_study
from optiresp.study.fitting.pipeline import build_pipeline, column_weights
from optiresp.study.method import Method
from optiresp.study.plan.planner import make_plan
from optiresp.study.plan.preparation import load_data
from optiresp.study.progress import Progress

LABELS = (np.arange(60) % 4 == 0).astype(int)
NOISE = np.random.default_rng(0).uniform(1, 2, size=(60, 6))
ROWS = (NOISE + np.outer(LABELS, [0, 0.1, 0.2, 0.3, 0.4, 0.5])) * [1, 1000, 1, 0.01, 1, 1]
GROUPS = {"groups": list("aabbcc")}

SCALED = make_pipeline(StandardScaler(), KNeighborsClassifier(weights="distance"))
COUNTS = Model(MultinomialNB, standardise=False)


class Picking(ClassifierMixin, BaseEstimator):
    """Like ODEC, it standardises, and names its columns by their places."""

    input_gains = None

    def fit(self, X, y):
        self.classes_ = np.unique(y)
        self.gains_ = np.ones(X.shape[1]) if self.input_gains is None else self.input_gains
        return self

    def column_weights(self):
        return {len(self.gains_) - 1: 0.5}

    def predict_proba(self, X):
        return np.tile(self.gains_[[0, -1]], (len(X), 1))

    def predict(self, X):
        return self.predict_proba(X).argmax(axis=1)


def fitted(model, params, **keys):
    pipeline = build_pipeline(Method("", model=model, **keys), params, rank=1, seed=0)
    return fit_pipeline(pipeline, ROWS, LABELS, np.arange(60))


@pytest.mark.parametrize("name", ["kernel-ridge", f"{__name__}:SCALED", f"{__name__}:Picking"])
@pytest.mark.parametrize(
    ("keys", "params"),
    [
        ({}, {}),
        ({"smote": True}, {}),
        ({"weighing": GROUPS}, {"weight_of_a": 3, "weight_power": 0.3, "weight_scale": 0.5}),
        ({"weighing": GROUPS, "smote": True}, {"keep_b": 0}),
    ],
)
def test_each_step_does_what_it_does_alone(name, keys, params):
    alone = fitted({"name": name}, params, **keys)
    inside = fitted({"name": "any", "of": [name], "sets": [["", [6]]]}, params, **keys)
    np.testing.assert_allclose(inside.predict_proba(ROWS), alone.predict_proba(ROWS), atol=2e-3)
    everything = dict.fromkeys(range(6), 1.0)
    assert column_weights(inside, 6) == pytest.approx(column_weights(alone, 6) or everything)


@pytest.mark.parametrize("name", ["kernel-ridge", f"{__name__}:Picking"])
def test_select_keeps_the_same_columns(name):
    alone = fitted({"name": name}, {}, select=3)
    inside = fitted({"name": "any", "of": [{"name": name, "select": 3}]}, {})
    weighed = fitted({"name": name}, {}, select=3, weighing=GROUPS)
    for other in (inside, weighed):
        np.testing.assert_allclose(other.predict_proba(ROWS), alone.predict_proba(ROWS), atol=1e-4)
        assert column_weights(other, 6) == pytest.approx(column_weights(alone, 6))


def test_a_model_that_wants_raw_columns_gets_them():
    inside = fitted({"name": "any", "of": [f"{__name__}:COUNTS"]}, {})
    expected = MultinomialNB().fit(ROWS, LABELS).predict_proba(ROWS)
    np.testing.assert_allclose(inside.predict_proba(ROWS), expected)


def test_a_familys_own_scaling_does_not_undo_the_weights_of_the_sets():
    sets = [["a", [3]], ["b", [3]]]
    model = get_model("any").build(of=[f"{__name__}:SCALED"], sets=sets, weight_a=0.25)
    seen = model.fit(ROWS, LABELS).pipeline_[:-1].transform(ROWS)
    seen = model.pipeline_[-1][:-1].transform(seen)
    np.testing.assert_allclose(seen.var(axis=0), [0.4] * 3 + [1.6] * 3, rtol=1e-4)


def test_a_set_that_is_off_counts_for_no_columns():
    model = {"name": "any", "of": ["ridge"], "sets": [["a", [4]], ["b", [2]]]}
    assert list(column_weights(fitted(model, {"weight_a": 0}), 6)) == [4, 5]


def planned(**keys):
    file = load_study({"name": "s", "data": "iris", "optimisers": ["random"]} | keys)
    return load_data(file, make_plan(file), Progress(quiet=True), 1).plan


def test_a_key_is_idle_only_if_it_is_so_for_every_family():
    model = {"name": "any", "of": ["logistic", "ridge"]}
    plan = planned(model=model, leave_one_out=True, validation=3)
    assert all(method.leave_one_out for method in plan.methods if method.optimiser)
    plan = planned(model={"name": "any", "of": ["fine-tree", "random-forest"]}, weigh="columns")
    assert any("No weights are tuned" in notice for notice in plan.notices)
