"""Wilcoxon's two tests. Small samples get the exact distribution of their own tied ranks."""

from collections.abc import Iterable
from functools import lru_cache
from math import floor, sqrt
from typing import NamedTuple

import numpy as np
from scipy import special, stats

# Beyond these many values, the normal approximation serves, with its correction for ties.
_MOST_EXACT_RUNS, _MOST_EXACT_PAIRS = 25, 50
_MOST_SHIFTS = 250_000  # that are sorted; more are counted


class RankSum(NamedTuple):
    p: float
    delta: float  # Cliff's: 1 if all of the first sample is above the second, -1 if below


class SignedRank(NamedTuple):
    p: float
    above: float  # the sum of the ranks of the gaps above 0
    below: float

    @property
    def r(self) -> float:
        """The rank-biserial correlation."""
        return (self.above - self.below) / (self.above + self.below or 1)


def rank_sum(one: np.ndarray, other: np.ndarray) -> RankSum:
    """The two-sided test of two independent samples."""
    ranks = stats.rankdata(np.concatenate([one, other]))
    size, pairs = len(one), len(one) * len(other)
    wins = ranks[:size].sum() - size * (size + 1) / 2
    if ranks.min() == ranks.max():
        return RankSum(1.0, 0.0)
    if max(size, len(other)) > _MOST_EXACT_RUNS:
        error = sqrt(pairs * ranks.var(ddof=1) / len(ranks))
        tail = special.ndtr((0.5 - abs(wins - pairs / 2)) / error)
    else:
        doubled = (2 * ranks).astype(int)  # so that tied ranks stay whole
        chances, seen = _draws(tuple(sorted(doubled.tolist())), size), doubled[:size].sum()
        tail = min(chances[: seen + 1].sum(), chances[seen:].sum())
    return RankSum(min(2 * float(tail), 1.0), float(2 * wins / pairs - 1))


def shift_interval(one: np.ndarray, other: np.ndarray, level: float) -> tuple[float, float] | None:
    """The shifts that the rank-sum test does not reject; None if it can reject none."""
    size, total, pairs = len(one), len(one) + len(other), len(one) * len(other)
    if max(size, len(other)) > _MOST_EXACT_RUNS:
        reach = special.ndtri(level / 2) * sqrt(pairs * (total + 1) / 12)
        rejected = floor(pairs / 2 - 0.5 + reach) + 1
    else:
        chances = _draws(tuple(range(1, total + 1)), size)[size * (size + 1) // 2 :]
        rejected = int((chances.cumsum() <= level / 2).sum())
    if rejected < 1:
        return None
    return _shift(one, other, rejected), 0.0 - _shift(other, one, rejected)


def signed_rank(gaps: np.ndarray) -> SignedRank:
    """The two-sided test of paired differences. Gaps of 0 are left out."""
    gaps = gaps[gaps != 0]
    ranks = stats.rankdata(np.abs(gaps))
    above, below = float(ranks[gaps > 0].sum()), float(ranks[gaps < 0].sum())
    if len(gaps) > _MOST_EXACT_PAIRS:
        tail = special.ndtr(-abs(above - below) / sqrt(ranks @ ranks))
    else:
        tail = _tosses((2 * ranks).astype(int))[round(2 * min(above, below))]
    return SignedRank(min(2 * float(tail), 1.0), above, below)


def centre_interval(gaps: np.ndarray, level: float) -> tuple[float, float] | None:
    """The centres that the signed-rank test does not reject; None if it can reject none."""
    rejected = int((_tosses(range(1, len(gaps) + 1)) <= level / 2).sum())
    means = np.sort(np.add.outer(gaps, gaps)[np.triu_indices(len(gaps))] / 2)
    return (float(means[rejected - 1]), float(means[-rejected])) if rejected else None


@lru_cache(maxsize=256)
def _draws(ranks: tuple[int, ...], size: int) -> np.ndarray:
    """The chance of each sum, when `size` of the ranks are drawn at random."""
    ways = np.zeros((size + 1, sum(ranks) + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return ways[size] / ways[size].sum()


def _tosses(ranks: Iterable[int]) -> np.ndarray:
    """The distribution function of a sum that takes each rank on the toss of a coin."""
    chances = np.ones(1)
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return chances.cumsum()


def _shift(one: np.ndarray, other: np.ndarray, place: int) -> float:
    """The `place`-th smallest of all the differences, without listing them if they are many."""
    if len(one) * len(other) <= _MOST_SHIFTS:
        return float(np.partition(np.subtract.outer(one, other), place - 1, None)[place - 1])
    one, other = np.sort(one), np.sort(other)[::-1]  # so each row of differences rises
    rows, rng = np.arange(len(one)), np.random.default_rng(0)
    first, last = np.zeros(len(one), int), np.full(len(one), len(other))
    while True:  # quickselect: the answer is in columns first to last of some row
        row = rng.choice(rows, p=(last - first) / (last - first).sum())
        pivot = one[row] - other[(first[row] + last[row]) // 2]
        under, up_to = (_count(one, other, pivot, below) for below in (np.less, np.less_equal))
        if place <= under.sum():
            last = under
        elif place > up_to.sum():
            first = up_to
        else:
            return float(pivot)


def _count(one: np.ndarray, other: np.ndarray, pivot: float, below: np.ufunc) -> np.ndarray:
    """How many of each row's differences are below the pivot, by bisecting all rows at once."""
    count = np.zeros(len(one), int)
    for power in reversed(range(len(other).bit_length())):
        further = np.minimum(count + 2**power, len(other))
        count = np.where(below(one - other[further - 1], pivot), further, count)
    return count
