"""Build functions, as a user would write them."""

import keras
import numpy as np
import tensorflow as tf
from keras import layers


def stacked(input_shape, *parts):
    return keras.Sequential([keras.Input(input_shape), *parts])


def compiled(network, *arguments, **options):
    network.compile(*arguments, **options)
    return network


def dense(input_shape, classes, units=8, dropout=0.2):
    hidden = [layers.Dense(units, "relu"), layers.BatchNormalization(momentum=0.5)]
    hidden += [layers.Dropout(dropout)]
    return stacked(input_shape, *hidden, layers.Dense(classes, "softmax"))


def one_sigmoid(input_shape):
    scaled = layers.Normalization(mean=0.5, variance=2.0)
    return stacked(input_shape, scaled, layers.Dense(1, "sigmoid", kernel_regularizer="l2"))


def logits(input_shape, classes):
    """Clipping and a constraint, which both need each array of weights whole."""
    hidden = layers.Dense(4, kernel_constraint=keras.constraints.MaxNorm(0.5))
    rate = keras.optimizers.schedules.ExponentialDecay(0.1, 2, 0.5)
    return compiled(
        stacked(input_shape, hidden, layers.ActivityRegularization(l2=0.1), layers.Dense(classes)),
        keras.optimizers.SGD(rate, momentum=0.9, clipnorm=0.2),
        keras.losses.SparseCategoricalCrossentropy(from_logits=True),
    )


def lstms(input_shape, classes):
    both_ways = layers.Bidirectional(layers.LSTM(3, return_sequences=True, dropout=0.2))
    network = stacked(input_shape, both_ways, layers.Flatten(), layers.Dense(classes, "softmax"))
    return compiled(network, keras.optimizers.AdamW(0.01, weight_decay=0.5), "mse")


def recurrent(input_shape, classes):
    parts = [layers.Conv1D(3, 2), layers.SimpleRNN(3), layers.Dense(classes, "softmax")]
    return stacked(input_shape, *parts)


def image(input_shape, classes):
    maps = [layers.Conv2D(3, 3, padding="same", activation="relu"), layers.MaxPooling2D()]
    maps += [layers.Conv2D(2, 2, strides=2), layers.Flatten()]
    return compiled(
        stacked(input_shape, *maps, layers.Dense(classes, "softmax")),
        "rmsprop",
        "sparse_categorical_crossentropy",
    )


class Shifted(layers.Layer):
    def call(self, values):
        return values + 1


def own_parts(input_shape, classes, units=4):
    hidden = [layers.Dense(units), layers.Lambda(lambda values: tf.tanh(values)), Shifted()]
    network = stacked(input_shape, *hidden, layers.Dense(classes, "softmax"))
    return compiled(network, "sgd", lambda truth, found: -truth * tf.math.log(found))


def unseeded(input_shape, classes):
    noise = layers.Lambda(lambda values: values + 0.01 * tf.random.normal([1]))
    return stacked(input_shape, noise, layers.Dense(classes, "softmax"))


class NeedsValues(layers.Layer):
    def call(self, values):
        return values * np.sign(1 + abs(values.numpy()))

    def compute_output_shape(self, shape):
        return shape


def eager(input_shape, classes):
    return stacked(input_shape, NeedsValues(), layers.Dense(classes, "softmax"))


SHARED = layers.Dense(3, "softmax")


def shares_a_layer(input_shape):
    return stacked(input_shape, SHARED)


def forgets_to_return(input_shape):
    stacked(input_shape, layers.Dense(2))


def too_wide(input_shape):
    return stacked(input_shape, layers.Dense(7, "softmax"))


def no_softmax(input_shape, classes):
    return stacked(input_shape, layers.Dense(classes))


def other_shape(input_shape, classes):
    return dense((99,), classes)


def no_default(input_shape, classes, units):
    return dense(input_shape, classes, units)


def other_word(input_shape, num_classes):
    return dense(input_shape, num_classes)


def no_input_shape(units=3):
    return dense((4,), 3, units)


def _factory():
    return lambda input_shape, classes: dense(input_shape, classes)


nameless = _factory()


def from_meta(meta, units=2):
    return dense((meta["n_features_in_"],), meta["n_classes_"], units)


def classifier(input_shape=(4,)):
    from sklearn.naive_bayes import GaussianNB

    return GaussianNB()


def loads_its_base(input_shape, classes):
    base, half = keras.saving.load_model("base.keras"), 0.5
    squash = layers.Lambda(lambda values, gain=1.0: half * gain * tf.tanh(values))
    return stacked(input_shape, squash, base, Shifted(), layers.Dense(classes, "softmax"))


def mistaken(input_shape, classes, units=2):
    return stacked(input_shape, layers.Dense(units, "rleu"), layers.Dense(classes, "softmax"))
