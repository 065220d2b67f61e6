"""CPU time of one ODEC evaluation, beside the same three networks through Keras's `model.fit`.

An evaluation fits on 700 synthetic rows of ten columns and predicts 175. Both sides have one
thread. Ours is timed once its widths are compiled, as in all but a study's first evaluations;
Keras traces every new model, so that is part of its steady cost.
"""

import argparse
import os
from statistics import mean, median
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.plain_script import ensemble_probabilities
from optiresp.models.networks._odec import ODECClassifier
from optiresp.models.networks.runtime import keras

# The middle of each third of the paper's range, 5 to 255.
WIDTHS = (47, 130, 213)
EPOCHS = 75


def synthetic_rows(count):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(count, 10))
    return rows, (rows[:, 0] + rows[:, 1] + rng.normal(size=count) > 0).astype(int)


def settings_at(width, epochs=EPOCHS):
    return {"lstm_units": width, "dnn_units": width, "lstm_epochs": epochs, "rbf_epochs": epochs}


def our_probabilities(rows, labels, unseen, settings):
    return ODECClassifier(**settings).fit(rows, labels).predict_proba(unseen)


def evaluate(probabilities_of, training_rows, settings):
    """CPU seconds and validation accuracy."""
    rows, labels = synthetic_rows(training_rows * 5 // 4)
    began = process_time()
    scores = probabilities_of(
        rows[:training_rows], labels[:training_rows], rows[training_rows:], settings
    )
    return process_time() - began, np.mean(scores.argmax(axis=1) == labels[training_rows:])


def evaluate_ours(training_rows, settings, runs=5):
    evaluate(our_probabilities, training_rows, settings | {"lstm_epochs": 1, "dnn_epochs": 1})
    results = [evaluate(our_probabilities, training_rows, settings) for _ in range(runs)]
    return median(seconds for seconds, _ in results), results[0][1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=700)
    parser.add_argument("--widths", type=int, nargs="+", default=WIDTHS)
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"
    threadpool_limits(1)
    keras()
    print(f"{options.rows} synthetic training rows; CPU seconds an evaluation.\n")
    print("| LSTM and DNN units | `model.fit` | optiresp | Times faster | Accuracy of each |")
    print("|---|--:|--:|--:|--:|")
    times = []
    for width in options.widths:
        ours, our_score = evaluate_ours(options.rows, settings_at(width))
        plain, plain_score = evaluate(ensemble_probabilities, options.rows, settings_at(width))
        times.append((plain, ours))
        scores = f"{plain_score:.2f}, {our_score:.2f}"
        print(f"| {width} | {plain:.1f} | {ours:.3f} | {plain / ours:.0f} | {scores} |")
    plain, ours = map(mean, zip(*times, strict=True))
    print(f"| Mean | {plain:.1f} | {ours:.3f} | {plain / ours:.0f} | |")


if __name__ == "__main__":
    main()
