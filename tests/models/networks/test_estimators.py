import numpy as np
import pytest
import skops.io
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from optiresp.errors import InputError
from optiresp.models import get_model
from optiresp.models.networks.lstm import LSTMClassifier
from optiresp.models.networks.mlp import MLPClassifier
from optiresp.models.networks.rbf import k_means
from optiresp.models.networks.rnn import RNNClassifier
from optiresp.study.exported import _is_trusted
from tests.models.networks.samples import MEMBERS, blobs

# Seven units, four columns and three classes everywhere, so that tests share their compilations.
SMALL = {"units": 7, "epochs": 23, "learning_rate": 0.05}
SETTINGS = {
    "dnn": SMALL,
    "lstm": SMALL,
    "rbf": SMALL,
    "mlp": {"epochs": 60},
    "rnn": SMALL,
    "ensemble": MEMBERS,
    "odec": MEMBERS,
}


@pytest.fixture(params=SETTINGS)
def estimator(request):
    return get_model(request.param).build(**SETTINGS[request.param])


@pytest.fixture
def columns(estimator):
    return 16 if isinstance(estimator, RNNClassifier) else 4


def test_learns_named_classes_in_a_pipeline(estimator, columns):
    rows, labels = blobs(columns=columns)
    pipeline = clone(make_pipeline(StandardScaler(), estimator)).fit(100 * rows, labels)
    rows, labels = blobs(seed=1, columns=columns)

    assert pipeline.classes_.tolist() == ["crackle", "normal", "wheeze"]
    assert pipeline.score(100 * rows, labels) > 0.9
    np.testing.assert_allclose(pipeline.predict_proba(100 * rows).sum(axis=1), 1)


def test_the_seed_decides_the_result(estimator, columns):
    rows, labels = blobs(columns=columns)
    first, other, again = (
        estimator.set_params(random_state=seed).fit(rows, labels).predict_proba(rows)
        for seed in (1, 2, 1)
    )

    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_stages_improve_and_end_exactly_as_fit_does(estimator, columns):
    rows, labels = blobs(columns=columns)
    stages = [model.predict_proba(rows) for model in estimator.staged_fit(rows, labels, stages=4)]
    whole = clone(estimator).fit(rows, labels)
    truth = whole.classes_ == labels[:, None]

    assert len(stages) == 4
    assert stages[0][truth].mean() < stages[-1][truth].mean()
    np.testing.assert_array_equal(stages[-1], whole.predict_proba(rows))


def test_a_stage_is_a_shorter_training_even_with_more_stages_than_epochs():
    rows, labels = blobs()
    stages = LSTMClassifier(units=7, epochs=2).staged_fit(rows, labels, stages=4)

    for model, epochs in zip(stages, (1, 1, 2, 2), strict=True):
        shorter = LSTMClassifier(units=7, epochs=epochs).fit(rows, labels)
        np.testing.assert_array_equal(model.predict_proba(rows), shorter.predict_proba(rows))


def test_survives_the_export_format(estimator, columns):
    rows, labels = blobs(columns=columns)
    saved = skops.io.dumps(estimator.fit(rows, labels))
    types = skops.io.get_untrusted_types(data=saved)

    assert all(name.startswith("optiresp.models.") and _is_trusted(name) for name in types)
    loaded = skops.io.loads(saved, trusted=types)
    np.testing.assert_array_equal(loaded.predict_proba(rows), estimator.predict_proba(rows))


def test_refuses_rows_it_cannot_use(estimator, columns):
    rows, labels = blobs(columns=columns)
    with pytest.raises(NotFittedError):
        estimator.predict(rows)
    with pytest.raises(ValueError, match="features"):
        estimator.fit(rows, labels).predict(rows[:, :3])
    with pytest.raises(InputError, match="one class"):
        estimator.fit(rows, ["normal"] * len(rows))
    rows[0, 0] = np.nan
    with pytest.raises(ValueError, match="NaN"):
        estimator.fit(rows, labels)


@pytest.mark.parametrize("kind", [LSTMClassifier, RNNClassifier])
def test_recurrent_networks_learn_when_something_happened(kind):
    rng = np.random.default_rng(0)
    when = rng.integers(3, size=300)
    frames = rng.normal(scale=0.2, size=(300, 4, 4))
    frames[np.arange(300), when] += 1
    model = kind(**SMALL).fit(frames[:200], when[:200])

    assert model.score(frames[200:], when[200:]) > 0.9
    with pytest.raises(InputError, match="shape"):
        model.predict(frames[:, :, :3])


@pytest.mark.parametrize(
    ("name", "setting", "value"),
    [
        ("dnn", "units", 0),
        ("dnn", "epochs", 2.5),
        ("lstm", "batch_size", -1),
        ("rbf", "learning_rate", 0),
        ("mlp", "momentum", 1),
        ("rnn", "steps", 0),
        ("ensemble", "rbf_units", "many"),
        ("odec", "weighting", "share"),
    ],
)
def test_a_bad_setting_is_named_before_any_training(name, setting, value):
    with pytest.raises(InputError, match=setting):
        get_model(name).build(**{setting: value})


def test_divergence_is_reported():
    with pytest.raises(InputError, match="diverged"):
        MLPClassifier(learning_rate=1e38, momentum=0.99).fit(*blobs())


def test_k_means_ends_at_the_means_of_its_clusters():
    rows = np.array([[0.0], [1], [2], [10], [11], [15]])

    assert sorted(k_means(rows, 2, np.random.default_rng(0)).ravel()) == [1, 12]
    assert np.isfinite(k_means(rows, 32, np.random.default_rng(0))).all()
