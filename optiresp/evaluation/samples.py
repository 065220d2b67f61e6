"""Differences between methods that have one number for each run, or for each data set."""

from collections.abc import Sequence
from dataclasses import replace
from math import hypot, nan, sqrt

import numpy as np
from numpy.typing import ArrayLike

from optiresp.evaluation._ranks import centre_interval, rank_sum, shift_interval, signed_rank
from optiresp.evaluation.contrasts import Differences, Estimate
from optiresp.evaluation.significance import LEVEL
from optiresp.evaluation.spread import deviation


def paired_runs(values: ArrayLike, *, resolution: float = 0.0) -> Differences:
    """The paired t-test. `values` is (runs, methods), such as the fitness that searches reached.

    A few runs can show the very same gap by luck, and the test then has no spread to go on.
    `resolution`, the step in which the values move, stands in for it.
    """
    table = np.asarray(values, dtype=float)

    def estimate(method: int, against: int) -> Estimate:
        gaps = table[:, method] - table[:, against]
        gaps = gaps[np.isfinite(gaps)]
        if len(gaps) < 2:
            return Estimate(float(gaps[0]) if len(gaps) else nan)
        return _by_t(gaps, resolution)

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
        gap = float(one.mean() - other.mean())
        error = hypot(deviation(one) / sqrt(len(one)), deviation(other) / sqrt(len(other)))
        by_t = Estimate.by_t(gap, error, min(len(one), len(other)) - 1) if error else Estimate(gap)
        test = rank_sum(one, other)
        return _by_ranks(by_t, test.p, test.delta, shift_interval(one, other, LEVEL))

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
        if 2.0 ** (1 - len(gaps)) * tests <= LEVEL:
            test = signed_rank(gaps)
            joint = _by_ranks(_by_t(gaps, 0.0), test.p, test.r, centre_interval(gaps, LEVEL))
        else:
            # A few sets can agree by luck, but their mean is no surer than their own errors allow.
            error = sqrt(np.nansum([each.error**2 for each in found])) / len(gaps)
            joint = _by_t(gaps, error * sqrt(len(gaps)))
            if error:
                joint = joint.no_surer_than(Estimate.by_t(joint.difference, error, np.inf))
        return replace(joint, widest=max(each.widest for each in found))

    return estimate


def _by_t(gaps: np.ndarray, otherwise: float) -> Estimate:
    """Gaps that are all the same take the deviation `otherwise`; with none, they show nothing."""
    mean, spread = float(gaps.mean()), deviation(gaps)
    if spread <= 1e-9 * abs(mean) and not (spread := otherwise):
        return Estimate(mean)
    return Estimate.by_t(mean, spread / sqrt(len(gaps)), len(gaps) - 1)


def _by_ranks(by_t: Estimate, p: float, side: float, ends: tuple[float, float] | None) -> Estimate:
    """With Hodges and Lehmann's interval, stretched if need be to hold the difference of means."""
    if ends is None:
        return replace(by_t, p=p)
    (low, high), gap = ends, by_t.difference
    if p <= LEVEL and low < 0 < high:  # ties can leave in the interval what the test rejects
        low, high = (0.0, high) if side > 0 else (low, 0.0)
    return replace(by_t, low=min(low, gap), high=max(high, gap), p=p)
