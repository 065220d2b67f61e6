"""Whether a front end is worth extracting for every recording, judged on a part of them."""

import numpy as np
from sklearn.impute import SimpleImputer
from sklearn.preprocessing import scale

from optiresp.evaluation.metrics import influence, score_one
from optiresp.models._classical.kernel_ridge import KernelRidge
from optiresp.study.fitting.members import Evidence, _lead

FAR_BEHIND = 2.0  # standard errors


def why_poor(
    own: np.ndarray, trusted: list[np.ndarray], labels: np.ndarray, groups: np.ndarray
) -> str:
    """Empty unless the table `own` does far worse than the best `trusted` one, on the same rows."""
    best = max((_evidence(table, labels, groups) for table in trusted), key=lambda each: each[0])
    found = _evidence(own, labels, groups)
    if _lead(best, found) < FAR_BEHIND:
        return ""
    return (
        f"on {len(labels):,} training rows its front end has an AUC of {found[0]:.3f}, where one "
        f"of the starting points has {best[0]:.3f}"
    )


def _evidence(table: np.ndarray, labels: np.ndarray, groups: np.ndarray) -> Evidence:
    """By one model for all, which predicts each subject from the others without further fits."""
    rows = scale(SimpleImputer(keep_empty_features=True).fit_transform(table.astype(float)))
    classes, labels = np.unique(labels, return_inverse=True)
    probabilities = KernelRidge(width=3.0)._left_out(rows, labels, groups)
    names = list(map(str, classes))
    positive = names[1] if len(names) == 2 else None
    scored = ("auc", labels, probabilities.argmax(axis=1), probabilities, names, positive)
    return score_one(*scored), np.bincount(groups, influence(*scored))
