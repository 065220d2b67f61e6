import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optiresp.errors import InputError, OptirespWarning
from optiresp.evaluation.splits import inner_splits, official_split, outer_splits


@st.composite
def cohorts(draw):
    """Five or more subjects a class, with unequal numbers of rows, in any order."""
    subjects = draw(st.lists(st.integers(5, 25), min_size=2, max_size=4))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    labels = np.repeat(np.arange(len(subjects)), subjects)
    groups = rng.permutation(np.repeat(np.arange(len(labels)), rng.integers(1, 12, len(labels))))
    return labels[groups], groups


@given(cohort=cohorts(), folds=st.integers(2, 5))
def test_folds_test_each_row_once_keep_subjects_apart_and_hold_every_class(cohort, folds):
    labels, groups = cohort
    splits = outer_splits(labels, groups, folds=folds, seed=0)
    assert sorted(np.concatenate([test for _, test in splits])) == list(range(len(labels)))
    for train, test in splits:
        assert len(train) + len(test) == len(labels)
        assert not set(groups[train]) & set(groups[test])
        assert set(labels[train]) == set(labels[test]) == set(labels)


@given(cohort=cohorts(), validation=st.sampled_from([0.05, 0.2, 0.9, 2, 3]))
def test_validation_keeps_subjects_apart_and_holds_every_class(cohort, validation):
    labels, groups = cohort
    splits = inner_splits(labels, groups, validation=validation, seed=0)
    assert len(splits) == max(1, validation)
    for train, held_out in splits:
        assert not set(groups[train]) & set(groups[held_out])
        assert set(labels[train]) == set(labels[held_out]) == set(labels)


def test_folds_have_the_classes_in_the_proportions_of_the_data():
    labels = np.repeat(["rare", "usual"], [20, 80])
    for _, test in outer_splits(labels, np.arange(100), folds=5, seed=3):
        assert np.unique(labels[test], return_counts=True)[1].tolist() == [4, 16]


def test_subjects_with_rows_of_both_classes_stay_whole():
    groups = np.repeat(np.arange(20), 6)
    labels = np.random.default_rng(0).random(120) < 0.3
    for train, test in outer_splits(labels, groups, folds=5, seed=0):
        assert not set(groups[train]) & set(groups[test])
        assert labels[test].mean() == pytest.approx(labels.mean(), abs=0.1)


@pytest.mark.parametrize("share", [0.35, 0.85])
def test_a_training_share_gives_different_random_splits_of_that_size(share):
    splits = outer_splits(np.arange(200) % 2, np.arange(200), folds=3, seed=0, train_share=share)
    assert [len(train) for train, _ in splits] == [round(200 * share)] * 3
    assert len({tuple(test) for _, test in splits}) == 3


def test_the_seed_decides_the_folds():
    def tested(seed):
        splits = outer_splits(np.arange(40) % 2, np.arange(40), folds=4, seed=seed)
        return {tuple(test) for _, test in splits}

    assert tested(0) == tested(0) != tested(1)


def test_a_class_with_one_subject_is_named_with_the_choices():
    labels = ["asthma"] * 4 + ["copd"] * 5 + ["healthy"] * 5
    with pytest.raises(InputError) as refusal:
        outer_splits(labels, [0] * 4 + list(range(1, 11)), folds=5, seed=0)
    assert "class 'asthma' has 1 subject," in str(refusal.value)
    assert "data.classes: [copd, healthy]" in str(refusal.value)
    assert "folds: 1" not in str(refusal.value)


@pytest.mark.parametrize(
    ("labels", "settings", "message"),
    [
        ("aaabbbbb", {"folds": 5}, "set folds: 3"),
        ("aaaa", {"folds": 2}, "only 'a'"),
        ("aabb", {"folds": 1}, "at least 2 folds"),
        ("aabb", {"folds": 1, "train_share": 80}, "between 0 and 1"),
    ],
)
def test_impossible_folds_are_refused_with_the_remedy(labels, settings, message):
    with pytest.raises(InputError, match=message):
        outer_splits(list(labels), range(len(labels)), seed=0, **settings)


@pytest.mark.parametrize("validation", [0.3, 3])
def test_the_only_training_subject_of_a_class_is_never_held_out(validation):
    splits = inner_splits(list("abbbbbb"), range(7), validation=validation, seed=0)
    assert all(0 in train for train, _ in splits)


def test_validation_needs_a_subject_to_spare():
    with pytest.raises(InputError, match="only one subject in each class"):
        inner_splits(list("ab"), [0, 1], validation=0.2, seed=0)


MARKS, PATIENTS = ["train", "Train", "test", "test_inter", ""], [156, 2, 156, 3, 4]


def test_an_official_split_with_a_patient_on_both_sides_offers_the_strict_variant():
    with pytest.warns(OptirespWarning, match="1 subject.*official-strict"):
        train, test = official_split(MARKS, PATIENTS, strict=False)
    assert (train.tolist(), test.tolist()) == ([0, 1], [2, 3])
    train, test = official_split(MARKS, PATIENTS, strict=True)
    assert (train.tolist(), test.tolist()) == ([1], [2, 3])


@pytest.mark.parametrize(
    ("marks", "message"), [(["", ""], "no official split"), (["train", "test"], "nothing to train")]
)
def test_an_unusable_official_split_is_refused(marks, message):
    with pytest.raises(InputError, match=message):
        official_split(marks, [1, 1], strict=True)
