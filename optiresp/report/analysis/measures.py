"""How each metric, time and fitness is named, scaled and printed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from optiresp.evaluation.metrics import METRICS
from optiresp.evaluation.spread import deviation
from optiresp.report.table import Number
from optiresp.study.method import Method

_TIMES = {
    "seconds": "Time",
    "search_seconds": "Search time",
    "fit_seconds": "Training time",
    "predict_seconds": "Prediction time",
}


@dataclass(frozen=True)
class Measure:
    name: str
    label: str
    higher_is_better: bool
    unit: str = ""
    style: str = ".4g"

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def words(self) -> str:
        """The label as it stands inside a sentence."""
        return self.label[0].lower() + self.label[1:] if self.label[1:2].islower() else self.label

    @property
    def scale(self) -> int:
        return 100 if self.unit == "%" else 1

    @property
    def sign(self) -> int:
        return 1 if self.higher_is_better else -1

    def number(self, value: float, *, signed: bool = False) -> Number:
        return Number(value * self.scale, style="+" * signed + self.style)

    def text(self, value: float) -> str:
        return f"{self.number(value)}{'%' if self.unit == '%' and not np.isnan(value) else ''}"

    def gap_text(self, value: float) -> str:
        return f"{self.number(abs(value))}{' points' if self.unit == '%' else ''}"


def measure(name: str, method: Method | None = None) -> Measure:
    """`method` says what `best_value` means, and which way is better."""
    if name in METRICS:
        metric = METRICS[name]
        unit, style = ("%", ".1f") if metric.percent else ("", ".3f")
        return Measure(name, metric.label, metric.higher_is_better, unit, style)
    if name in _TIMES:
        return Measure(name, _TIMES[name], False, "s", ".2f")
    if name == "mean_rank":
        return Measure(name, "Mean rank", False, style=".2f")
    if name == "aocc":
        return Measure(name, "AOCC", True, style=".4f")
    if method and method.objectives == ["error"]:
        return Measure(name, "Error", False)
    label = "Final fitness" if method and method.model else "Final value"
    return Measure(name, label, bool(method and method.directions[0] == "maximise"))


def fitness_words(objective: str) -> str:
    """`1 - auc` as `1 - AUC`."""
    return re.sub(r"\w+", lambda w: measure(w[0]).words if w[0] in METRICS else w[0], objective)


def mean_and_spread(values: np.ndarray) -> tuple[float, float]:
    """The mean and standard deviation of the values that are defined."""
    defined = values[np.isfinite(values)]
    mean = float(defined.mean()) if len(defined) else nan
    return mean, deviation(defined)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str], *, most: int = 6) -> str:
    """`a, b and c`; a long list ends with the number left over."""
    words = list(map(format, words))  # a Name's form for readers
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def span(values: list[int]) -> str:
    low, high = min(values), max(values)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"
