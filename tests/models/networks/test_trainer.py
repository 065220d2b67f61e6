from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

from optiresp.models.networks import loop, trainer
from optiresp.models.networks.architecture import Architecture, Operations
from optiresp.models.networks.descent import Adam, Momentum
from optiresp.models.networks.dnn import SigmoidLayers
from optiresp.models.networks.loop import NO_ROW
from optiresp.models.networks.lstm import OneStepLSTM, SequenceLSTM
from optiresp.models.networks.rbf import GaussianUnits
from optiresp.models.networks.rnn import Elman
from optiresp.models.networks.runtime import keras
from optiresp.models.networks.trainer import Trainer, shuffled_batches
from tests.models.networks import twins

ROWS, COLUMNS, UNITS, CLASSES = 45, 4, 7, 3
SIZES = (COLUMNS, UNITS, CLASSES)
NETWORKS = {
    "dnn": (SigmoidLayers(*SIZES, layers=2), (), partial(twins.dense_layers, layers=2)),
    "mlp": (SigmoidLayers(*SIZES, layers=1), (), partial(twins.dense_layers, layers=1)),
    "lstm": (OneStepLSTM(*SIZES), (), twins.lstm_layers),
    "sequence-lstm": (SequenceLSTM(*SIZES), (4,), twins.lstm_layers),
    "rbf": (GaussianUnits(*SIZES), (), twins.rbf_layers),
    "rnn": (Elman(*SIZES), (4,), twins.rnn_layers),
}


def problem(name):
    network, time, _ = NETWORKS[name]
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(ROWS, *time, COLUMNS))
    labels = inputs.reshape(ROWS, -1)[:, :CLASSES].argmax(axis=1)
    (batches,) = shuffled_batches(ROWS, 3, 32, rng)
    return network.start(inputs, rng), inputs, labels, batches


def trained(name, start, inputs, labels, batches):
    descent = Momentum(0.3, 0.6) if name == "mlp" else Adam(0.01)
    training = Trainer(NETWORKS[name][0], start, inputs, labels, descent)
    training.descend(batches)
    return training.weights()


@pytest.mark.parametrize("name", NETWORKS)
def test_learns_the_weights_of_its_keras_twin(name):
    """The twin has no spare units, rows or places in a batch, so this tests all padding too."""
    network, _, hidden = NETWORKS[name]
    start, inputs, labels, batches = problem(name)
    optimisers = keras().optimizers
    optimiser = optimisers.SGD(0.3, momentum=0.6) if name == "mlp" else optimisers.Adam(0.01)
    model = twins.twin(hidden, start, inputs.shape[1:], optimiser)
    for batch in batches:
        rows = batch[batch != NO_ROW]
        model.train_on_batch(inputs[rows], labels[rows])

    weights = trained(name, start, inputs, labels, batches)

    assert all(np.abs(weights[key] - start[key]).max() > 2e-3 for key in start)
    for ours, theirs in zip(twins.keras_weights(hidden, weights), model.get_weights(), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=2e-5)
    probabilities = softmax(network.logits(Operations(), weights, inputs), axis=1)
    np.testing.assert_allclose(probabilities, model(inputs), atol=2e-5)


@pytest.mark.parametrize("name", ["dnn", "lstm", "rbf"])
def test_padding_changes_nothing_over_a_long_training(name, monkeypatch):
    start, inputs, labels, _ = problem(name)
    inputs[0] = 0  # The centre that zeros would give to a spare Gaussian unit.
    (batches,) = shuffled_batches(ROWS, 100, 32, np.random.default_rng(1))
    padded = trained(name, start, inputs, labels, batches)

    monkeypatch.setattr(Architecture, "padded_units", lambda self, rows: self.units)
    monkeypatch.setattr(trainer, "_power_of_two", lambda least: ROWS)
    bare = trained(name, start, inputs, labels, batches)

    for key in start:
        np.testing.assert_allclose(padded[key], bare[key], atol=1e-4)


def test_a_training_too_long_for_one_call_goes_on_where_it_stopped():
    start, inputs, labels, batches = problem("rbf")
    batches = np.resize(batches, (loop.steps_per_call(32) + 10, 32))
    training = Trainer(NETWORKS["rbf"][0], start, inputs, labels, Adam(0.01))
    for part in np.array_split(batches, 3):
        training.descend(part)

    for key, weights in trained("rbf", start, inputs, labels, batches).items():
        np.testing.assert_array_equal(weights, training.weights()[key])


@given(st.integers(1, 70_000), st.integers(1, 4), st.integers(1, 64))
def test_every_epoch_visits_every_row_once(rows, epochs, batch_size):
    blocks = shuffled_batches(rows, epochs, batch_size, np.random.default_rng(0))
    visits = np.concatenate(list(blocks)).reshape(epochs, -1)

    assert visits.shape[1] - rows < batch_size
    assert (np.sort(visits[:, :rows]) == np.arange(rows)).all()
    assert (visits[:, rows:] == NO_ROW).all()


@pytest.mark.parametrize(("rows", "widths"), [(200, 8), (700, 16)])
def test_few_widths_cover_the_papers_range(rows, widths):
    padded = {units: Elman(10, units, 2).padded_units(rows) for units in range(5, 256)}

    assert len(set(padded.values())) == widths
    assert all(0 <= width - units < 256 / widths for units, width in padded.items())
