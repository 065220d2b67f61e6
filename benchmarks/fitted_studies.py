"""Studies of real fitted models that are equally good, cheap enough to run by the thousand."""

import numpy as np
from sklearn.datasets import load_breast_cancer

from optiresp.evaluation.contrasts import judge
from optiresp.evaluation.held_out import HeldOut, Run

FOLDS = 5


def copies(rng, methods):
    """One random search under several seeds, on 300 rows of the Wisconsin breast-cancer table.

    It tries eight pairs of columns, and keeps the best on a fifth of the training rows.
    """
    rows = rng.permutation(len(_LABELS))[:300]

    def search(table, labels, tested):
        inner = rng.random(len(labels)) < 0.8
        tried = rng.integers(table.shape[1], size=(8, 2))
        scores = [_centroid(table[inner][:, c], labels[inner], table[~inner][:, c]) for c in tried]
        best = tried[np.argmax([np.mean((s > 0) == labels[~inner]) for s in scores])]
        return _centroid(table[:, best], labels, tested[:, best])

    return _cross_validated([(search, _TABLE[rows])] * methods, _LABELS[rows], rng)


def twins(rng, methods, *, learner, separation):
    """One learner on 300 synthetic rows; each method has three columns of its own."""
    labels = np.arange(300) % 2
    tables = rng.normal(size=(methods, 300, 3)) + separation * labels[:, None]
    return _cross_validated([(LEARNERS[learner], table) for table in tables], labels, rng)


def false_claims(study, methods, studies, seed=0, **settings):
    """The shares of studies with a false claim, and of intervals that hold 0."""
    rng = np.random.default_rng(seed)
    pairs = [(method, 0) for method in range(1, methods)]
    found = [judge(study(rng, methods, **settings), pairs) for _ in range(studies)]
    claimed = [any(c.verdict in ("better", "worse") for c in each) for each in found]
    return np.mean(claimed), np.mean([c.low <= 0 <= c.high for each in found for c in each])


def _cross_validated(methods, labels, rng):
    fold_of_row = np.argsort(np.lexsort((rng.random(len(labels)), labels))) % FOLDS
    runs = [{} for _ in methods]
    for fold in range(FOLDS):
        test = fold_of_row == fold
        for own, (fit, table) in zip(runs, methods, strict=True):
            scores = fit(table[~test], labels[~test], table[test])
            outcome = (labels[test], (scores > 0).astype(int), np.c_[-scores, scores])
            own[0, fold] = Run.of("auc", np.flatnonzero(test), *outcome, ["no", "yes"])
    return HeldOut(runs)


def _centroid(table, labels, tested):
    low, high = table[labels == 0].mean(axis=0), table[labels == 1].mean(axis=0)
    return (tested - (low + high) / 2) @ (high - low)


def _neighbour(table, labels, tested):
    return labels[(2 * tested @ table.T - (table**2).sum(axis=1)).argmax(axis=1)] - 0.5


LEARNERS = {"nearest centroid": _centroid, "nearest neighbour": _neighbour}
_TABLE, _LABELS = load_breast_cancer(return_X_y=True)
_TABLE = (_TABLE - _TABLE.mean(axis=0)) / _TABLE.std(axis=0)
