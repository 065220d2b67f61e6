"""Networks, losses and optimisers, each trained by optiresp and by one call of Keras's `fit`."""

import warnings

import numpy as np
import pytest

from optiresp._support import patching
from optiresp.errors import InputError, OptirespWarning
from optiresp.models.keras import _matching, tracing
from optiresp.models.keras.catalogue import NetworkBuild
from optiresp.models.keras.classifier import KerasClassifier
from optiresp.models.networks import runtime

keras, tf = runtime.keras(), runtime.tensorflow()
L, O, ops = keras.layers, keras.optimizers, keras.ops  # noqa: E741
SPARSE = "sparse_categorical_crossentropy"


def data(shape, classes):
    labels = np.arange(13) % classes
    values = np.random.default_rng(0).normal(size=(13, *shape))
    values[..., 0] += labels.reshape(-1, *[1] * (len(shape) - 1))
    axes = tuple(range(len(shape)))
    return ((values - values.mean(axes)) / values.std(axes)).astype("f"), labels


def builder(hidden=list, loss=SPARSE, optimiser=lambda: O.SGD(0.1), head="softmax", kind=None):
    def build(input_shape, classes):
        last = head() if callable(head) else L.Dense(classes, head)
        network = (kind or keras.Sequential)([keras.Input(input_shape), *hidden(), last])
        network.compile(optimiser(), loss)
        return network

    return build


def compare(build, shape=(4,), classes=3, form=np.arange, weights=None, stages=1):
    """Both must learn the same. Gives the notices, our probabilities and Keras's outputs."""
    values, labels = data(shape, classes)
    ours = KerasClassifier(build, epochs=2, batch_size=7, class_weight=weights, random_state=3)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        list(ours.staged_fit(values, labels, stages))
    keras.utils.set_random_seed(3)
    theirs, rng = build(shape, classes), np.random.default_rng(3)
    start = theirs.get_weights()
    # For four steps that is quicker, but Keras then starts this one optimiser otherwise.
    theirs.run_eagerly = not isinstance(theirs.optimizer, O.ScheduleFreeAdamW)
    targets, batches = form(classes)[labels], []
    for _ in range(2):
        for rows in np.split(rng.permutation(13), [7]):
            extra = [np.array([weights.get(x, 1) for x in labels[rows]], "f")] if weights else []
            batches.append((values[rows], targets[rows], *extra))
    with runtime.silence():
        theirs.fit((batch for batch in batches), steps_per_epoch=4, verbose=0)
    assert max(abs(a - b).max() for a, b in zip(start, theirs.get_weights(), strict=True)) > 1e-3
    for found, expected in zip(ours.network_.get_weights(), theirs.get_weights(), strict=True):
        np.testing.assert_allclose(found, expected, atol=2e-4)
    notices = [str(each.message) for each in said if each.category is OptirespWarning]
    return notices, ours.predict_proba(values), np.array(theirs(values))


def branches():
    entry = keras.Input((4,))
    both = [entry, L.Add()([entry, L.Dense(4, kernel_regularizer="l1")(entry)])]
    return [keras.Model(entry, L.Concatenate()(both)), L.GaussianNoise(0.1), L.LeakyReLU()]


