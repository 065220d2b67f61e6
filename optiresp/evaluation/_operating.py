"""Operating points: `sensitivity_at_90` is the best sensitivity with a specificity of 90% or more.

Both kinds are one question, since `specificity_at_N` is `sensitivity_at_N` with the classes and
the order of the scores swapped.
"""

import re
from dataclasses import dataclass
from math import sqrt

import numpy as np

_NAME = re.compile(r"(sensitivity|specificity)_at_(100|[1-9]?\d)")
EXAMPLES = ("sensitivity_at_90", "specificity_at_90")


@dataclass(frozen=True)
class OperatingPoint:
    gained: str  # the rate that is made as high as it can be
    percent: int  # that the other rate must reach

    @classmethod
    def named(cls, name: object) -> "OperatingPoint | None":
        found = _NAME.fullmatch(name) if isinstance(name, str) else None
        return cls(found[1], int(found[2])) if found else None

    @property
    def held(self) -> str:
        return "specificity" if self.gained == "sensitivity" else "sensitivity"

    @property
    def label(self) -> str:
        return f"{self.gained.capitalize()} at {self.percent}% {self.held}"

    def value(self, truth: np.ndarray, scores: np.ndarray) -> float:
        """Of the best cut-off for these very rows, with no interpolation between cut-offs."""
        gained, held = self._sides(truth, scores)
        return float(np.mean(gained > _bar(held, self.percent / 100)))

    def cut(self, truth: np.ndarray, scores: np.ndarray) -> float:
        """A cut-off at which new rows are expected to hold the percentage. It is no row's score.

        A new row passes the k-th of n sorted scores with chance 1 - k / (n + 1), so that of
        `value`, which is the k-th of n, would fall short on average.
        """
        gained, held = self._sides(truth, scores)
        bar = _bar(held, min(self.percent / 100 * (len(held) + 1) / len(held), 1.0))
        beyond = np.concatenate([each[each > bar] for each in (gained, held)])
        if np.isfinite(bar):
            cut = (bar + beyond.min()) / 2 if len(beyond) else bar + 1e-9
        else:
            cut = beyond.min() - 1e-9
        return float(cut if self.gained == "sensitivity" else -cut)

    def slopes(self, truth: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Each row's influence (Linnet, 1987). One class sets the cut-off, and the other is scored.

        What a shift of the cut-off costs is read from the curve, over the range in which the held
        rate is itself in doubt.
        """
        gained, held = self._sides(truth, scores)
        share = self.percent / 100
        reach = max(1.96 * sqrt(share * (1 - share) / len(held)), 1.5 / len(held))
        low, high = max(share - reach, 0.0), min(share + reach, 1.0)
        steep = np.mean(gained > _bar(held, low)) - np.mean(gained > _bar(held, high))
        caught, passed = (each > _bar(held, share) for each in (gained, held))
        slopes, scored = np.empty(len(truth)), truth == (self.gained == "sensitivity")
        slopes[scored] = (caught - caught.mean()) / len(gained)
        slopes[~scored] = -steep / (high - low) * (passed - passed.mean()) / len(held)
        return slopes

    def _sides(self, truth: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The scores of the class whose rate is gained, which should be high, and the other's."""
        if self.gained == "sensitivity":
            return scores[truth], scores[~truth]
        return -scores[~truth], -scores[truth]


def _bar(scores: np.ndarray, share: float) -> float:
    """The lowest level at or under which this share of the scores lies."""
    count = int(np.ceil(share * len(scores) - 1e-9))
    return float(np.partition(scores, count - 1)[count - 1]) if count else -np.inf
