"""The ODEC study as a careful researcher would script it: librosa, Optuna and `model.fit`.

It uses nothing of optiresp. Features are extracted once, folds keep subjects apart and run a
process a core, Keras's session is cleared between trials, and prediction avoids `model.predict`.
Its input is a CSV file with the columns file, label and subject. `against_script` runs it.
"""

import argparse
import json
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from time import perf_counter

import numpy as np
import pandas as pd
from scipy import signal as sp
from scipy.interpolate import CubicSpline
from sklearn.cluster import KMeans
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.preprocessing import StandardScaler

RATE, FRAME, SELECTED, DNN_EPOCHS, RBF_UNITS = 8000, 256, 10, 50, 32


def read(path):
    import av
    import librosa
    import soundfile

    try:
        sound, rate = soundfile.read(path, always_2d=True)
        sound = sound.mean(axis=1)
    except soundfile.LibsndfileError:  # WebM and M4A
        with av.open(path) as file:
            mono = av.AudioResampler("flt", "mono", RATE)
            frames = [part for frame in file.decode(audio=0) for part in mono.resample(frame)]
        sound, rate = np.hstack([frame.to_ndarray()[0] for frame in frames]).astype(float), RATE
    sound = librosa.resample(sound, orig_sr=rate, target_sr=RATE)
    parts = librosa.effects.split(sound, top_db=60, frame_length=FRAME // 2, hop_length=FRAME // 2)
    sound = np.hstack([sound[start:end] for start, end in parts])
    return np.resize(sound, max(len(sound), 3 * FRAME))


def mean_curve(sound):
    def envelope(peaks):
        knots = np.r_[0, peaks, len(sound) - 1]
        return CubicSpline(knots, sound[knots], bc_type="natural")(np.arange(len(sound)))

    return (envelope(sp.find_peaks(sound)[0]) + envelope(sp.find_peaks(-sound)[0])) / 2


def features(path):
    import librosa

    def bands(spectrum):
        return np.array([band.mean(axis=0) for band in np.array_split(spectrum, 6)])

    sound = read(path)
    curve = mean_curve(sound)
    row = []
    for part in (curve, sound - curve):
        power = np.abs(librosa.stft(part, n_fft=FRAME, hop_length=FRAME // 2)) ** 2
        mel = librosa.feature.melspectrogram(S=power, sr=RATE, n_mels=26)
        mfcc = librosa.feature.mfcc(S=librosa.power_to_db(mel), n_mfcc=13)
        density = sp.welch(part, RATE, nperseg=FRAME)[1]
        peaks = sp.find_peaks(density)[0]
        peaks = peaks[np.argsort(-density[peaks])[:3]]
        of_peaks = np.c_[np.log(density[peaks]), peaks, sp.peak_widths(density, peaks)[0]].ravel()
        row += [mfcc.mean(axis=1), mfcc.std(axis=1), np.pad(of_peaks, (0, 9 - len(of_peaks)))]
        row += [np.log(bands(density) + 1e-20), np.log(bands(power) + 1e-20).std(axis=1)]
        row += [[part.mean(), np.median(part), part.std(), part.var(), part.min(), part.max()]]
    row += [np.log(bands(np.abs(sp.csd(curve, sound - curve, RATE, nperseg=FRAME)[1])) + 1e-20)]
    row += [bands(sp.coherence(curve, sound - curve, RATE, nperseg=FRAME)[1])]
    return np.nan_to_num(np.concatenate(row))


def ensemble_probabilities(rows, labels, unseen, settings):
    """The mean probabilities of an LSTM, a DNN and an RBF network, each through `model.fit`."""
    import keras
    from keras import layers, ops

    class Gaussians(layers.Layer):
        def build(self, shape):
            centres = KMeans(RBF_UNITS, n_init=1, random_state=0).fit(rows).cluster_centers_
            log_width = np.log(rows.var(axis=0).sum() / 2) / 2
            self.centres = self.add_weight(shape=centres.shape)
            self.centres.assign(centres)
            self.log_widths = self.add_weight(shape=(RBF_UNITS,))
            self.log_widths.assign(np.full(RBF_UNITS, log_width))

        def call(self, batch):
            squared = ops.sum((batch[:, None] - self.centres) ** 2, axis=2)
            return ops.exp(-0.5 * squared * ops.exp(-2 * self.log_widths))

    keras.backend.clear_session()
    keras.utils.set_random_seed(0)
    members = [
        ([layers.Reshape((1, -1)), layers.LSTM(settings["lstm_units"])], settings["lstm_epochs"]),
        ([layers.Dense(settings["dnn_units"], "sigmoid") for _ in range(2)], DNN_EPOCHS),
        ([Gaussians()], settings["rbf_epochs"]),
    ]
    probabilities = []
    for hidden, epochs in members:
        output = layers.Dense(int(labels.max()) + 1, "softmax")
        model = keras.Sequential([keras.Input(rows.shape[1:]), *hidden, output])
        model.compile("adam", "sparse_categorical_crossentropy")
        model.fit(rows.astype("float32"), labels, batch_size=32, epochs=epochs, verbose=0)
        probabilities.append(model(unseen.astype("float32")).numpy())
    return np.mean(probabilities, axis=0)


def accuracy(table, labels, train, test, settings):
    columns = []
    for place in range(SELECTED):
        column = settings[f"feature_{place}"]
        while column in columns:
            column = (column + 1) % table.shape[1]
        columns.append(column)
    rows = StandardScaler().fit(table[train][:, columns]).transform(table[:, columns])
    rows *= [settings[f"weight_{place}"] for place in range(SELECTED)]
    probabilities = ensemble_probabilities(rows[train], labels[train], rows[test], settings)
    return np.mean(probabilities.argmax(axis=1) == labels[test])


def run_fold(table, labels, subjects, evaluations, numbered_split):
    import keras  # noqa: F401 - loaded here, so that no trial's time includes it
    import optuna

    fold, (outer, test) = numbered_split
    splitter = StratifiedGroupKFold(5, shuffle=True, random_state=0)
    train, validation = next(splitter.split(outer, labels[outer], subjects[outer]))
    seconds = []

    def objective(trial):
        for place in range(SELECTED):
            trial.suggest_int(f"feature_{place}", 0, table.shape[1] - 1)
            trial.suggest_float(f"weight_{place}", 0.01, 0.99)
        for name in ("lstm_epochs", "rbf_epochs"):
            trial.suggest_int(name, 50, 100)
        for name in ("lstm_units", "dnn_units"):
            trial.suggest_int(name, 5, 255)
        began = perf_counter()
        score = accuracy(table, labels, outer[train], outer[validation], trial.params)
        seconds.append(perf_counter() - began)
        return score

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=fold))
    study.optimize(objective, n_trials=evaluations)
    score = accuracy(table, labels, outer, test, study.best_params)
    return {"accuracy": score, "training_rows": len(train), "trial_seconds": seconds}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest")
    parser.add_argument("--evaluations", type=int, default=260)
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    for library in ("OMP_NUM", "OPENBLAS_NUM", "TF_NUM_INTRAOP", "TF_NUM_INTEROP"):
        os.environ[f"{library}_THREADS"] = "1"

    items = pd.read_csv(options.manifest, dtype=str)
    labels, subjects = (pd.factorize(items[name])[0] for name in ("label", "subject"))
    with ProcessPoolExecutor(options.workers, get_context("spawn")) as pool:
        table = np.array(list(pool.map(features, items["file"], chunksize=16)))
        splitter = StratifiedGroupKFold(options.folds, shuffle=True, random_state=0)
        search = partial(run_fold, table, labels, subjects, options.evaluations)
        folds = list(pool.map(search, enumerate(splitter.split(table, labels, subjects))))
    json.dump(folds, sys.stdout)


if __name__ == "__main__":
    main()
