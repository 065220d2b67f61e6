"""Small cross-validated studies of equally good methods, for the tests on folds' scores alone."""

import numpy as np

from optiresp.evaluation.significance import Design, compare_pairs

ROWS, FOLDS, COLUMNS = 60, 5, 3
DESIGN = Design("fold", overlap=1 / (FOLDS - 1), resolution=FOLDS / ROWS)
UNCORRECTED = Design("fold")
# Twins keep their own columns, so the luck of one data set favours the same twin in every fold.
# Copies draw new columns from one pool in each fold, like one search under several seeds.
KINDS = ("copies", "twins")
LEARNERS = ("nearest centroid", "nearest neighbour")


def accuracies(kind, learner, *, methods, repeats, studies, separation=0.7):
    """(studies, repeats * folds, methods). `separation` may hold a number for each twin."""
    rng = np.random.default_rng(0)
    labels = np.arange(ROWS) % 2
    shift = np.reshape(separation, (-1, 1, 1)) * (labels[:, None] - 0.5)
    pool = rng.normal(size=(studies, methods if kind == "twins" else 10, ROWS, COLUMNS)) + shift
    scores = []
    for _ in range(repeats):
        fold_of_row = np.repeat(rng.permutation(ROWS // 2) % FOLDS, 2)
        for fold in range(FOLDS):
            rows = pool
            if kind == "copies":
                rows = pool[np.arange(studies)[:, None], rng.integers(10, size=(studies, methods))]
            test = fold_of_row == fold
            known, marks = rows[:, :, ~test], labels[~test]
            if learner == "nearest centroid":
                known = np.stack([known[:, :, marks == c].mean(axis=2) for c in (0, 1)], axis=2)
                marks = np.arange(2)
            nearness = 2 * rows[:, :, test] @ known.mT - (known**2).sum(axis=-1)[:, :, None]
            scores.append((marks[nearness.argmax(axis=-1)] == labels[test]).mean(axis=-1))
    return np.stack(scores, axis=1)


def called_different(studies, design=DESIGN):
    """The share of studies in which any pair holds."""
    return np.mean([compare_pairs(scores, design).holds.any() for scores in studies])
