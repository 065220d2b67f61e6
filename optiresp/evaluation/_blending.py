"""The weights of a blend, from its candidates' validation predictions."""

import numpy as np
from scipy.optimize import nnls

# The default counts for as much as this many subjects would.
_TRUST = 50
_SMALLEST_WEIGHT = 0.02
_MOST_MEMBERS = 12


def blend_weights(
    predictions: np.ndarray, labels: np.ndarray, groups: np.ndarray, *, default: np.ndarray
) -> np.ndarray:
    """Non-negative least squares, with a penalty for leaving equal weights on the `default`.

    The penalty is fixed while the evidence grows with the subjects, so with few of them the blend
    stays near the default.

    Args:
        predictions: (candidates, rows, classes) probabilities.
        labels, groups: (rows,) each row's class and subject.
        default: (candidates,) true for those that are trusted beforehand; if none is, all are.
    """
    prior = (default if default.any() else ~default).astype(float)
    prior /= prior.sum()
    targets = np.eye(predictions.shape[2])[labels]
    # Calibration mends the level and the scale afterwards, so neither counts here.
    wanted = (targets - targets.mean(axis=0)).ravel()
    offered = (predictions - predictions.mean(axis=1, keepdims=True, dtype=float)).reshape(
        len(prior), -1
    )
    usual = prior @ offered
    if not usual.any():
        return _fewer(np.ones(len(prior)) if not offered.any() else prior)
    scale = max(usual @ wanted / (usual @ usual), 0.05)
    penalty = np.sqrt(_TRUST * (offered**2).sum(axis=1).mean() / len(np.unique(groups)))
    system = np.vstack([offered.T, penalty * np.eye(len(prior))])
    weights = nnls(system, np.append(wanted, penalty * scale * prior), maxiter=100 * len(prior))[0]
    return _fewer(weights if weights.any() else prior)


def _fewer(weights: np.ndarray) -> np.ndarray:
    """A member costs a fit, and perhaps an extraction, so the lightest are dropped."""
    order = np.argsort(-weights, kind="stable")
    kept = weights.copy()
    kept[order[_MOST_MEMBERS:]] = 0
    kept[order[1:]] *= kept[order[1:]] >= _SMALLEST_WEIGHT * kept.sum()
    return kept / kept.sum()
