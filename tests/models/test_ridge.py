import numpy as np
import pytest
from sklearn import linear_model

from optiresp.models._classical.fourier_ridge import FourierRidge
from optiresp.models._classical.kernel_ridge import KernelRidge
from optiresp.models._classical.ridge import Ridge


@pytest.mark.parametrize("columns", [5, 80])
def test_ridge_is_scikit_learns_and_keeps_no_row(columns):
    rng = np.random.default_rng(0)
    rows, labels = rng.normal(2, size=(31, columns)), np.arange(31) % 3
    ours = Ridge(alpha=0.2).fit(rows, labels)
    theirs = linear_model.Ridge(alpha=0.2 * columns).fit(rows, np.eye(3)[labels])
    np.testing.assert_allclose(ours.coef_.T, theirs.coef_, atol=1e-5)
    assert ours.intercept_ == pytest.approx(theirs.intercept_, abs=1e-4)
    assert all(31 not in np.shape(value) for value in vars(ours).values())


@pytest.mark.parametrize("columns", [2, 1100])
def test_fourier_ridge_predicts_as_the_exact_kernel_does_and_keeps_no_row(columns):
    rng = np.random.default_rng(0)
    hidden = rng.normal(size=(91, 2))
    rows, labels = np.tile(hidden, columns // 2), (np.hypot(*hidden.T) > 1.2).astype(int)
    ours = FourierRidge(random_state=0).fit(rows[:61], labels[:61])
    exact = KernelRidge().fit(rows[:61], labels[:61]).predict_proba(rows[61:])
    assert ours.predict_proba(rows[61:]) == pytest.approx(exact, abs=0.02)
    assert ours.score(rows[61:], labels[61:]) > 0.85
    assert all(61 not in np.shape(value) for value in vars(ours).values())
