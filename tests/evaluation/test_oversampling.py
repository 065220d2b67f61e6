import numpy as np
import pytest
from imblearn.over_sampling import SMOTE
from imblearn.pipeline import make_pipeline
from sklearn.neighbors import KNeighborsClassifier

from optiresp.errors import OptirespWarning
from optiresp.evaluation.oversampling import make_smote
from optiresp.evaluation.splits import outer_splits


def imbalanced(rare, shape=(3,)):
    return np.random.default_rng(0).normal(size=(rare + 30, *shape)), np.repeat([1, 0], [rare, 30])


@pytest.mark.filterwarnings("error")
def test_with_enough_rows_it_is_the_smote_of_imbalanced_learn():
    rows, labels = imbalanced(6)
    expected = SMOTE(random_state=4).fit_resample(rows, labels)
    np.testing.assert_equal(make_smote(4).fit_resample(rows, labels), expected)


def test_six_rare_rows_in_five_folds_get_fewer_neighbours_and_a_notice():
    rows, labels = imbalanced(6)
    for train, test in outer_splits(labels, np.arange(len(labels)), folds=5, seed=0):
        pipeline = make_pipeline(make_smote(0), KNeighborsClassifier())
        with pytest.warns(OptirespWarning, match="fewer neighbours"):
            pipeline.fit(rows[train], labels[train])
        assert pipeline[0].k_neighbors_ == labels[train].sum() - 1
        assert pipeline[1].n_samples_fit_ == 2 * 24
        assert len(pipeline.predict(rows[test])) == len(test)


def test_a_single_rare_row_is_repeated():
    rows, labels = imbalanced(1)
    with pytest.warns(OptirespWarning, match="only one training row"):
        filled, marks = make_smote(0).fit_resample(rows, labels)
    assert (filled[marks == 1] == rows[0]).all()
    assert (marks == 1).sum() == 30


def test_images_keep_their_shape_and_the_real_rows_come_first():
    rows, labels = imbalanced(8, (4, 5))
    filled, _ = make_smote(0).fit_resample(rows, labels)
    assert filled.shape == (60, 4, 5)
    assert (filled[:38] == rows).all()
    assert (filled[38:] <= rows[:8].max(axis=0)).all()
