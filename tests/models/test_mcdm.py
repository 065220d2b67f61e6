import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from sklearn.datasets import make_circles

from optiresp.errors import InputError
from optiresp.models._classical.mcdm import Mcdm, entropy_weights, topsis


def test_topsis_by_hand():
    # Both columns have length 13. Times 4 * 13, the weighted rows are (9, 12), (12, 4) and
    # (36, 3), so the ideal is (36, 12) and the worst is (9, 3).
    scores = np.array([[3.0, 12.0], [4.0, 4.0], [12.0, 3.0]])
    expected = [9 / (27 + 9), 10**0.5 / (640**0.5 + 10**0.5), 27 / (9 + 27)]
    np.testing.assert_allclose(topsis(scores, np.array([0.75, 0.25])), expected)


def test_entropy_weights_by_hand():
    # The columns' shares have entropies of 1, 0 and 0.8113 bits, of a possible 1.
    scores = np.array([[0.7, 0.0, 0.2], [0.7, 0.9, 0.6]])
    np.testing.assert_allclose(
        entropy_weights(scores), np.array([0, 1, 0.1887]) / 1.1887, atol=1e-4
    )


@given(arrays(float, (4, 3), elements=st.floats(0, 0.875, width=16)))
def test_a_candidate_that_is_best_at_everything_is_the_ideal(others):
    scores = np.vstack([others, np.ones(3)])
    closeness = topsis(scores, entropy_weights(scores))
    assert closeness[-1] == pytest.approx(1)
    assert ((closeness[:-1] >= 0) & (closeness[:-1] < 1)).all()


def test_it_chooses_the_candidate_that_can_draw_a_circle():
    rows, labels = make_circles(90, noise=0.05, factor=0.4, random_state=0)
    model = Mcdm(candidates=["logistic", "svm", "liblinear"], random_state=0).fit(rows, labels)
    assert model.chosen_ == ["svm"]


def test_groups_keep_a_subjects_near_copies_from_flattering_a_candidate():
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(60), 5)
    rows = rng.normal(size=(60, 4))[subjects] + rng.normal(0, 0.01, (300, 4))
    model = Mcdm(candidates=["fine-knn"], random_state=0)
    assert model.fit(rows, subjects % 2).criteria_[0, 0] > 0.95
    assert model.fit(rows, subjects % 2, groups=subjects).criteria_[0, 0] < 0.7


@pytest.mark.parametrize(
    ("candidates", "message"),
    [
        ([], "must list names"),
        (["svn"], "Did you mean 'svm'"),
        (["hmm"], "reads frames"),
    ],
)
def test_bad_candidates_are_refused(candidates, message):
    with pytest.raises(InputError, match=message):
        Mcdm(candidates=candidates).fit(np.eye(4), [0, 1, 0, 1])


def test_a_class_with_one_subject_is_refused():
    with pytest.raises(InputError, match="at least two subjects"):
        Mcdm().fit(np.eye(4), [0, 0, 1, 1], groups=[0, 1, 2, 2])
