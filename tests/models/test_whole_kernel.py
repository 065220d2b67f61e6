import numpy as np
import pytest
from sklearn.metrics.pairwise import laplacian_kernel
from sklearn.svm import SVC, LinearSVC

from optiresp.models import get_model


@pytest.mark.parametrize("classes", [2, 3])
def test_the_laplacian_svm_is_scikit_learns_with_that_kernel(classes):
    labels = np.arange(1200) % classes
    rows = np.random.default_rng(0).normal(size=(1200, 4)) + labels[:, None]
    ours = get_model("svm").build(kernel="laplacian", C=2).fit(rows[:90], labels[:90])
    theirs = SVC(kernel=laplacian_kernel, C=2).fit(rows[:90], labels[:90])
    assert ours.decision_function(rows) == pytest.approx(theirs.decision_function(rows), abs=1e-6)


@pytest.mark.parametrize("class_weight", [None, "balanced", {0: 3, 1: 1}])
def test_the_squared_hinge_is_liblinears(class_weight):
    labels = (np.arange(90) % 3 == 0).astype(int)
    rows = np.random.default_rng(0).normal(size=(90, 3)) + labels[:, None]
    both = {"C": 0.1, "class_weight": class_weight}
    ours = get_model("svm").build(kernel="linear", loss="squared_hinge", **both).fit(rows, labels)
    # So scaled, LIBLINEAR's intercept is as free as libsvm's.
    theirs = LinearSVC(intercept_scaling=100, tol=1e-9, **both).fit(rows, labels)
    assert ours.decision_function(rows) == pytest.approx(theirs.decision_function(rows), abs=0.01)
