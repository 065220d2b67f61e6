"""A benchmark study's tables: ranks, wins, origin bias, and each function's errors."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import rankdata

from optiresp.report.analysis.benchmark_errors import BIAS_LIMIT, FEWEST_TESTED_RUNS, SOLVED, Errors
from optiresp.report.analysis.comparison import AT_LEVEL
from optiresp.report.analysis.measures import counted, mean_and_spread
from optiresp.report.analysis.names import name_of
from optiresp.report.table import Cell, Name, Number, Table
from optiresp.report.tables._paper import (
    budget_note,
    designs_table,
    error_title,
    p_values_table,
    paper_table,
    signed_ranks_table,
    times_table,
)
from optiresp.study.record.results import Results


def benchmark_tables(results: Results) -> Iterator[Table]:
    return _standard_tables(Errors(results))


def _standard_tables(errors: Errors) -> Iterator[Table]:
    if errors.shift_ratios:
        yield origin_bias_table(errors)
        yield shift_ratios_table(errors)
    if errors.problems and len(errors.names) > 1:
        yield suite_ranks_table(errors)
        yield wins_table(errors)
        yield signed_ranks_table(errors, "signed-ranks")
    for suite in errors.suites:
        own, name = errors.within(suite), suite.replace(" ", "-")
        yield errors_table(errors, suite)
        yield from filter(None, [p_values_table(own, f"p-values-{name}")])
        yield _statistics_table(own, f"statistics-{name}")
    if errors.problems:
        yield times_table(errors)
    if errors.are_designs.any():
        yield designs_table(errors)


def suite_ranks_table(errors: Errors) -> Table:
    names, ranks = names_in(errors), rankdata(errors.means, axis=0)
    columns = {suite: ranks[:, places].mean(axis=1) for suite, places in errors.suites.items()}
    if len(columns) > 1:
        columns["All"] = ranks.mean(axis=1)
    rows: list[list[Cell]] = [
        [names[place], *(Number(each[place], style=".2f") for each in columns.values())]
        for place in np.argsort(ranks.mean(axis=1), kind="stable")
    ]
    notes = ["Each problem ranks the optimisers by mean error; 1 is the best.", budget_note(errors)]
    return Table("suite-ranks", "Mean rank in each suite", ["Optimiser", *columns], rows, notes)


def wins_table(errors: Errors) -> Table:
    """The reference against each of the others."""
    tested = errors.results.repeats >= FEWEST_TESTED_RUNS
    rows: list[list[Cell]] = []
    for suite, places in errors.suites.items():
        for rival in (at for at in range(len(errors.names)) if at != errors.reference):
            plain = errors.outcomes(rival, places, tested=False)
            share = Number(100 * plain[0] / len(places), style=".0f")
            shown = errors.outcomes(rival, places, tested=True) if tested else ()
            rows.append([suite, names_in(errors)[rival], *plain, share, *shown])
    header = ["Suite", "Against", "Wins", "Ties", "Losses", "Won (%)"]
    notes = ["A win is a problem with a lower mean error.", budget_note(errors)]
    if tested:
        header += ["Tested wins", "Tested ties", "Tested losses"]
        notes.append(
            f"Tested: by the Wilcoxon rank-sum test on each problem's runs, {AT_LEVEL}, with no "
            "correction for the number of problems."
        )
    title = f"Wins, ties and losses of {names_in(errors)[errors.reference]}"
    return Table("wins", title, header, rows, notes, 2)


def origin_bias_table(errors: Errors) -> Table:
    rows: list[list[Cell]] = [
        [name, Number(bias, style=".3g"), "yes" if bias > BIAS_LIMIT else "no"]
        for name, bias in zip(names_in(errors), errors.bias, strict=True)
    ]
    notes = [
        f"The geometric mean over {counted(len(errors.shift_ratios), 'function')} of the mean "
        f"error when shifted over that when not, with errors floored at {SOLVED:g}. Above "
        f"{BIAS_LIMIT}, an optimiser is biased towards the origin (Kudela 2023).",
        budget_note(errors),
    ]
    header = ["Optimiser", "Shifted / plain", "Biased"]
    return Table("origin-bias", "Bias towards the origin", header, rows, notes)


def shift_ratios_table(errors: Errors) -> Table:
    rows: list[list[Cell]] = [
        [function, *(Number(ratio, style=".3g") for ratio in ratios)]
        for function, ratios in errors.shift_ratios.items()
    ]
    title, header = "Mean error when shifted over that when not", ["Function", *names_in(errors)]
    return Table("shift-ratios", title, header, rows, [budget_note(errors)], section="details")


def errors_table(errors: Errors, suite: str) -> Table:
    return paper_table(errors.within(suite), f"errors-{suite.replace(' ', '-')}")


def _statistics_table(errors: Errors, name: str, title: str = "") -> Table:
    rows: list[list[Cell]] = []
    for function, places in errors.rows.items():
        runs = errors.final[:, places].reshape(len(errors.names), -1)
        means, deviations = np.array([mean_and_spread(own) for own in runs]).T
        best, median, worst = np.nanquantile(runs, [0, 0.5, 1], axis=1)
        statistics = {"Best": best, "Worst": worst, "Median": median, "Mean": means}
        for label, values in (statistics | {"Deviation": deviations}).items():
            if label == "Mean" or runs.shape[1] > 1:
                rows.append([function, label, *(Number(each, style=".2e") for each in values)])
        rows.append([function, "Rank", *(Number(each, style="g") for each in rankdata(means))])
    title = title or f"{error_title(errors)}, in full: {', '.join(errors.suites)}"
    header = ["Function", "Statistic", *names_in(errors)]
    return Table(name, title, header, rows, [budget_note(errors)], 2, "details")


def names_in(errors: Errors) -> list[Name]:
    return list(map(name_of, errors.methods))
