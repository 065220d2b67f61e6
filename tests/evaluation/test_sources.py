import numpy as np
import pytest
from sklearn.model_selection import LeaveOneGroupOut

from optiresp.errors import InputError, OptirespWarning
from optiresp.evaluation.sources import source_splits

LABELS, SOURCES = np.array(list("xyxyxyxy")), list("bbaaccaa")


def test_each_source_is_tested_in_turn():
    expected = LeaveOneGroupOut().split(LABELS, groups=SOURCES)
    for ours, theirs in zip(source_splits(LABELS, np.arange(8), SOURCES), expected, strict=True):
        np.testing.assert_equal(ours, theirs)


def test_a_subject_of_two_sources_is_never_on_both_sides():
    groups = np.array([0, 1, 0, 2, 3, 4, 5, 6])
    with pytest.warns(OptirespWarning, match="in several sources"):
        splits = source_splits(LABELS, groups, SOURCES)
    assert [train.tolist() for train, _ in splits[:2]] == [[1, 4, 5], [3, 4, 5, 6, 7]]


@pytest.mark.parametrize(
    ("sources", "cause"),
    [(["a"] * 8, "all are from 'a'"), (["a", ""] * 4, "4 items have none"), ("abababab", "only")],
)
def test_sources_that_cannot_be_split_are_refused(sources, cause):
    with pytest.raises(InputError, match=cause):
        source_splits(LABELS, np.arange(8), list(sources))
