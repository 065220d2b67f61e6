"""A comparison as tables: intervals and ranks, and the pairwise tests."""

import numpy as np

from optiresp.evaluation import significance
from optiresp.evaluation.contrasts import Contrast
from optiresp.evaluation.metrics import METRICS
from optiresp.report.analysis.comparison import CONFIDENCE, Comparison, verdict
from optiresp.report.analysis.evidence import BASELINE
from optiresp.report.analysis.measures import Measure, counted
from optiresp.report.analysis.names import name_of
from optiresp.report.table import Cell, Number, Section, Table

_MOST_METHODS = 14
# Each design's test, and the effect size that `Comparison.pairs` gives.
TESTS = {
    "fold": ("paired test that joins the variance over held-out subjects (Bayle et al., 2020) "
             "with that between runs", "Cohen's d"),
    "run": ("Wilcoxon rank-sum test", "Cliff's delta"),
    "problem": ("Wilcoxon signed-rank test on the mean errors", "Rank-biserial r"),
    "data set": ("Wilcoxon signed-rank test over the data sets, or the t-test if they are too few",
                 "Rank-biserial r"),
}  # fmt: skip
# Where an interval is not simply that of the test.
_INTERVALS = {
    "run": ["The interval is Hodges and Lehmann's, widened to hold the difference of the means."],
    "problem": [
        "The interval is Student's, of the difference in rank over the problems. The test uses the "
        "two methods' errors alone, so the other methods do not bear on it."
    ],
}


def described(unit: str, shown: Measure) -> str:
    """The test of this measure, over folds, runs or problems."""
    if unit == "problem" and "rank" not in shown.name:
        return "Wilcoxon signed-rank test over the problems"
    plain = unit == "fold" and shown.name not in METRICS
    return "paired t-test over folds" if plain else TESTS[unit][0]


def _about_intervals(unit: str, shown: Measure) -> list[str]:
    return _INTERVALS.get("run" if unit == "problem" and "rank" not in shown.name else unit, [])


def ranks_table(comparison: Comparison, name: str, title: str, section: Section) -> Table:
    shown, design = comparison.measure, comparison.design
    ranks = significance.mean_ranks(comparison.merits)
    rows: list[list[Cell]] = [
        [name_of(method), *map(shown.number, values), Number(rank, style=".2f"), int(beaten)]
        for method, *values, rank, beaten in zip(
            comparison.methods,
            comparison.means,
            *comparison.intervals(),
            ranks,
            comparison.beats.sum(axis=1),
            strict=True,
        )
    ]
    if comparison.baseline is not None:
        rows.append([BASELINE, shown.number(comparison.baseline.mean()), "", "", "", ""])
    corrected = ", corrected for overlapping training folds" * (design.unit == "fold")
    notes = [f"Confidence intervals of the mean over {counted(comparison.runs, comparison.unit)}"]
    if comparison.interval_of:
        corrected = ": Wilson's, from the variance over held-out subjects and that between runs"
    several = len(comparison.methods) > 1
    notes[0] += f"{corrected}."
    notes[0] += " Two can overlap though their methods differ. Rank 1 is the best." * several
    statistic, p = significance.friedman(comparison.merits)
    if design.unit != "fold" and not np.isnan(p):
        notes.append(
            f"Friedman's test: chi-squared({len(ranks) - 1}) = {statistic:.2f}, p = {p:.2g}."
        )
    notes += [" ".join(verdict(comparison)), *comparison.left_out]
    header = ["Method", shown.heading, f"{CONFIDENCE} from", "to", "Mean rank", "Methods beaten"]
    title = title or f"Intervals and mean ranks: {shown.words}"
    return Table(name, title, header, rows, notes, section=section)


def pairs_table(comparison: Comparison, name: str) -> Table | None:
    pairs, shown = comparison.judged, comparison.measure
    if not pairs:
        return None
    test = described(comparison.unit, shown)
    notes = [
        f"The method's {shown.words} less the other's, by the {test}.",
        *_about_intervals(comparison.unit, shown),
        verdict_note(shown, comparison.margin, f"all {counted(len(pairs), 'pair')}"),
    ]
    if len(comparison.methods) > _MOST_METHODS:
        pairs = {ends: found for ends, found in pairs.items() if ends[0] == 0}
        notes.append("Only the pairs that include the best mean are listed.")
    if comparison.baseline is not None:
        score = shown.text(comparison.baseline.mean())
        notes.append(f"The majority-class baseline's {shown.words} is {score}.")
    rows: list[list[Cell]] = [
        [*(name_of(comparison.methods[end]) for end in ends), *difference_cells(found, shown)]
        for ends, found in pairs.items()
    ]
    header = ["Method", "Against", *difference_header(shown)]
    return Table(name, f"All pairs: {shown.words}", header, rows, notes, 2, "statistics")


def difference_header(shown: Measure) -> list[str]:
    difference = "Difference (points)" if shown.unit == "%" else "Difference"
    return [difference, f"{CONFIDENCE} from", "to", "Holm p", "Verdict"]


def difference_cells(found: Contrast, shown: Measure) -> list[Cell]:
    ends = [shown.number(value, signed=True) for value in (found.difference, found.low, found.high)]
    return [*ends, Number(found.p, style=".3f", least=0.001), found.verdict]


def verdict_note(shown: Measure, margin: float, tests: str) -> str:
    within = f" Equivalent: the interval lies within {shown.gap_text(margin)} of zero."
    return (
        f"Better or worse: p is at most {significance.LEVEL} after Holm's correction for {tests}. "
        f"The intervals are not corrected.{within * bool(margin)}"
    )
