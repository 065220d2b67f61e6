import gc
import random
import weakref

import numpy as np
import pytest

from optiresp.errors import InputError, OptirespWarning
from optiresp.models import get_model
from optiresp.models.keras import tracing, updates
from optiresp.models.networks import runtime
from optiresp.models.weighting import FeatureWeights

pytestmark = pytest.mark.filterwarnings("error::optiresp.errors.OptirespWarning")


def built(name, **settings):
    runtime.keras()
    model = get_model(f"tests.models.keras.nets:{name}")
    return model.build(**{"epochs": 3, "batch_size": 8, "random_state": 5} | settings)


def items(shape=(4,), classes=3, count=21):
    labels = np.arange(count) % classes
    values = np.random.default_rng(0).normal(size=(count, *shape)).astype("f")
    values[..., 0] += 3 * labels.reshape(-1, *[1] * (len(shape) - 1))
    return values, labels


@pytest.mark.parametrize(
    ("name", "shape", "classes", "loss", "targets"),
    [
        ("dense", (4,), 3, "categorical_crossentropy", np.eye(3)),
        ("one_sigmoid", (4,), 2, "binary_crossentropy", np.array([[0.0], [1.0]])),
        ("logits", (4,), 3, None, np.arange(3)),
        ("lstms", (5, 2), 3, None, np.eye(3)),
        ("recurrent", (5, 2), 2, "categorical_crossentropy", np.eye(2)),
        ("image", (9, 8), 3, None, np.arange(3)),
    ],
)
def test_it_learns_the_weights_that_keras_learns(name, shape, classes, loss, targets):
    values, labels = items(shape, classes)
    rate = 0.003 if loss else None
    ours = built(name, class_weight={0: 2.0}, learning_rate=rate).fit(values, labels)

    keras = runtime.keras()
    keras.utils.set_random_seed(5)
    arguments = {} if name == "one_sigmoid" else {"classes": classes}
    theirs = ours.build(ours.input_shape_, **arguments)
    if loss:
        theirs.compile(keras.optimizers.Adam(rate), loss)
    theirs.run_eagerly = True  # For nine steps, that is quicker than tracing.
    start = theirs.get_weights()
    axes = tuple(range(len(shape)))
    scaled = ((values - values.mean(axes)) / values.std(axes)).reshape(-1, *ours.input_shape_)
    rng = np.random.default_rng(5)
    for _ in range(3):
        order = rng.permutation(len(labels))
        weights = np.where(labels[order] == 0, 2.0, 1.0)
        data = (scaled[order], targets[labels[order]])
        theirs.fit(*data, sample_weight=weights, batch_size=8, shuffle=False, verbose=0)

    assert max(abs(a - b).max() for a, b in zip(start, theirs.get_weights(), strict=True)) > 5e-3
    for found, expected in zip(ours.network_.get_weights(), theirs.get_weights(), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-4)
    outputs = theirs(scaled)
    expected = np.array(keras.ops.softmax(outputs) if name == "logits" else outputs)
    found = ours.predict_proba(values)
    np.testing.assert_allclose(found[:, -expected.shape[1] :], expected, atol=1e-4)
    np.testing.assert_allclose(found.sum(axis=1), 1)


@pytest.mark.parametrize("name", sorted(updates._ELEMENTWISE | updates._OF_WHOLE_ARRAYS))
def test_each_optimiser_takes_its_own_steps(name, monkeypatch):
    monkeypatch.setattr(updates, "_PIECE", 16)
    keras, rng = runtime.keras(), np.random.default_rng(0)
    start = [rng.standard_normal((5, 4), np.float32)]
    variables, optimiser = [keras.Variable(start[0])], getattr(keras.optimizers, name)(0.1)
    ours = updates.Updates(optimiser, variables, start)
    for _ in range(3):
        ours.slopes[0][...] = slope = rng.standard_normal((5, 4), np.float32)
        ours.step()
        optimiser.apply([keras.ops.array(slope)], variables)
    np.testing.assert_allclose(ours.weights[0], variables[0].numpy(), atol=1e-5)


