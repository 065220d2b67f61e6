"""Each network again, from Keras's own layers and optimisers."""

import numpy as np

from optiresp.models.networks.lstm import GATES
from optiresp.models.networks.runtime import keras


def dense_layers(weights, layers):
    kernel = weights["kernel"]
    values = [kernel[:-1], kernel[-1]]
    for layer in range(1, layers):
        values += [weights[f"kernel_{layer}"], weights[f"bias_{layer}"]]
    return [keras().layers.Dense(kernel.shape[1], "sigmoid") for _ in range(layers)], values


def lstm_layers(weights):
    """Weights that the one-step network lacks are random here, to show that they do nothing."""
    rng = np.random.default_rng(0)
    rows, units = weights["input_kernel"].shape
    kernel, recurrent = (
        np.hstack([weights.get(f"{gate}_{kind}", rng.normal(size=shape)) for gate in GATES])
        for kind, shape in (("kernel", (rows, units)), ("recurrent", (units, units)))
    )
    layers = [keras().layers.Reshape((-1, rows - 1)), keras().layers.LSTM(units)]
    return layers, [kernel[:-1], recurrent, kernel[-1]]


def rnn_layers(weights):
    kernel = weights["kernel"]
    layers = [keras().layers.SimpleRNN(kernel.shape[1])]
    return layers, [kernel[:-1], weights["recurrent"], kernel[-1]]


def rbf_layers(weights):
    ops = keras().ops

    class Gaussians(keras().layers.Layer):
        def build(self, shape):
            self.centres = self.add_weight(shape=weights["centres"].shape)
            self.log_widths = self.add_weight(shape=weights["log_widths"].shape)

        def call(self, rows):
            squared = ops.sum((rows[:, :, None] - self.centres) ** 2, axis=1)
            return ops.exp(-squared / (2 * ops.exp(self.log_widths) ** 2))

    return [Gaussians()], [weights["centres"], weights["log_widths"]]


def keras_weights(hidden, weights):
    """Our weights in the order and shapes of the twin's `get_weights`."""
    return [*hidden(weights)[1], weights["output"].T, weights["output_bias"]]


def twin(hidden, weights, item_shape, optimiser):
    output = keras().layers.Dense(len(weights["output_bias"]), "softmax")
    model = keras().Sequential([keras().Input(item_shape), *hidden(weights)[0], output])
    model.set_weights(keras_weights(hidden, weights))
    model.compile(optimiser, "sparse_categorical_crossentropy", run_eagerly=True)
    return model
