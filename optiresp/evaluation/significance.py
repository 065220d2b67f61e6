"""Whether methods differ by more than noise, with the chance of any false claim held at LEVEL.

Scores are a matrix with a row a run and a column a method. How the runs relate decides the test:

- Folds of one data set share training rows, so their scores vary less than fresh data would.
  Every variance is widened by Nadeau and Bengio's (2003) correction. Repeats test the same rows
  again, so they add degrees of freedom but, unlike in that paper, do not narrow the variance.
- Runs of an objective are independent and often heavy-tailed: the rank-sum test.
- Benchmark problems are independent, but on scales of their own: the signed-rank test.
"""

from dataclasses import dataclass
from math import comb, nan, sqrt
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from optiresp.evaluation._ranks import rank_sum, signed_rank

LEVEL = 0.05


@dataclass(frozen=True)
class Design:
    """How the rows of a score matrix came about."""

    unit: Literal["fold", "run", "problem"]
    overlap: float = 0.0  # of folds: test rows over training rows
    resolution: float = 0.0  # of folds: the step that one test row makes in a score

    def effective(self, runs: int) -> float:
        """The number of independent runs that would say as much as these."""
        # Counting every repeat let equal methods differ in up to 9% of simulated studies.
        disjoint = min(runs, 1 + 1 / self.overlap) if self.overlap else runs
        return 1 / (1 / disjoint + self.overlap)


@dataclass(frozen=True)
class Pairs:
    """Every pair of methods, as arrays of equal length. Differences are first minus second."""

    first: np.ndarray
    second: np.ndarray
    difference: np.ndarray
    effect: np.ndarray  # Cohen's d for folds; otherwise from -1 to 1, by ranks
    p: np.ndarray
    adjusted: np.ndarray  # by Holm's method

    @property
    def holds(self) -> np.ndarray:
        return self.adjusted <= LEVEL


def margin(scores: ArrayLike, design: Design) -> np.ndarray:
    """Half the width of the confidence interval of each column's mean; NaN for a single run."""
    values = np.asarray(scores, dtype=float)
    runs = len(values)
    if runs < 2:
        return np.full(values.shape[1:], nan)
    error = _deviation(values, design) / sqrt(design.effective(runs))
    return stats.t.isf(LEVEL / 2, runs - 1) * error


def corrected_t(differences: ArrayLike, design: Design) -> np.ndarray:
    """The two-sided p-value of each column of paired differences."""
    values = np.asarray(differences, dtype=float)
    runs = len(values)
    if runs < 2:
        return np.full(values.shape[1:], nan)
    size = np.abs(values.mean(axis=0)) * sqrt(design.effective(runs))
    return 2 * stats.t.sf(_divide(size, _deviation(values, design)), runs - 1)


def holm(p: ArrayLike) -> np.ndarray:
    """Holm's step-down adjustment. A NaN stays NaN, and still counts as a test."""
    values = np.asarray(p, dtype=float)
    order = np.argsort(values)
    adjusted = np.empty_like(values)
    adjusted[order] = np.maximum.accumulate(values[order] * np.arange(len(values), 0, -1))
    return np.minimum(adjusted, 1)


def mean_ranks(scores: ArrayLike) -> np.ndarray:
    """Each method's mean rank over the runs; the highest score has rank 1."""
    return stats.rankdata(-np.asarray(scores, dtype=float), axis=1).mean(axis=0)


def friedman(scores: ArrayLike, design: Design | None = None) -> tuple[float, float]:
    """Friedman's statistic, corrected for ties and for overlapping folds, and its p-value."""
    ranks = stats.rankdata(np.asarray(scores, dtype=float), axis=1)
    runs, methods = ranks.shape
    if runs < 2 or methods < 2:
        return nan, nan
    centred = ranks - (methods + 1) / 2
    if not centred.any():
        return 0.0, 1.0
    agreement = (centred.mean(axis=0) ** 2).sum() / (centred**2).sum(axis=1).mean()
    statistic = (design.effective(runs) if design else runs) * (methods - 1) * agreement
    return float(statistic), float(stats.chi2.sf(statistic, methods - 1))


def compare_pairs(scores: ArrayLike, design: Design) -> Pairs:
    """Test every pair of columns."""
    values = np.asarray(scores, dtype=float)
    first, second = np.triu_indices(values.shape[1], 1)
    one, other = values[:, first], values[:, second]
    gaps = one - other
    if len(values) < 2 or not len(first):
        p = effect = np.full(len(first), nan)
    elif design.unit == "fold":
        p, effect = corrected_t(gaps, design), _divide(gaps.mean(axis=0), _deviation(gaps, design))
    elif design.unit == "run":
        p, effect = np.array([rank_sum(*pair) for pair in zip(one.T, other.T, strict=True)]).T
    else:
        p, effect = np.array([(test.p, test.r) for test in map(signed_rank, gaps.T)]).T
    return Pairs(first, second, gaps.mean(axis=0), effect, p, holm(p))


def fewest_runs(methods: int, design: Design) -> int:
    """The fewest runs with which even the clearest difference can be shown."""
    if design.unit == "fold":
        return 5  # by convention: a spread from fewer folds is itself mostly noise
    level = LEVEL / max(comb(methods, 2), 1)
    runs = 2
    while 2 / (comb(2 * runs, runs) if design.unit == "run" else 2**runs) > level:
        runs += 1
    return runs


def _deviation(values: np.ndarray, design: Design) -> np.ndarray:
    # Scores move in steps, so a few folds can agree exactly by luck. That is not certainty.
    return np.maximum(values.std(axis=0, ddof=1), design.resolution)


def _divide(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(above == 0, 0.0, above / below)
