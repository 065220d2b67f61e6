import numpy as np
import pytest
from scipy.special import softmax
from sklearn.kernel_ridge import KernelRidge as Regressor

from optiresp.errors import InputError
from optiresp.models import get_model
from optiresp.models._classical.kernel_ridge import KernelRidge
from optiresp.models.any_family import FramesOfSet, WeightedSets

SETS = [("wide", [16]), ("frames", [3, 2]), ("narrow", [4])]
ROWS = np.random.default_rng(0).normal(3, 2, size=(60, 26))
LABELS = np.arange(60) % 3


def test_kernel_ridge_is_scikit_learns_regression_on_centred_labels():
    targets = np.eye(3)[LABELS[:40]]
    shares = targets.mean(axis=0)
    oracle = Regressor(alpha=0.2, kernel="rbf", gamma=1 / (4 * 26)).fit(ROWS[:40], targets - shares)
    found = KernelRidge(alpha=0.2, width=2).fit(ROWS[:40], LABELS[:40]).predict_proba(ROWS[40:])
    expected = softmax(2.5 * (oracle.predict(ROWS[40:]) + shares), axis=1)
    np.testing.assert_allclose(found, expected, atol=1e-5)


def given_to_the_family(**weights):
    model = get_model("any").build(of=["ridge"], sets=SETS, **weights).fit(ROWS, LABELS)
    return model.pipeline_[:-1].transform(ROWS)


def test_the_released_step_gives_the_same_values():
    found = WeightedSets(SETS, {"wide": 0.25}).fit_transform(ROWS)
    np.testing.assert_array_equal(found, given_to_the_family(weight_wide=0.25))


def test_a_sets_share_is_its_weight_times_the_root_of_its_width():
    squares = given_to_the_family(weight_wide=0.25).var(axis=0)
    assert len(squares) == 20
    assert squares.mean() == pytest.approx(1, rel=1e-5)
    assert squares[:16].sum() / squares[16:].sum() == pytest.approx(0.25 * 4 / 2, rel=1e-5)


@pytest.mark.parametrize(("narrow", "columns"), [(1, 4), (0, 20)])
def test_a_weight_of_zero_drops_a_set_unless_all_are_zero(narrow, columns):
    found = given_to_the_family(weight_wide=0, weight_narrow=narrow)
    assert found.shape == (60, columns)


def test_frames_get_their_shape_back():
    found = FramesOfSet(SETS, "frames").fit_transform(ROWS)
    np.testing.assert_array_equal(found, ROWS[:, 16:22].reshape(60, 3, 2))


def test_a_variable_counts_only_for_its_own_family():
    settings = {"of": ["logistic", {"name": "svm", "C": 2}, "gmm-ubm"], "sets": SETS}
    space = get_model("any").default_space(26, settings)
    assert space["family"]["values"] == ["logistic", "svm", "gmm-ubm"]
    assert space["weight_wide"]["when"] == {"family": ["logistic", "svm"]}
    assert space["svm__gamma"]["when"] == {"family": ["svm"]}
    assert not {"svm__C", "weight_frames"} & set(space)
    chosen = get_model("any").build(**settings, family="svm", svm__gamma=0.5).pipeline[-1]
    assert (chosen.C, chosen.gamma) == (2, 0.5)


def test_a_family_that_no_set_suits_is_left_out():
    space = get_model("any").default_space(4, {"of": ["svm", "hmm"], "sets": SETS[2:]})
    assert space["family"]["values"] == ["svm"]
    with pytest.raises(InputError, match="no model in `of` takes these features"):
        get_model("any").default_space(4, {"of": ["hmm"], "sets": SETS[2:]})