BODIES = [
    ((4,), branches),
    ((4,), lambda: [L.Dense(5, use_bias=False), L.BatchNormalization(), L.ReLU(), L.Dropout(0.3)]),
    ((4,), lambda: [L.Dense(5), L.LayerNormalization(), L.Activation("gelu"), L.Softmax()]),
    ((4, 2), lambda: [L.Conv1D(3, 2), L.SpatialDropout1D(0.2), L.GlobalMaxPooling1D()]),
    ((8, 2), lambda: [L.Conv1D(3, 2), L.MaxPooling1D(), L.AveragePooling1D(2), L.Flatten()]),
    ((3, 2), lambda: [L.GRU(3, return_sequences=True, dropout=0.2), L.GlobalAveragePooling1D()]),
    ((3, 2), lambda: [L.Bidirectional(L.LSTM(2, return_sequences=True)), L.SimpleRNN(2)]),
    (
        (6, 6),
        lambda: [
            *(L.Reshape((6, 6, 1)), L.Conv2D(2, 2), L.MaxPooling2D()),
            *(L.AveragePooling2D(2), L.GlobalAveragePooling2D()),
        ],
    ),
]
LOSSES = [
    (SPARSE, "softmax", np.arange),
    (keras.losses.CategoricalCrossentropy(from_logits=True, label_smoothing=0.1), None, np.eye),
    (keras.losses.CategoricalFocalCrossentropy(), "softmax", np.eye),
    ("binary_crossentropy", "sigmoid", np.eye),
]
OPTIMISERS = [
    lambda: O.SGD(0.1, momentum=0.9, nesterov=True, weight_decay=0.1),
    lambda: O.Adam(0.02, amsgrad=True, epsilon=1e-3, clipvalue=0.05),
    lambda: O.RMSprop(0.01, centered=True, momentum=0.5, epsilon=1e-3),
    lambda: O.Nadam(0.02, epsilon=1e-3, global_clipnorm=0.1),
    lambda: O.AdamW(O.schedules.CosineDecay(0.05, 5), weight_decay=0.2, epsilon=1e-3),
]


@pytest.mark.parametrize("seed", range(len(BODIES)))
def test_a_seeded_family_is_compiled_and_learns_what_fit_learns(seed):
    rng, (shape, hidden) = np.random.default_rng(seed), BODIES[seed]
    loss, head, form = LOSSES[seed % len(LOSSES)]
    build = builder(hidden, loss, OPTIMISERS[seed % len(OPTIMISERS)], head)
    weights = {0: rng.uniform(2, 5)} if rng.random() < 0.5 else None
    assert compare(build, shape, int(rng.integers(2, 5)), form, weights)[0] == []


def test_the_family_holds_every_layer_that_is_taken_on_trust():
    networks = [builder(hidden)(shape, 2) for shape, hidden in BODIES]
    assert all(map(_matching.is_known, networks))
    used = {type(layer).__name__ for each in networks for layer in each._flatten_layers()}
    assert used >= _matching.KNOWN_LAYERS


def by_number(labels, outputs):
    return -ops.log(tf.gather(outputs, tf.cast(labels, tf.int32), batch_dims=1))


def of_logits(labels, outputs):
    return tf.nn.softmax_cross_entropy_with_logits(labels, outputs)


class OwnLoss(keras.Sequential):
    def compute_loss(self, x=None, y=None, y_pred=None, sample_weight=None, training=True):
        return ops.mean(-ops.log(tf.gather(y_pred, y, batch_dims=1)) * sample_weight)


def test_a_loss_of_the_users_gets_labels_and_weights_as_fit_gives_them():
    assert compare(builder(loss=by_number), classes=2)[0] == []
    assert compare(builder(loss=None, kind=OwnLoss), weights={2: 9.0})[0] == []


def test_outputs_are_squashed_once():
    _, found, outputs = compare(builder(loss=of_logits, head=None), form=np.eye)
    np.testing.assert_allclose(found, ops.softmax(outputs), atol=1e-4)

    def nested():
        return keras.Sequential([L.Dense(1, "sigmoid")])

    build = builder(loss=keras.losses.BinaryCrossentropy(from_logits=True), head=nested)
    _, found, outputs = compare(build, classes=2)
    np.testing.assert_allclose(found[:, 1:], outputs, atol=1e-4)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (builder(head=lambda: L.Dense(1, "softmax")), "always 1"),
        (builder(loss=by_number, head=None), "must give probabilities"),
        (builder(loss=lambda labels, outputs: 1 / 0), r"test_against_fit.py, line \d+: ZeroDiv"),
    ],
)
def test_outputs_or_a_loss_that_cannot_be_right_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        KerasClassifier(build, random_state=0).fit(*data((4,), 2))


class Unused(L.Layer):
    def build(self, shape):
        self.spare = self.add_weight((2,), "ones")

    def call(self, values):
        return values


