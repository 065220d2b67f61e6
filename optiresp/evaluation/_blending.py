"""The weights of a blend, from its candidates' validation predictions."""

import numpy as np
from scipy.optimize import nnls

# The default counts for as much as this many subjects would.
_TRUST = 50
_SMALLEST_WEIGHT = 0.02
_MOST_MEMBERS = 12
_NEAR_COPY = 0.97  # a correlation


def blend_weights(
    predictions: np.ndarray, labels: np.ndarray, groups: np.ndarray, *, default: np.ndarray
) -> np.ndarray:
    """Non-negative least squares, with a penalty for leaving equal weights on the `default`.

    The penalty is fixed while the evidence grows with the subjects, so with few of them the blend
    stays near the default.

    Args:
        predictions: (candidates, rows, classes) probabilities, the best candidate first.
        labels, groups: (rows,) each row's class and subject.
        default: (candidates,) true for those that are trusted beforehand; if none is, all are.
    """
    targets = np.eye(predictions.shape[2])[labels]
    # Calibration mends the level and the scale afterwards, so neither counts here.
    wanted = (targets - targets.mean(axis=0)).ravel()
    centred = predictions - predictions.mean(axis=1, keepdims=True, dtype=float)
    offered = centred.reshape(len(default), -1)
    kept, weights = _distinct(offered, default), np.zeros(len(default))
    prior = default[kept] if default.any() else np.ones(len(kept))
    weights[kept] = _shrunk(offered[kept], wanted, prior / prior.sum(), len(np.unique(groups)))
    return _fewer(weights)


def _distinct(offered: np.ndarray, default: np.ndarray) -> list[int]:
    """A search ends among near-copies of one lucky trial, which together would fill the blend."""
    lengths = np.linalg.norm(offered, axis=1, keepdims=True)
    directions = offered / np.where(lengths > 0, lengths, 1)
    kept: list[int] = np.flatnonzero(default).tolist()
    for at in np.flatnonzero(~default).tolist():
        if (directions[kept] @ directions[at] < _NEAR_COPY).all():
            kept.append(at)
    return kept


def _shrunk(
    offered: np.ndarray, wanted: np.ndarray, prior: np.ndarray, subjects: int
) -> np.ndarray:
    if not offered.any():
        return prior
    usual = prior @ offered
    scale = max(usual @ wanted / (usual @ usual or 1), 0.05)
    penalty = np.sqrt(_TRUST * (offered**2).sum(axis=1).mean() / subjects)
    system = np.vstack([offered.T, penalty * np.eye(len(prior))])
    weights = nnls(system, np.append(wanted, penalty * scale * prior), maxiter=100 * len(prior))[0]
    return weights if weights.any() else prior


def _fewer(weights: np.ndarray) -> np.ndarray:
    """A member costs a fit, and perhaps an extraction, so the lightest are dropped."""
    order = np.argsort(-weights, kind="stable")
    kept = weights.copy()
    kept[order[_MOST_MEMBERS:]] = 0
    kept[order[1:]] *= kept[order[1:]] >= _SMALLEST_WEIGHT * kept.sum()
    return kept / kept.sum()
