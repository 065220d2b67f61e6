"""The luck of the seed, measured by how far the differences between methods vary from run to run.

Five folds give a pair only four degrees of freedom, too few to find anything once p-values are
corrected. So a pair borrows from the other pairs, as far as their spreads look alike.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

_ENOUGH_FREEDOM = 32  # a pair borrows no more than brings it to this


@dataclass(frozen=True)
class Spread:
    """Each is (methods, methods)."""

    variance: np.ndarray  # of one run's difference; NaN for a pair that shares under two runs
    freedom: np.ndarray
    runs: np.ndarray  # those that both methods have


def spread_of(scores: np.ndarray, expected: np.ndarray | None = None) -> Spread:
    """`scores` is (runs, methods), with NaN where a method lacks a run.

    `expected` is the variance that the test subjects alone would give each pair. What is pooled
    is the ratio to it, so that two methods that predict alike keep their small spread.
    """
    gaps = np.ma.masked_invalid(scores[:, :, None] - scores[:, None, :])
    runs = gaps.count(axis=0)
    own = np.where(runs > 1, gaps.var(axis=0).filled(np.nan) * runs / (runs - 1).clip(1), np.nan)
    variance, freedom = own.copy(), (runs - 1.0).clip(1)
    if expected is None:
        expected = (own > 0).astype(float)
    whole = np.isfinite(scores).all(axis=0)
    block = np.ix_(whole, whole)
    own, expected, alone = own[block], expected[block], len(scores) - 1
    if alone < 1 or not own.any() or not expected.any():
        return Spread(variance, freedom, runs)
    pooled = expected * own.sum() / expected.sum()
    ratio = np.divide(own, pooled, out=np.full_like(own, np.inf), where=pooled > 0)
    # A pair that varies far more than the pool keeps its own spread: the power leaves the
    # others, up to about the 90th percentile, alone.
    stands_out = special.chdtr(alone, alone * ratio) ** 30
    share = stands_out.clip(max(1 / _independent_pairs(own, alone), alone / _ENOUGH_FREEDOM), None)
    share = share.clip(None, 1)
    variance[block] = share * own + (1 - share) * pooled
    freedom[block] = alone / share
    return Spread(variance, freedom, runs)


def _independent_pairs(variances: np.ndarray, freedom: int) -> float:
    """How many independent pairs the pool is worth, by Huynh and Feldt's (1976) estimate.

    One less than the methods if they vary alike; 1 if one of them does all the varying.
    """
    centring = np.eye(len(variances)) - 1 / len(variances)
    covariance = centring @ (variances / variances.max()) @ centring
    seen = covariance.trace() ** 2 / (covariance**2).sum()
    unbiased = ((freedom + 1) * seen - 2) / max(freedom - seen, 1e-9)
    return float(np.clip(unbiased, 1, len(variances) - 1))
