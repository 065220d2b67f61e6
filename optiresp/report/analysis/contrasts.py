"""Each method against the study's references: what contrasts.csv holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from math import comb

import numpy as np
import pandas as pd

from optiresp.evaluation.contrasts import Contrast, Differences, Estimate, judge
from optiresp.evaluation.samples import across_sets
from optiresp.evaluation.significance import LEVEL
from optiresp.report.analysis.comparison import Comparison, on_problems
from optiresp.report.analysis.differences import basis_of, margin_of, scored, terms
from optiresp.report.analysis.evidence import Evidence
from optiresp.report.analysis.measures import Measure
from optiresp.study.method import Method
from optiresp.study.record.results import Results

UNTUNED = "untuned"
ALL = "all"
COLUMNS = ["dataset", "method", "against", "metric", "difference", "low", "high", "p", "verdict"]


@dataclass(frozen=True)
class Row:
    method: Method
    against: Method
    found: Contrast


@dataclass(frozen=True)
class Contrasts:
    """One family: a measure on a data set. The chance of any false claim in it is 5%."""

    dataset: str
    measure: Measure
    margin: float
    rows: list[Row]  # by reference, then in the study's order
    unit: str  # what the runs are: fold, run, problem or data set
    runs: int
    subjects: int = 0  # held out
    estimates: dict[tuple[str, str], Estimate] = field(default_factory=dict)  # before correction

    @property
    def references(self) -> list[Method]:
        return list({row.against.name: row.against for row in self.rows}.values())

    def against(self, reference: Method) -> list[Row]:
        """The best first."""
        rows = [row for row in self.rows if row.against.name == reference.name]
        return sorted(rows, key=lambda row: -self.measure.sign * row.found.difference)

    @property
    def tests(self) -> int:
        return _tests([(row.method, row.against) for row in self.rows])

    @property
    def fewest_runs(self) -> int:
        """With which a test on ranks can pass the correction."""
        orders = (lambda n: comb(2 * n, n)) if self.unit == "run" else (lambda n: 2**n)
        return next(n for n in count(2) if 2 * self.tests / orders(n) <= LEVEL)


def reference_names(results: Results) -> list[str]:
    """`against`, or else whichever of untuned and random there is; then covariates-alone."""
    alone = [method.name for method in results.methods if method.covariates_only]
    named = results.settings.get("against") or []
    if named:
        return list(dict.fromkeys([*([named] if isinstance(named, str) else named), *alone]))
    usual = [m.name for n in (UNTUNED, "random") for m in results.methods if m.name.lower() == n]
    return usual + alone


def contrast(evidence: Evidence, shown: Measure) -> Contrasts | None:
    """Every leak-free method against each reference on the same splits; None if there is none."""
    results, methods = evidence.results, scored(evidence, evidence.methods, shown)
    pairs = [p for p in _pairs(results, methods) if terms(p[0], shown) == terms(p[1], shown)]
    if not pairs:
        return None

    def estimate(method: int, against: int) -> Estimate:
        basis = basis_of(evidence, shown, methods[against])
        return basis.estimate(methods[method].name, methods[against].name)

    basis = basis_of(evidence, shown, pairs[0][1])
    name, margin = (results.data or {}).get("name", ""), margin_of(results, shown)
    rows = _judged(estimate, methods, pairs, shown, margin)
    estimates = {(m.name, a.name): estimate(methods.index(m), methods.index(a)) for m, a in pairs}
    return Contrasts(
        name, shown, margin, rows, evidence.unit, basis.runs, basis.subjects, estimates
    )


def contrast_on_problems(results: Results, ranked: Comparison) -> Contrasts | None:
    """A benchmark's contrasts are of mean ranks, and each problem counts as a data set does."""
    methods = ranked.methods
    pairs = _pairs(results, [method for method in results.methods if method in methods])
    if not pairs:
        return None
    shown = Measure("mean_rank", "Mean rank", False, style=".2f")
    rows = _judged(ranked.differences or on_problems(ranked.scores), methods, pairs, shown, 0.0)
    return Contrasts("", shown, 0.0, rows, "problem", ranked.runs)


def join(sets: Sequence[Contrasts]) -> Contrasts:
    """One measure's contrasts over several data sets."""
    named = {(r.method.name, r.against.name): (r.method, r.against) for s in sets for r in s.rows}
    by_name = {method.name: method for pair in named.values() for method in pair}
    methods = list(by_name.values())
    pairs = [(by_name[method], by_name[against]) for method, against in named]

    def within(one: Contrasts) -> Differences:
        def estimate(method: int, against: int) -> Estimate:
            ends = methods[method].name, methods[against].name
            if ends in one.estimates:
                return one.estimates[ends]
            return one.estimates.get(ends[::-1], Estimate(np.nan)).reversed()

        return estimate

    shown, margin = sets[0].measure, sets[0].margin
    differences = across_sets([within(one) for one in sets], tests=_tests(pairs))
    rows = _judged(differences, methods, pairs, shown, margin)
    return Contrasts(ALL, shown, margin, rows, "data set", len(sets))


def as_rows(families: Sequence[Contrasts]) -> pd.DataFrame:
    """With the columns of contrasts.csv."""
    rows = [
        [family.dataset, row.method.name, row.against.name, family.measure.name]
        + [getattr(row.found, name) for name in COLUMNS[4:]]
        for family in families
        for row in family.rows
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _pairs(results: Results, methods: Sequence[Method]) -> list[tuple[Method, Method]]:
    references = [m for name in reference_names(results) for m in methods if m.name == name]
    return [(m, against) for against in references for m in methods if m.name != against.name]


def _tests(pairs: Sequence[tuple[Method, Method]]) -> int:
    return len({frozenset((method.name, against.name)) for method, against in pairs})


def _judged(
    differences: Differences,
    methods: Sequence[Method],
    pairs: Sequence[tuple[Method, Method]],
    shown: Measure,
    margin: float,
) -> list[Row]:
    place = {method.name: place for place, method in enumerate(methods)}
    places = [(place[method.name], place[against.name]) for method, against in pairs]
    found = judge(differences, places, margin=margin, higher_is_better=shown.higher_is_better)
    return [Row(*pair, each) for pair, each in zip(pairs, found, strict=True)]