class OwnStep(keras.Sequential):
    def train_step(self, batch):
        items, labels = batch
        return super().train_step((2 * items, labels))


@pytest.mark.parametrize(
    ("cause", "parts"),
    [
        ("differs from Keras's", {"hidden": lambda: [L.SpectralNormalization(L.Dense(3))]}),
        ("no gradient", {"hidden": lambda: [Unused()], "optimiser": OPTIMISERS[0]}),
        ("own train_step", {"kind": OwnStep}),
        ("scales the loss", {"optimiser": lambda: O.SGD(0.1, loss_scale_factor=64)}),
        ("averages", {"optimiser": lambda: O.SGD(0.1, use_ema=True, ema_momentum=0.5)}),
        ("ScheduleFreeAdamW", {"optimiser": lambda: O.ScheduleFreeAdamW(0.05)}),
        ("MultiOptimizer", {"optimiser": lambda: O.MultiOptimizer(lambda _: O.SGD(0.1))}),
    ],
)
def test_all_else_goes_through_fit_with_one_notice(cause, parts):
    (notice,), *_ = compare(builder(**parts), stages=2)
    assert cause in notice


@pytest.mark.parametrize("cause", ["OPTIRESP_PLAIN is set", "not been tested with keras"])
def test_the_plain_path_learns_the_same(cause, monkeypatch):
    if "PLAIN" in cause:
        monkeypatch.setenv("OPTIRESP_PLAIN", "1")
    else:
        monkeypatch.setitem(patching.TESTED, "keras", ())
    monkeypatch.setattr(tracing, "forward_pass", None)
    (notice,), found, outputs = compare(builder())
    assert cause in notice
    np.testing.assert_allclose(found, outputs, atol=1e-4)


GAIN = 1.0


class Gained(L.Layer):
    def call(self, values):
        return GAIN * values


def test_a_global_that_changes_between_fits_takes_effect(monkeypatch):
    build = builder(lambda: [Gained()])
    first = compare(build)[1]
    monkeypatch.setitem(globals(), "GAIN", 3.0)
    assert not np.allclose(first, compare(build)[1], atol=0.01)


def test_a_shared_optimiser_and_base_are_left_as_they_were_and_carry_nothing_over():
    shared, base = O.SGD(0.1), keras.Sequential([L.Dropout(0.5)])
    build, (values, labels) = builder(lambda: [base], optimiser=lambda: shared), data((4,), 3)

    def learnt(rate=None):
        model = KerasClassifier(build, epochs=2, learning_rate=rate, random_state=0)
        return model.fit(values, labels).predict_proba(values)

    first, faster = learnt(), learnt(0.9)
    assert np.array_equal(first, learnt())
    assert not np.allclose(first, faster, atol=0.01)
    assert (float(shared.learning_rate), shared.built) == (pytest.approx(0.1), False)


def test_the_callers_random_numbers_go_on_as_if_nothing_had_been_fitted():
    def draws(fitting):
        keras.utils.set_random_seed(1)
        first = float(tf.random.normal(())), float(keras.random.normal(()))
        if fitting:
            KerasClassifier(builder(), epochs=1, random_state=0).fit(*data((4,), 3))
        return first, float(tf.random.normal(())), float(keras.random.normal(()))

    assert draws(True) == draws(False)


def test_a_network_that_wants_channels_gets_them():
    def build(input_shape, classes):
        rows, columns, channels = input_shape
        return builder(lambda: [L.Flatten()])((rows, columns, channels), classes)

    assert KerasClassifier(build, epochs=1).fit(*data((3, 2), 2)).input_shape_ == (3, 2, 1)


def test_the_default_space_holds_only_a_rate_that_can_be_set():
    def space(optimiser):
        return list(NetworkBuild(builder(optimiser=optimiser))._default_space(4, {}))

    assert space(O.Adam) == ["learning_rate", "epochs"]
    assert space(OPTIMISERS[-1]) == space(lambda: O.MultiOptimizer(lambda _: O.SGD())) == ["epochs"]
