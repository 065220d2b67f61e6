import pickle

import numpy as np
import pytest
from scipy import stats
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.datasets import make_classification
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from optiresp import Choice, Float, InputError, Int, SearchCV
from optiresp.errors import OptirespWarning

X, Y = make_classification(60, 5, flip_y=0.2, random_state=0)
GROUPS = np.arange(60) // 5
PIPELINE = Pipeline([("scale", StandardScaler()), ("svc", SVC())])
LINE = {"x": Float(0, 1)}


class Peak(ClassifierMixin, BaseEstimator):
    """Scores best at x = 0.3, and cannot be fitted above `limit`."""

    def __init__(self, x=0.0, n=0, limit=1.0):
        self.x, self.n, self.limit = x, n, limit

    def fit(self, features, labels):
        if self.x > self.limit:
            raise RuntimeError("x is too large")
        self.classes_ = np.unique(labels)
        return self

    def score(self, features, labels):
        return -((self.x - 0.3) ** 2)


def test_a_grid_gives_what_grid_search_does_with_groups_and_two_scorers():
    grid = {"svc__C": [0.01, 1, 100], "svc__kernel": ["linear", "rbf"]}
    shared = {
        "cv": GroupKFold(3),
        "scoring": ["accuracy", "roc_auc"],
        "refit": "roc_auc",
        "return_train_score": True,
    }
    ours = SearchCV(PIPELINE, grid, optimiser="grid", **shared).fit(X, Y, groups=GROUPS)
    theirs = GridSearchCV(PIPELINE, grid, **shared).fit(X, Y, groups=GROUPS)
    assert ours.cv_results_.keys() == theirs.cv_results_.keys()
    for key in (key for key in theirs.cv_results_ if "time" not in key):
        assert list(ours.cv_results_[key]) == list(theirs.cv_results_[key])
    assert (ours.best_params_, ours.best_score_) == (theirs.best_params_, theirs.best_score_)
    assert (ours.decision_function(X) == theirs.decision_function(X)).all()


def test_the_search_climbs_the_score_for_its_exact_budget():
    search = SearchCV(Peak(), LINE, evaluations=23, cv=2).fit(X, Y)
    assert len(search.cv_results_["params"]) == 23
    assert search.best_estimator_.x == pytest.approx(0.3, abs=0.01)


def test_with_several_scorers_it_follows_the_one_that_refit_names():
    scoring = {"left": lambda model, *_: -model.x, "right": lambda model, *_: model.x}
    options = {"optimiser": "pso", "evaluations": 30, "population": 3, "cv": 2, "scoring": scoring}
    right = SearchCV(Peak(), LINE, refit="right", **options).fit(X, Y)
    first = SearchCV(Peak(), LINE, refit=False, **options).fit(X, Y)
    assert first.cv_results_["param_x"][-6:].mean() < 0.2
    assert right.cv_results_["param_x"][-6:].mean() > 0.8
    assert not hasattr(first, "best_estimator_")


def test_every_batch_has_the_same_folds_though_the_splitter_has_no_seed():
    options = {"optimiser": "slno", "population": 2, "evaluations": 6, "cv": KFold(2, shuffle=True)}
    search = SearchCV(Peak(), LINE, scoring=lambda model, rows, labels: rows.sum(), **options)
    assert len(set(search.fit(X, Y).cv_results_["split0_test_score"])) == 1


def test_scipys_distributions_become_ranges():
    space = {"x": stats.loguniform(1e-6, 1), "n": stats.randint(2, 4), "limit": stats.uniform(5, 2)}
    search = SearchCV(Peak(), space, optimiser={"name": "grid", "points": 3}, cv=2).fit(X, Y)
    tried = {name: set(search.cv_results_[f"param_{name}"]) for name in space}
    assert tried == {"x": {1e-6, 1e-3, 1}, "n": {2, 3}, "limit": {5, 6, 7}}


def test_a_step_may_be_chosen_with_parameters_of_its_own():
    svc = SVC()
    space = {"svc": Choice([GaussianNB(), svc]), "svc__C": Int(1, 2, when={"svc": svc})}
    search = SearchCV(PIPELINE, space, optimiser="grid", cv=2).fit(X, Y)
    assert search.cv_results_["param_svc__C"].tolist() == [None, 1, 2]
    assert not hasattr(svc, "support_")


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.FitFailedWarning")
def test_failed_fits_keep_their_rows_even_when_they_fill_a_batch():
    tried = [0.9, 0.8, 0.3, 0.1, 0.7]
    options = {"optimiser": {"name": "tpe", "startup": 1}, "start": [{"x": x} for x in tried]}
    with pytest.warns(OptirespWarning, match="3 of 5 candidates"):
        search = SearchCV(Peak(limit=0.5), LINE, evaluations=5, cv=2, **options).fit(X, Y)
    assert search.cv_results_["param_x"].tolist() == tried
    assert search.cv_results_["rank_test_score"].tolist() == [3, 3, 1, 2, 3]


def test_when_nothing_fits_the_error_is_shown():
    search = SearchCV(Peak(limit=-1), LINE, optimiser="cmbo", cv=2)
    with pytest.raises(ValueError, match="x is too large"):
        search.fit(X, Y)
    with pytest.raises(RuntimeError, match="x is too large"):
        search.set_params(error_score="raise").fit(X, Y)


def test_it_clones_pickles_and_nests():
    space = {"svc__C": Float(0.01, 100, log=True)}
    search = SearchCV(PIPELINE, space, optimiser="slno", evaluations=4, population=2, cv=2)
    restored = pickle.loads(pickle.dumps(clone(search).fit(X, Y)))
    assert (restored.predict(X) == search.fit(X, Y).best_estimator_.predict(X)).all()
    assert cross_val_score(search, X, Y, cv=2).mean() > 0.6


def test_candidates_that_break_a_constraint_are_left_out():
    options = {"optimiser": "grid", "cv": 2, "constraints": "x > 0.6"}
    assert SearchCV(Peak(), LINE, **options).fit(X, Y).cv_results_["param_x"].tolist() == [0.75, 1]


@pytest.mark.parametrize(
    ("space", "message"),
    [
        ({"svc_C": [1]}, "Did you mean 'svc__C'"),
        ({"svc__C": stats.expon()}, "needs a range"),
        ([{"svc__C": [1]}], "conditional variables"),
    ],
)
def test_a_faulty_space(space, message):
    with pytest.raises(InputError, match=message):
        SearchCV(PIPELINE, space).fit(X, Y)
