"""A comparison as tables: intervals and ranks, and the pairwise tests."""

import numpy as np

from optiresp.evaluation import significance
from optiresp.report.analysis.comparison import CONFIDENCE, Comparison, verdict
from optiresp.report.analysis.evidence import BASELINE
from optiresp.report.analysis.measures import counted
from optiresp.report.table import Cell, Number, Section, Table

_MOST_METHODS = 14
TESTS = {
    "fold": ("paired t-test with Nadeau and Bengio's correction for overlapping training folds",
             "Cohen's d"),
    "run": ("Wilcoxon rank-sum test", "Cliff's delta"),
    "problem": ("Wilcoxon signed-rank test on each problem's ranks", "Rank-biserial r"),
}  # fmt: skip


def ranks_table(comparison: Comparison, name: str, title: str, section: Section) -> Table:
    shown, design = comparison.measure, comparison.design
    ranks = significance.mean_ranks(comparison.merits)
    rows: list[list[Cell]] = [
        [method.name, *map(shown.number, values), Number(rank, style=".2f"), int(beaten)]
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
    notes = [f"Confidence intervals of the mean over {counted(comparison.runs, design.unit)}"]
    notes[0] += f"{corrected}. Rank 1 is the best."
    statistic, p = significance.friedman(comparison.merits, design)
    if not np.isnan(p):
        notes.append(
            f"Friedman's test{corrected}: chi-squared({len(ranks) - 1}) = {statistic:.2f}, "
            f"p = {p:.2g}."
        )
    notes += [" ".join(verdict(comparison)), *comparison.left_out]
    header = ["Method", shown.heading, f"{CONFIDENCE} from", "to", "Mean rank", "Methods beaten"]
    title = title or f"Intervals and mean ranks: {shown.words}"
    return Table(name, title, header, rows, notes, section=section)


def pairs_table(comparison: Comparison, name: str) -> Table | None:
    pairs, shown = comparison.pairs, comparison.measure
    if not len(pairs.p):
        return None
    test, effect = TESTS[comparison.design.unit]
    notes = [
        f"The {test}, with Holm's correction for all {counted(len(pairs.p), 'pair')}. "
        "A positive effect favours the first method."
    ]
    places = np.arange(len(pairs.p))
    if len(comparison.methods) > _MOST_METHODS:
        places = places[pairs.first == 0]
        notes.append("Only the pairs that include the best mean are listed.")
    if comparison.baseline is not None:
        score = shown.text(comparison.baseline.mean())
        notes.append(f"The majority-class baseline's {shown.words} is {score}.")
    rows: list[list[Cell]] = [
        [
            comparison.methods[pairs.first[place]].name,
            comparison.methods[pairs.second[place]].name,
            shown.number(shown.sign * pairs.difference[place], signed=True),
            Number(pairs.effect[place], style=".2f"),
            Number(pairs.p[place], style="#.2g"),
            Number(pairs.adjusted[place], style="#.2g"),
            "yes" if holds else "no",
        ]
        for place, holds in zip(places, pairs.holds[places], strict=True)
    ]
    difference = "Difference (points)" if shown.unit == "%" else "Difference"
    header = ["Method", "Against", difference, effect, "p", "Holm p", "Holds"]
    return Table(name, f"Pairwise tests: {shown.words}", header, rows, notes, 2, "statistics")
