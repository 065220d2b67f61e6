import numpy as np

MEMBERS = {
    **{f"{member}_units": 7 for member in ("lstm", "dnn", "rbf")},
    "lstm_epochs": 23,
    "dnn_epochs": 21,
    "rbf_epochs": 19,
    "learning_rate": 0.05,
}


def blobs(seed=0, columns=4, rows=60):
    """Three classes, each of which raises one of the first three columns."""
    classes = np.arange(rows) % 3
    values = np.random.default_rng(seed).normal(scale=0.4, size=(rows, columns))
    values[np.arange(rows), classes] += 2
    return values, np.array(["normal", "wheeze", "crackle"])[classes]
