"""Differences between methods that have one number for each run, or for each data set."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from math import ceil, comb, hypot, nan, sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from optiresp.evaluation.contrasts import Differences, Estimate
from optiresp.evaluation.luck import spread_of
from optiresp.evaluation.significance import LEVEL
from optiresp.evaluation.spread import deviation

_MOST_EXACT = 25  # beyond this many values, the ranks' normal approximation serves


def paired_runs(values: ArrayLike, *, resolution: float = 0.0) -> Differences:
    """`values` is (runs, methods), such as the fitness that searches reached on the same rows.

    `resolution` is the step in which they move: a few runs can agree exactly by luck.
    """
    table = np.asarray(values, dtype=float)
    spread = spread_of(table)

    def estimate(method: int, against: int) -> Estimate:
        gaps, at = table[:, method] - table[:, against], (method, against)
        gaps = gaps[np.isfinite(gaps)]
        if len(gaps) < 2:
            return Estimate(float(gaps[0]) if len(gaps) else nan)
        error = sqrt(max(spread.variance[at], resolution**2) / len(gaps))
        return Estimate.by_t(float(gaps.mean()), error, float(spread.freedom[at]))

    return estimate


def independent_runs(values: ArrayLike) -> Differences:
    """`values` is (repeats, methods): an objective's final values, which are often heavy-tailed.

    The test is the rank-sum test, and the interval holds the shifts that it does not reject.
    """
    table = np.asarray(values, dtype=float)

    def estimate(method: int, against: int) -> Estimate:
        one, other = (column[np.isfinite(column)] for column in table[:, [method, against]].T)
        if min(len(one), len(other)) < 2:
            return Estimate(float(one.mean() - other.mean()) if len(one) and len(other) else nan)
        error = hypot(deviation(one) / sqrt(len(one)), deviation(other) / sqrt(len(other)))
        by_t = Estimate.by_t(float(one.mean() - other.mean()), error, min(len(one), len(other)) - 1)
        shifts, below = (one[:, None] - other).ravel(), _rank_sums(len(one), len(other))
        p = 2 * below[ceil((len(shifts) - abs(np.sign(shifts).sum())) / 2)]  # ties count half
        return _by_ranks(by_t, p, shifts, below)

    return estimate


def across_sets(sets: Sequence[Differences], *, tests: int = 1) -> Differences:
    """The mean difference over data sets, each of which counts once: a claim about other data.

    The test is Wilcoxon's signed-rank test, as Demšar (2006) advises. With too few sets for it
    ever to pass the correction for `tests` contrasts, it is the t-test; with 0, never.
    """

    def estimate(method: int, against: int) -> Estimate:
        found = [each(method, against) for each in sets]
        found = [each for each in found if np.isfinite(each.difference)]
        gaps = np.array([each.difference for each in found])
        if len(gaps) < 2:
            return Estimate(float(gaps[0]) if len(gaps) else nan)
        mean = float(gaps.mean())
        by_t = Estimate.by_t(mean, deviation(gaps) / sqrt(len(gaps)), len(gaps) - 1)
        if 2.0 ** (1 - len(gaps)) * tests <= LEVEL:
            means = np.add.outer(gaps, gaps)[np.triu_indices(len(gaps))] / 2
            return _by_ranks(by_t, _signed_rank_p(gaps), means, _sums(range(1, len(gaps) + 1)))
        # A few sets can agree by luck, but their mean is no surer than their own errors allow.
        error = sqrt(np.nansum([each.error**2 for each in found])) / len(gaps)
        return by_t.no_surer_than(Estimate.by_t(mean, error, np.inf))

    return estimate


def _by_ranks(by_t: Estimate, p: float, shifts: np.ndarray, below: np.ndarray) -> Estimate:
    """Hodges and Lehmann's interval, stretched if need be to hold the difference of the means.

    The rank statistic is the number of `shifts` on one side of 0, and `below[k]` is the chance
    that it is k or less.
    """
    gap, low, high = by_t.difference, by_t.low, by_t.high
    if rejected := int((below <= LEVEL / 2).sum()):
        low, high = np.sort(shifts)[[rejected - 1, -rejected]].tolist()
    if p <= LEVEL and low < 0 < high:  # ties can leave in the interval what the test rejects
        low, high = (0.0, high) if np.sign(shifts).sum() > 0 else (low, 0.0)
    return replace(by_t, low=min(low, gap), high=max(high, gap), p=min(float(p), 1.0))


@cache
def _rank_sums(one: int, other: int) -> np.ndarray:
    """The distribution function of Mann and Whitney's U."""
    if max(one, other) > _MOST_EXACT:
        return _normal(one * other, one * other * (one + other + 1) / 12)
    # Its generating function is the product of (1 - q^(other + i)) / (1 - q^i).
    counts = np.zeros(one * other + 1, dtype=np.int64)
    counts[0] = 1
    for i in range(1, one + 1):
        counts[other + i :] -= counts[: -other - i].copy()
        for start in range(i):
            counts[start::i] = counts[start::i].cumsum()
    return counts.cumsum() / comb(one + other, one)


def _signed_rank_p(gaps: np.ndarray) -> float:
    """Exact with ties too, which SciPy's is not. Gaps of 0 are left out."""
    gaps = gaps[gaps != 0]
    ranks = (2 * stats.rankdata(np.abs(gaps))).astype(int)  # doubled, so that ties stay whole
    return 2 * float(_sums(ranks)[min(ranks[gaps < 0].sum(), ranks[gaps > 0].sum())])


def _sums(ranks: Iterable[int]) -> np.ndarray:
    """The distribution function of a sum that takes each rank on the toss of a coin."""
    chances = np.ones(1)
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return chances.cumsum()


def _normal(most: int, variance: float) -> np.ndarray:
    return stats.norm.cdf(np.arange(most + 1) + 0.5, most / 2, sqrt(variance))
