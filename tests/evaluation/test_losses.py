import numpy as np
import pytest
from sklearn.metrics import brier_score_loss, log_loss

from optiresp.evaluation.metrics import score


@pytest.mark.parametrize("classes", [2, 3, 5])
def test_log_loss_and_the_brier_score_are_scikit_learns(classes):
    rng = np.random.default_rng(classes)
    labels, probabilities = rng.integers(classes, size=80), rng.dirichlet([2] * classes, size=80)
    found = score(labels, probabilities.argmax(axis=1), probabilities, range(classes))
    assert found["log_loss"] == pytest.approx(log_loss(labels, probabilities))
    assert found["brier"] == pytest.approx(brier_score_loss(labels, probabilities))
