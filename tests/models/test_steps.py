"""The closed form for ridge models, and the steps that a study puts round any model."""

import numpy as np
import pytest
from scipy.interpolate import BSpline
from scipy.stats import f_oneway
from sklearn.kernel_ridge import KernelRidge
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.tree import DecisionTreeClassifier

from optiresp.models import get_model
from optiresp.models._classical._products import left_out_estimates, products
from optiresp.models._steps import BestColumns, OwnInputs
from optiresp.study.fitting.class_weights import _for_classes


@pytest.mark.parametrize("seed", range(5))
def test_leaving_out_in_closed_form_equals_refitting_without_each_subject(seed):
    rng = np.random.default_rng(seed)
    rows, labels, groups = rng.normal(size=(40, 5)), np.arange(40) % 3, rng.integers(18, size=40)
    found = left_out_estimates(rbf_kernel(rows, gamma=0.1), 0.3, labels, groups)
    targets = np.eye(3)[labels]
    for group in np.unique(groups):
        own, shares = groups == group, targets.mean(axis=0)
        refit = KernelRidge(alpha=0.3, kernel="rbf", gamma=0.1)
        refit.fit(rows[~own], targets[~own] - shares)
        assert found[own] == pytest.approx(refit.predict(rows[own]) + shares)


@pytest.mark.parametrize("name", ["ridge", "kernel-ridge", "fourier-ridge"])
def test_a_subject_is_not_predicted_from_its_own_rows(name):
    rng, groups = np.random.default_rng(0), np.arange(400) // 4
    rows = rng.normal(size=(100, 300))[groups] + 0.1 * rng.normal(size=(400, 300))
    labels, model = groups % 2, get_model(name).build()
    assert (model._left_out(rows, labels, np.arange(400)).argmax(axis=1) == labels).mean() > 0.95
    assert (model._left_out(rows, labels, groups).argmax(axis=1) == labels).mean() < 0.65


def test_shared_products_are_not_spoilt_by_the_trial_that_used_them():
    rows = np.random.default_rng(0).normal(size=(6, 300))
    products(rows)[:] = 0
    assert products(rows) == pytest.approx(rows @ rows.T)
    assert products(2 * rows) == pytest.approx(4 * rows @ rows.T)


@pytest.mark.parametrize("count", range(20, 70, 7))
def test_select_keeps_a_perfect_column_and_ranks_the_rest_by_anova(count):
    labels = (np.arange(count) % 3 == 0).astype(int)
    rows = np.random.default_rng(count).normal(size=(count, 5))
    rows[:, 3], rows[:, 4] = (labels - labels.mean()) / labels.std(), 0.1
    step = BestColumns(k=1).fit(rows.astype(np.float32), labels)
    assert step.get_support(indices=True).tolist() == [3]
    expected = f_oneway(rows[labels == 0, :3], rows[labels == 1, :3]).statistic
    assert step.scores_[[0, 1, 2, 4]] == pytest.approx([*expected, 0], rel=1e-3)


def test_a_gap_takes_the_training_rows_mean():
    step = OwnInputs(np.array([2, 0])).fit(np.array([[1, 0, 2], [3, 0, np.nan], [5, 0, 4]]))
    assert step.transform(np.array([[np.nan, 7, np.nan]])).tolist() == [[3, 3]]


@pytest.mark.parametrize(
    ("classes", "positive"), [(["covid", "healthy"], 0), (["normal", "wheeze"], 1)]
)
def test_a_setting_about_class_1_is_about_the_positive_class(classes, positive):
    rows = np.arange(20.0)[:, None]
    labels = np.where(rows[:, 0] >= 10, positive, 1 - positive)
    rising = _for_classes(DecisionTreeClassifier(monotonic_cst=[1]), classes, classes[positive])
    assert rising.fit(rows, labels).predict_proba(rows).argmax(axis=1).tolist() == labels.tolist()


def test_the_additive_models_curves_are_b_splines_of_the_rank():
    rows = np.linspace(0, 1, 51)[:, None] ** 3
    model = get_model("additive").build().fit(rows, np.arange(51) % 2)
    expected = BSpline.design_matrix(np.linspace(0, 2, 51), np.arange(-2, 5), 2).toarray()
    assert model._curves(rows) == pytest.approx(expected, abs=1e-9)


def test_inside_any_a_model_is_given_the_subjects():
    mcdm = {"name": "mcdm", "candidates": ["fine-knn", "logistic"]}
    rng, groups = np.random.default_rng(0), np.arange(360) // 6
    rows = rng.normal(size=(60, 10))[groups] + 3 * np.eye(10)[0] * (groups % 2)[:, None]
    model = get_model("any").build(of=[mcdm], random_state=0)
    # One neighbour, which memorises the subjects, gives only the probabilities 0 and 1.
    assert len(np.unique(model.fit(rows, groups % 2).predict_proba(rows))) == 2
    assert len(np.unique(model.fit(rows, groups % 2, groups=groups).predict_proba(rows))) > 2
