"""A method's held-out verdicts, taken together as a clinical report takes them."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd

from optiresp.evaluation._clinical import Line, calibration_line, interval_of
from optiresp.evaluation.intervals import Interval
from optiresp.evaluation.metrics import positions
from optiresp.report.analysis.evidence import Evidence
from optiresp.study.file.views import FigureSpec
from optiresp.study.fitting._covariates import is_numeric, numbers_in, words_in
from optiresp.study.method import Method
from optiresp.study.record._listening import Mistake, method_shown, read_listening, worst_errors

UNKNOWN = "unknown"
FEWEST = 10  # subjects of each class, for a curve or a slope to mean anything
_MOST_LEVELS, _FEW_NUMBERS, _RANGES = 12, 5, 3


@dataclass(frozen=True)
class Verdicts:
    """A row for each prediction, over all folds and repeats."""

    rows: pd.DataFrame
    subjects: np.ndarray
    labels: np.ndarray
    predicted: np.ndarray
    probabilities: np.ndarray
    classes: list[str]
    positive: str | None

    def among(self, kept: np.ndarray) -> Self:
        names = ("rows", "subjects", "labels", "predicted", "probabilities")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})

    def interval(self, metric: str) -> Interval:
        rows = (self.subjects, self.labels, self.predicted, self.probabilities)
        return interval_of(metric, *rows, self.classes, self.positive)

    @property
    def truth(self) -> np.ndarray:
        return self.labels == self.classes.index(self.positive or "")

    @property
    def risks(self) -> np.ndarray:
        return self.probabilities[:, self.classes.index(self.positive or "")]

    @cached_property
    def line(self) -> Line | None:
        """None unless there are two classes, with enough of each."""
        if not self.positive or not np.isfinite(self.risks).all():
            return None
        sizes = [len(np.unique(self.subjects[side])) for side in (self.truth, ~self.truth)]
        enough = min(sizes) >= FEWEST
        return calibration_line(self.truth, self.risks, self.subjects) if enough else None


class Clinic:
    """`method` is the exported one, or the one that would be; None until a run has finished."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.results = evidence, evidence.results
        scored = evidence.classifier and not self.results.sets and len(self.results.predictions)
        self.method = method_shown(self.results) if scored else None
        self.noun = "subject" if self.results.settings.get("unit") == "subject" else "item"
        self._verdicts: dict[str, Verdicts] = {}

    def verdicts(self, method: Method) -> Verdicts:
        if method.name not in self._verdicts:
            rows, classes = self.evidence.predictions(method), self.results.classes
            self._verdicts[method.name] = Verdicts(
                rows,
                self.evidence.subject_numbers.loc[rows.index].to_numpy(),
                positions(rows["label"].to_numpy(str), classes),
                positions(rows["predicted"].to_numpy(str), classes),
                rows[[f"p_{name}" for name in classes]].to_numpy(float),
                classes,
                self.evidence.positive,
            )
        return self._verdicts[method.name]

    def steps(self, method: Method, key: str) -> list[Any]:
        """What each fold recorded under `key`, of the steps that follow the model."""
        found = ((each or {}).get("steps", {}) for each in self.evidence.runs(method)["details"])
        return [steps[key] for steps in found if steps.get(key) is not None]

    def shown_in(self, spec: FigureSpec) -> Method | None:
        asked = spec.select(self.results.methods) if spec.picks else None
        return method_shown(self.results, asked) if asked and self.method else self.method

    @cached_property
    def mistakes(self) -> list[Mistake]:
        return worst_errors(self.results, self.method) if self.method else []

    @cached_property
    def listening(self) -> dict[str, Any]:
        return read_listening(self.results.folder)

    def occlusion(self, spec: FigureSpec) -> dict[str, Any] | None:
        method = self.shown_in(spec)
        wanted = (spec.request, method and method.name)
        stored = self.listening["occlusions"]
        return next((each for each in stored if (each["request"], each["method"]) == wanted), None)

    @cached_property
    def people(self) -> pd.Index:
        """The rows of `items` that this report is about: with `test_on`, only the tested ones."""
        items = self.results.items
        if (self.results.data or {}).get("trained_on"):
            return items.index[items["item"].isin(self.results.predictions["item"])]
        return items.index


def groups_of(cells: list[str]) -> pd.Categorical:
    """Each cell's group: its text, or for numbers one of three ranges of about equal size."""
    if (
        is_numeric(cells)
        and len(set(numbers_in(cells)[~np.isnan(numbers_in(cells))])) > _FEW_NUMBERS
    ):
        return _ranges(numbers_in(cells))
    words = words_in(cells)
    spelt = dict(zip(words[::-1], cells[::-1], strict=True)) | {"": UNKNOWN}
    names = pd.Series(words, dtype=object).map(spelt)
    if is_numeric(cells):
        names = pd.Series([UNKNOWN if np.isnan(v) else f"{v:g}" for v in numbers_in(cells)])
    sizes = names[names != UNKNOWN].value_counts()
    kept = sorted(sizes.index[: _MOST_LEVELS - (len(sizes) > _MOST_LEVELS)], key=_in_order)
    others = f"{len(sizes) - len(kept)} others"
    names = names.where(names.isin([*kept, UNKNOWN]), others)
    return pd.Categorical(names, dict.fromkeys([*kept, others, UNKNOWN])).remove_unused_categories()


def _in_order(name: str) -> tuple[float, str]:
    return float(np.nan_to_num(numbers_in([name])[0])), name.casefold()


def _ranges(values: np.ndarray) -> pd.Categorical:
    known = values[~np.isnan(values)]
    exact = np.quantile(known, np.arange(1, _RANGES) / _RANGES, method="higher")
    # Cuts are rounded to a tenth or so of the spread, as a paper would give them.
    digits = 1 - int(np.floor(np.log10(np.ptp(exact) or np.ptp(known))))
    cuts = [cut for cut in np.unique(exact.round(digits)) if cut > known.min()]
    cuts = cuts or [known[known > known.min()].min()]
    shown = [f"{cut:.10g}" for cut in cuts]
    between = [f"{low} to under {high}" for low, high in pairwise(shown)]
    names = [f"under {shown[0]}", *between, f"{shown[-1]} or more", UNKNOWN]
    codes = np.where(np.isnan(values), len(names) - 1, np.digitize(values, cuts))
    return pd.Categorical.from_codes(codes, pd.Index(names)).remove_unused_categories()
