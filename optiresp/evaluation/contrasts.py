"""One method against another: the difference, its interval, a p-value and a verdict.

`held_out` and `samples` estimate differences from each kind of evidence; `judge` turns a family
of them into contrasts. An interval is for its own difference alone. A p-value is corrected for
the whole family, so that the chance of any false `better` or `worse` is at most LEVEL.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf, nan
from typing import Literal, Protocol

import numpy as np
from scipy import special

from optiresp.evaluation.significance import LEVEL, holm

POWER = 0.8
Verdict = Literal["better", "worse", "equivalent", "undecided"]
Pair = tuple[int, int]  # the places of a method and of its reference


@dataclass(frozen=True)
class Estimate:
    """A method's score less its reference's. What the evidence cannot give is NaN."""

    difference: float
    low: float = nan
    high: float = nan
    p: float = nan  # two-sided, and not yet corrected
    error: float = nan  # the standard error behind `p`
    freedom: float = nan  # its degrees of freedom
    widest: float = inf  # that a difference can be
    leaning: int = 0  # the side that the test points to, if it is not a test of `difference`

    @classmethod
    def by_t(cls, difference: float, error: float, freedom: float) -> "Estimate":
        reach = float(special.stdtrit(freedom, 1 - LEVEL / 2)) * error
        size = abs(difference) / error if error else np.inf if difference else 0.0
        p = float(2 * special.stdtr(freedom, -size))
        return cls(difference, difference - reach, difference + reach, p, error, freedom)

    def reversed(self) -> "Estimate":
        """The reference's score less the method's."""
        gap, low, high = (0.0 - end for end in (self.difference, self.high, self.low))  # never -0
        return replace(self, difference=gap, low=low, high=high, leaning=-self.leaning)

    def no_surer_than(self, other: "Estimate") -> "Estimate":
        """The wider interval and the larger p-value of two estimates of one difference."""
        wider = other if other.high > self.high else self
        return replace(wider, p=max(self.p, other.p))


class Differences(Protocol):
    """Some evidence, able to estimate the difference between any two of its methods."""

    def __call__(self, method: int, against: int, /) -> Estimate: ...


@dataclass(frozen=True)
class Contrast:
    difference: float
    low: float
    high: float
    p: float  # corrected for the family by Holm's method
    verdict: Verdict
    error: float  # the standard error
    detectable: float  # the smallest true gap that would be found with a chance of POWER; or NaN


def judge(
    differences: Differences,
    pairs: Sequence[Pair],
    *,
    margin: float = 0.0,
    higher_is_better: bool = True,
) -> list[Contrast]:
    """A contrast for each pair. A pair that is asked for both ways round is one test.

    `equivalent` means that the whole interval lies within the margin. It comes first, since a
    difference that is sure but smaller than the margin does not matter.
    """
    if not pairs:
        return []
    asked = np.array(pairs)
    tests, of_pair = np.unique(np.sort(asked, axis=1), axis=0, return_inverse=True)
    found = _rows_of(differences, tests)
    found[:, 3] = holm(found[:, 3])
    gap, low, high, p, error, freedom, widest, leaning = found[of_pair.ravel()].T
    turned = asked[:, 0] > asked[:, 1]
    gap, low, high, leaning = np.where(
        turned,
        0.0 - np.array([gap, high, low, leaning]),  # never -0
        [gap, low, high, leaning],
    )
    low, high = np.clip([low, high], -widest, widest)
    with np.errstate(invalid="ignore"):
        side = np.where(leaning != 0, leaning, gap * ((low >= 0) | (high <= 0)))
        reach = sum(special.stdtrit(freedom, q) for q in (1 - LEVEL / 2 / len(tests), POWER))
        detectable = np.where(reach * error <= widest, reach * error, nan)
    sure = (p <= LEVEL) & (side != 0)
    verdicts = np.select(
        [(-margin <= low) & (high <= margin), sure & ((side > 0) == higher_is_better), sure],
        ["equivalent", "better", "worse"],
        "undecided",
    )
    columns = (gap, low, high, p, verdicts, error, detectable)
    return list(map(Contrast, *(column.tolist() for column in columns)))


def _rows_of(differences: Differences, pairs: np.ndarray) -> np.ndarray:
    """The fields of each pair's `Estimate`. Hundreds of methods make too many pairs to loop over.

    So evidence may have `_of_pairs`, which gives them all at once, less any trailing defaults.
    """
    if (of_pairs := getattr(differences, "_of_pairs", None)) is None:
        return np.array([[*vars(differences(*ends)).values()] for ends in pairs.tolist()], float)
    found = of_pairs(pairs)
    rows = np.tile([*vars(Estimate(nan)).values()], (len(pairs), 1))
    rows[:, : found.shape[1]] = found
    return rows
