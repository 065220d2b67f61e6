import numpy as np
import pytest
from sklearn.metrics.pairwise import laplacian_kernel
from sklearn.svm import SVC

from optiresp.models import get_model


@pytest.mark.parametrize("classes", [2, 3])
def test_the_laplacian_svm_is_scikit_learns_with_that_kernel(classes):
    labels = np.arange(1200) % classes
    rows = np.random.default_rng(0).normal(size=(1200, 4)) + labels[:, None]
    ours = get_model("svm").build(kernel="laplacian", C=2).fit(rows[:90], labels[:90])
    theirs = SVC(kernel=laplacian_kernel, C=2).fit(rows[:90], labels[:90])
    assert ours.decision_function(rows) == pytest.approx(theirs.decision_function(rows), abs=1e-6)
