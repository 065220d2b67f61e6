import pickle

import numpy as np
import pytest
from scipy import stats
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.datasets import make_classification
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, ParameterGrid, cross_val_score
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

    fits = 0

    def __init__(self, x=0.0, n=0, limit=1.0):
        self.x, self.n, self.limit = x, n, limit

    def fit(self, features, labels):
        if self.x > self.limit:
            raise RuntimeError("x is too large")
        Peak.fits += 1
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
        ([{"svc__C": [1]}, {"svc__gama": [1]}], "Did you mean 'svc__gamma'"),
        ({"svc__C": stats.loguniform}, "'svc__C': give the distribution its parameters"),
        ({"svc__kernel": "rbf"}, "'svc__kernel': .* a list of values"),
        ([({"svc__C": [1]}, 20)], "a mapping or a list of them"),
    ],
)
def test_a_faulty_space(space, message):
    with pytest.raises(InputError, match=message):
        SearchCV(PIPELINE, space).fit(X, Y)


def tried(search):
    with np.printoptions(legacy="1.25"):
        return sorted(repr(sorted(params.items())) for params in search.cv_results_["params"])


@pytest.mark.parametrize(
    "grid",
    [
        {"svc__C": np.logspace(-1, 1, 3), "svc__degree": range(1, 3), "svc__kernel": ("poly",)},
        {"scale": [StandardScaler(), "passthrough", None], "svc__class_weight": [None, {0: 3}]},
        [{"svc__kernel": ["linear"], "svc__C": [1, 9]}, {"svc__C": [2], "svc__gamma": [1, 3]}, {}],
        [{"svc": [GaussianNB()], "svc__var_smoothing": [1, 9]}, {"svc": [SVC()], "svc__C": [3]}],
    ],
)
def test_a_small_grid_is_tried_whole_as_by_grid_search(grid):
    ours = SearchCV(PIPELINE, grid, cv=2).fit(X, Y)
    theirs = GridSearchCV(PIPELINE, grid, cv=2).fit(X, Y)
    scores = [sorted(each.cv_results_["mean_test_score"]) for each in (ours, theirs)]
    assert len(tried(ours)) == len(ParameterGrid(grid))
    assert tried(ours) == tried(theirs)
    assert scores[0] == scores[1]


def test_a_setting_that_comes_up_again_keeps_its_row_and_is_not_fitted_again(monkeypatch):
    monkeypatch.setattr(Peak, "fits", 0)
    options = {"optimiser": "pso", "population": 3, "evaluations": 19, "cv": 2, "refit": False}
    results = SearchCV(Peak(), {"x": Float(0, 1, step=0.05)}, **options).fit(X, Y).cv_results_
    values = np.array(results["param_x"], dtype=float)
    assert len(values) == 19
    assert Peak.fits == 2 * len(set(values)) < 38
    np.testing.assert_allclose(results["mean_test_score"], -((values - 0.3) ** 2))
    ranks = stats.rankdata(-results["mean_test_score"], method="min")
    assert results["rank_test_score"].tolist() == ranks.tolist()


def test_a_list_of_spaces_takes_a_start_and_constraints():
    space = [{"x": Float(0.5, 1), "n": [1]}, {"x": Float(0, 0.5)}]
    options = {"start": {"x": 0.25}, "constraints": "x < 0.7", "evaluations": 20, "cv": 2}
    results = SearchCV(Peak(), space, optimiser="random", **options).fit(X, Y).cv_results_
    assert results["params"][0] == {"x": 0.25}
    assert all(each["x"] < 0.7 and ("n" in each) == (each["x"] > 0.5) for each in results["params"])
    assert {len(each) for each in results["params"]} == {1, 2}


def test_a_tuple_of_two_numbers_is_two_values_with_a_notice():
    with pytest.warns(OptirespWarning, match="For a range"):
        search = SearchCV(Peak(), {"x": (0.1, 0.9)}, cv=2).fit(X, Y)
    assert search.cv_results_["param_x"].tolist() == [0.1, 0.9]


def test_a_setting_that_the_estimator_takes_but_does_not_list():
    class Aliased(Peak):
        def set_params(self, position):
            return super().set_params(x=position)

    assert SearchCV(Aliased(), {"position": [0.3, 1]}, cv=2).fit(X, Y).best_estimator_.x == 0.3
