"""Real models to tune on a PMLB table: each a space, a loss, and a fit that gives class scores."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import xgboost
from scipy.spatial.distance import cdist
from sklearn import config_context
from sklearn.model_selection import StratifiedKFold, train_test_split
from sklearn.svm import SVC

from optiresp.search import Float, Int, Space, Vector

MOST_TRAINING_ROWS, FOLDS, WEIGHTS = 300, 3, 8


def svm(params, rows, labels, unseen):
    with config_context(assume_finite=True, skip_parameter_validation=True):
        model = SVC(C=params["C"], gamma=params["gamma"], max_iter=20_000).fit(rows, labels)
        scores = model.decision_function(unseen)
    return np.c_[-scores, scores] if scores.ndim == 1 else scores


def boosting(params, rows, labels, unseen):
    settings = {"objective": "multi:softprob", "num_class": labels.max() + 1}
    if labels.max() == 1:
        settings = {"objective": "binary:logistic"}
    settings |= params | {"nthread": 1, "max_bin": 32}
    rounds = settings.pop("rounds")
    model = xgboost.train(settings, xgboost.DMatrix(rows, labels, nthread=1), rounds)
    scores = model.inplace_predict(unseen)
    return np.c_[1 - scores, scores] if scores.ndim == 1 else scores


def weighted_ridge(params, rows, labels, unseen):
    """Kernel ridge on columns that share a few weights, as the papers tune them."""
    scale = np.resize(params["weights"], rows.shape[1]) * params["scale"] / rows.shape[1] ** 0.5
    targets = np.eye(labels.max() + 1)[labels]
    own, other = (np.exp(-cdist(x * scale, rows * scale, "sqeuclidean")) for x in (rows, unseen))
    own.flat[:: len(own) + 1] += params["penalty"]
    return other @ np.linalg.solve(own, targets - targets.mean(axis=0)) + targets.mean(axis=0)


def error(scores, labels):
    return (scores.argmax(axis=1) != labels).mean()


def log_loss(scores, labels):
    return -np.log(np.maximum(scores[np.arange(len(labels)), labels], 1e-9)).mean()


def brier(scores, labels):
    return np.square(scores - np.eye(scores.shape[1])[labels]).sum(axis=1).mean()


SVM = {"C": Float(1e-2, 1e3, log=True), "gamma": Float(1e-4, 10, log=True)}
BOOSTING = {
    "rounds": Int(10, 60, log=True),
    "eta": Float(0.01, 1, log=True),
    "max_depth": Int(1, 8),
    "min_child_weight": Float(0.1, 20, log=True),
    "subsample": Float(0.3, 1),
    "colsample_bytree": Float(0.2, 1),
    "lambda": Float(0.01, 100, log=True),
}
RIDGE = {
    "penalty": Float(1e-2, 1e2, log=True),
    "scale": Float(0.1, 3, log=True),
    "weights": Vector(Float(0, 2), WEIGHTS),
}
MODELS = {
    "svm by error": (svm, SVM, error),
    "boosting by log loss": (boosting, BOOSTING, log_loss),
    "boosting by error": (boosting, BOOSTING, error),
    "weighted ridge by Brier score": (weighted_ridge, RIDGE, brier),
}


def tables(*, development):
    """Every second one, by name."""
    paths = sorted(Path(os.environ["OPTIRESP_DATA"], "pmlb").glob("*.tsv.gz"))
    return paths[1 - development :: 2]


@cache
def _read(path):
    table = np.genfromtxt(path, names=True, delimiter="\t")
    rows = np.column_stack([table[name] for name in table.dtype.names if name != "target"])
    return rows, np.unique(table["target"], return_inverse=True)[1]


class Task:
    """Half of a table's rows, or 300, are searched by cross-validation. The rest are held out."""

    def __init__(self, path, model, split):
        self._fit, space, self._loss = MODELS[model]
        self.space = Space(space)
        rows, self._labels = _read(path)
        self._known, self._unseen = train_test_split(
            np.arange(len(rows)),
            train_size=min(len(rows) // 2, MOST_TRAINING_ROWS),
            stratify=self._labels,
            random_state=split,
        )
        known = rows[self._known]
        self._rows = (rows - known.mean(axis=0)) / (known.std(axis=0) + 0.01)
        folds = StratifiedKFold(FOLDS).split(known, self._labels[self._known])
        self._folds = [(self._known[train], self._known[test]) for train, test in folds]

    def searched(self, params):
        return np.mean([self._scored(params, train, test) for train, test in self._folds])

    def held_out(self, params):
        return self._scored(params, self._known, self._unseen)

    def _scored(self, params, train, test):
        scores = self._fit(params, self._rows[train], self._labels[train], self._rows[test])
        return float(self._loss(scores, self._labels[test]))
