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
    tests = {ends: differences(*ends) for ends in dict.fromkeys((min(p), max(p)) for p in pairs)}
    corrected = dict(zip(tests, holm([test.p for test in tests.values()]).tolist(), strict=True))
    contrasts = []
    for method, against in pairs:
        ends = (min(method, against), max(method, against))
        found = tests[ends].reversed() if method > against else tests[ends]
        gap, p = found.difference, corrected[ends]
        low, high = np.clip([found.low, found.high], -found.widest, found.widest).tolist()
        side = found.leaning or gap * (low >= 0 or high <= 0)
        verdict: Verdict = "undecided"
        if -margin <= low and high <= margin:
            verdict = "equivalent"
        elif p <= LEVEL and side:
            verdict = "better" if (side > 0) == higher_is_better else "worse"
        reach = special.stdtrit(found.freedom, [1 - LEVEL / 2 / len(tests), POWER]).sum()
        detectable = reach * found.error if reach * found.error <= found.widest else nan
        contrasts.append(Contrast(gap, low, high, p, verdict, found.error, detectable))
    return contrasts