def test_a_seed_decides_all_whatever_was_fitted_before_and_however_it_pauses():
    values, labels = items()
    before = random.getstate()
    tracing.traces_of.cache_clear()
    first = built("dense").fit(values, labels).predict_proba(values)
    faster = built("dense", learning_rate=0.03, batch_size=9, epochs=20)
    faster.fit(values[3:], labels[3:])
    stages = [each.predict_proba(values) for each in built("dense").staged_fit(values, labels, 3)]
    assert tracing.traces_of.cache_info().misses == 1
    assert [np.array_equal(first, stage) for stage in stages] == [False, False, True]
    assert faster.score(values, labels) > 0.8
    other = built("dense", random_state=6).fit(values, labels).predict_proba(values)
    assert not np.allclose(first, other, atol=0.01)
    assert random.getstate() == before


def test_where_compilation_fails_fit_takes_over_and_learns_the_same(monkeypatch):
    values, labels = items()
    expected = built("dense").fit(values, labels).predict_proba(values)
    tracing.traces_of.cache_clear()
    monkeypatch.setattr(tracing, "backward_pass", lambda *_: 1 / 0)
    with pytest.warns(OptirespWarning, match="slower `fit`.*ZeroDivisionError"):
        *_, fitted = built("dense").staged_fit(values, labels, 2)
    tracing.traces_of.cache_clear()
    np.testing.assert_allclose(fitted.predict_proba(values), expected, atol=1e-4)


@pytest.mark.parametrize(("name", "cause"), [("unseeded", "tf.random"), ("eager", "compiled")])
def test_what_a_trace_would_get_wrong_is_left_to_fit(name, cause):
    values, labels = items()
    with pytest.warns(OptirespWarning, match=cause):
        fitted = built(name, epochs=4, learning_rate=0.2).fit(values, labels)
    assert fitted.score(values, labels) > 0.7


def test_a_gpu_is_left_to_keras_without_a_notice(monkeypatch):
    monkeypatch.setattr(runtime.tensorflow().config, "list_logical_devices", lambda kind: [kind])
    assert isinstance(tracing.Traces().training(None, ()), tracing.KerasTraining)


def test_nothing_keeps_a_trials_network_alive():
    network = weakref.ref(built("dense", units=5).fit(*items()).network_)
    gc.collect()
    assert network() is None


def test_a_layer_that_would_carry_one_folds_rows_to_the_next_is_refused():
    model = built("shares_a_layer").fit(*items())
    with pytest.raises(InputError, match="same trainable layer in every call"):
        model.fit(*items())


def test_feature_weights_survive_its_own_scaling():
    (values, labels), model = items(), built("dense")
    step = FeatureWeights([3, 0, 1, 1]).fit(values, labels)
    step.hand_over(model)
    seen = model.fit(step.transform(values), labels)._items(step.transform(values))
    np.testing.assert_allclose(seen.std(axis=0), step.gains_, rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("forgets_to_return", {}, "must return a keras.Model, but it returned nothing"),
        ("too_wide", {}, r"each of the 3 classes.*shape \(7,\)"),
        ("no_softmax", {}, "must give probabilities"),
        ("other_shape", {}, r"shape \(99,\), but the features have shape \(4,\)"),
        ("other_word", {}, "Call that argument `classes`"),
        ("no_default", {}, "needs a value for 'units'"),
        ("lstms", {}, r"failed in \S*nets.py, line \d+, with input_shape=\(4,\).*are columns"),
        ("logits", {"learning_rate": 0.1}, "has a schedule"),
        ("dense", {"unit": 3}, "Did you mean 'units'"),
        ("dense", {"epochs": 0}, "'epochs' must be a whole number"),
        ("dense", {"classes": 3}, "counted from the data"),
    ],
)
def test_a_bad_build_function_or_setting_is_explained(name, settings, message):
    with pytest.raises(InputError, match=message):
        built(name, **settings).fit(*items())


def test_only_a_function_of_input_shape_that_gives_no_classifier_is_taken_for_keras():
    runtime.keras()
    with pytest.raises(InputError, match="an argument called input_shape"):
        get_model("tests.models.keras.nets:no_input_shape").build()
    model = get_model("tests.models.keras.nets:classifier")
    assert (type(model.build()).__name__, model.default_space(4, {})) == ("GaussianNB", {})
