import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.feature_selection import f_classif
from sklearn.preprocessing import StandardScaler

from optiresp.errors import InputError
from optiresp.models import get_model
from optiresp.models.networks._odec import EnsembleClassifier, ODECClassifier, distinct_columns
from tests.models.networks.samples import MEMBERS, blobs

ROWS, LABELS = blobs(columns=9)


def odec(**settings):
    return ODECClassifier(**MEMBERS, **settings)


@pytest.mark.parametrize(
    ("indices", "columns"),
    [([3, 1], [3, 1]), ([2, 2, 2], [2, 3, 4]), ([2, 3, 2], [2, 3, 4]), ([4, 4, 0], [4, 0, 1])],
)
def test_a_repeated_index_moves_to_the_next_unused_column(indices, columns):
    assert distinct_columns(indices, 5).tolist() == columns


@given(st.lists(st.integers(0, 11), min_size=1, max_size=12))
def test_selected_columns_are_distinct_and_hold_every_index(indices):
    columns = distinct_columns(indices, 12).tolist()

    assert len(set(columns)) == len(indices)
    assert set(indices) <= set(columns) <= set(range(12))


@pytest.mark.parametrize(
    ("settings", "weights"),
    [
        ({"weights": [0.9, 0.1, 0.5, 0.3]}, [0.9, 0.1, 0.5, 0.3]),
        ({"weights": 0.75, "weighting": "shared"}, [0.75, 0.75, 0.25, 0.25]),
        ({}, [1, 1, 1, 1]),
    ],
)
def test_is_the_ensemble_on_selected_standardised_weighted_columns(settings, weights):
    rows, unseen = 50 * ROWS + 7, 50 * blobs(seed=1, columns=9)[0]
    columns = [8, 0, 1, 2]
    scaler = StandardScaler().fit(rows[:, columns])
    by_hand = EnsembleClassifier(**MEMBERS)
    by_hand.fit(scaler.transform(rows[:, columns]) * weights, LABELS)

    model = odec(features=[8, 8, 1, 1], **settings).fit(rows, LABELS)

    assert model.column_weights() == dict(zip(columns, weights, strict=True))
    expected = by_hand.predict_proba(scaler.transform(unseen[:, columns]) * weights)
    np.testing.assert_allclose(model.predict_proba(unseen), expected, atol=1e-5)


def test_the_ensemble_is_the_mean_of_three_members_with_their_own_settings():
    rows = ROWS[:, :4]
    model = EnsembleClassifier(**MEMBERS | {"dnn_units": 9, "rbf_units": 5}).fit(rows, LABELS)
    alone = [clone(member).fit(rows, LABELS) for member in model.members_.values()]

    assert [(type(member).__name__, member.units, member.epochs) for member in alone] == [
        ("LSTMClassifier", 7, 23),
        ("DNNClassifier", 9, 21),
        ("RBFClassifier", 5, 19),
    ]
    mean = sum(member.predict_proba(rows) for member in alone) / 3
    np.testing.assert_allclose(model.predict_proba(rows), mean)


def test_without_features_it_takes_the_columns_of_highest_anova_f():
    model = odec(selected=4).fit(ROWS, LABELS)

    assert list(model.column_weights()) == np.argsort(-f_classif(ROWS, LABELS)[0])[:4].tolist()


def test_a_constant_column_does_no_harm():
    rows = ROWS[:, :4].copy()
    rows[:, 3] = 0.1

    assert odec().fit(rows, LABELS).score(rows, LABELS) > 0.9


@pytest.mark.parametrize(("settings", "variables"), [({}, 24), ({"weighting": "shared"}, 15)])
def test_the_space_is_the_papers(settings, variables):
    space = get_model("odec").default_space(100, settings)
    each = {name: spec.get("of", spec) for name, spec in space.items()}

    assert sum(spec.get("length", 1) for spec in space.values()) == variables
    assert {name: (spec["low"], spec["high"]) for name, spec in each.items()} == {
        "features": (0, 99),
        "weights": (0.01, 0.99),
        "lstm_epochs": (50, 100),
        "rbf_epochs": (50, 100),
        "lstm_units": (5, 255),
        "dnn_units": (5, 255),
    }


def test_the_space_shrinks_to_a_narrow_table():
    assert get_model("odec").default_space(4, {})["weights"]["length"] == 4
    assert "features" not in get_model("odec").default_space(1, {})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"features": [0, 9]}, "from 0 to 8"),
        ({"features": [0] * 10}, "Select fewer"),
        ({"features": [0.5]}, "column indices"),
        ({"features": [0, 1], "weights": [0.5]}, "1 weights for 2"),
        ({"weights": [0.5], "weighting": "shared"}, "one number"),
        ({"weighting": "share"}, "Did you mean 'shared'"),
    ],
)
def test_bad_settings_are_explained(settings, message):
    with pytest.raises(InputError, match=message):
        odec(**settings).fit(ROWS, LABELS)
