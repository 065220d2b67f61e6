"""The tables of a paper about an optimiser: errors, tests, running times, designs and effects."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata

from optiresp.evaluation._ranks import rank_sum, signed_rank
from optiresp.evaluation.significance import LEVEL, friedman, holm
from optiresp.report.analysis._effects import RUN_RANK, Change
from optiresp.report.analysis.benchmark_errors import FEWEST_TESTED_RUNS, SOLVED, Errors
from optiresp.report.analysis.comparison import AT_LEVEL
from optiresp.report.analysis.contrasts import Contrasts
from optiresp.report.analysis.evidence import budget_of
from optiresp.report.analysis.measures import counted, mean_and_spread
from optiresp.report.analysis.names import name_of
from optiresp.report.table import Cell, Number, Table, joined
from optiresp.report.tables.comparisons import difference_cells, difference_header, verdict_note
from optiresp.search.problems._designs import INFEASIBLE

MINUS = "\N{MINUS SIGN}"
_SIGNS = {1: "+", 0: "=", -1: MINUS}
_RANK_SUM = "the Wilcoxon (1945) rank-sum test on each function's runs"


def budget_note(errors: Errors) -> str:
    pooled = any(len(places) > 1 for places in errors.rows.values())
    note = f"{counted(errors.results.repeats, 'run')} a problem; {budget_of(errors.methods)}."
    return note + " A function's instances are pooled." * pooled


def error_title(errors: Errors) -> str:
    if not all(map(errors.has_optima, errors.suites)):
        return "Shortfall from a perfect score"
    return "Least value found" if errors.lack_optima.all() else "Error above the optimum"


def _runs(errors: Errors) -> dict[str, list[np.ndarray]]:
    """For each row of a table, each optimiser's finished runs."""
    return {
        label: [own[np.isfinite(own)] for own in errors.final[:, places]]
        for label, places in errors.rows.items()
    }


def _tests(errors: Errors, runs: list[np.ndarray]) -> list[tuple[float, str]]:
    """Each optimiser's p against the reference, and its sign: + if its errors are the lower."""
    tests = [rank_sum(runs[errors.reference], own) for own in runs]
    return [(test.p, _SIGNS[int(np.sign(test.delta)) * (test.p <= LEVEL)]) for test in tests]


def _signs_note(errors: Errors) -> str:
    reference = name_of(errors.methods[errors.reference])
    few = max(len(own) for runs in _runs(errors).values() for own in runs) < FEWEST_TESTED_RUNS
    return (
        f"+ and {MINUS}: the column's method is better or worse than {reference}, by {_RANK_SUM}, "
        f"{AT_LEVEL} and with no correction. =: no difference is shown."
        + f" It takes {FEWEST_TESTED_RUNS} runs to show any."
        * few
    )


def paper_table(errors: Errors, name: str, title: str = "") -> Table:
    by_row, count = _runs(errors), len(errors.names)
    rivals = [place for place in range(count) if place != errors.reference]
    rows: list[list[Cell]] = []
    totals = [Counter[str]() for _ in range(count)]
    means = np.array([[own.mean() for own in runs] for runs in by_row.values()])
    for (label, runs), own_means in zip(by_row.items(), means, strict=True):
        rows.append([label])
        for place, (own, (_, sign)) in enumerate(zip(runs, _tests(errors, runs), strict=True)):
            totals[place][sign] += 1
            best = count > 1 and own_means[place] == own_means.min()
            sign = sign * (place in rivals)
            rows[-1].append(Number(*mean_and_spread(own), ".2e", bold=bool(best), sign=sign))
    notes = ["Mean ± standard deviation.", budget_note(errors)]
    if any(problem["suite"].startswith("cec") for problem in errors.problems):
        notes.append(f"A CEC error below {SOLVED:g} counts as 0.")
    if errors.lack_optima.any() and not errors.lack_optima.all():
        notes.append("Where no optimum was given, the value itself stands.")
    if rivals:
        told = ["/".join(str(own[sign]) for sign in _SIGNS.values()) for own in totals]
        rows.append([f"Total +/=/{MINUS}", *(t * (at in rivals) for at, t in enumerate(told))])
        ranks = rankdata(means, axis=1).mean(axis=0)
        cells = [Number(rank, style=".2f", bold=bool(rank == ranks.min())) for rank in ranks]
        rows.append(["Friedman rank", *cells])
        notes += ["Bold: the best.", _signs_note(errors)]
        notes.append("Friedman (1937) rank: the mean over the functions of the rank by mean error.")
        statistic, p = friedman(means)
        if not np.isnan(p) and count > 2:
            notes.append(
                f"Friedman's test: chi-squared({count - 1}) = {statistic:.2f}, p = {p:.2g}."
            )
    title = title or f"{error_title(errors)}: {', '.join(errors.suites)}"
    header = ["Function", *map(name_of, errors.methods)]
    return Table(name, title, header, rows, notes, one_piece=True)


def p_values_table(errors: Errors, name: str) -> Table | None:
    rivals = [place for place in range(len(errors.names)) if place != errors.reference]
    if not rivals:
        return None
    rows: list[list[Cell]] = []
    for label, runs in _runs(errors).items():
        tests = [test for place, test in enumerate(_tests(errors, runs)) if place in rivals]
        rows.append([label, *(Number(p, style=".2e", sign=sign) for p, sign in tests)])
    title = f"p against {name_of(errors.methods[errors.reference])}: {', '.join(errors.suites)}"
    header = ["Function", *(name_of(errors.methods[place]) for place in rivals)]
    notes = [_signs_note(errors), budget_note(errors)]
    return Table(name, title, header, rows, notes, section="statistics", one_piece=True)


def signed_ranks_table(errors: Errors, name: str) -> Table:
    groups = dict(errors.suites)
    if len(groups) > 1:
        groups["All"] = list(range(len(errors.problems)))
    rivals = [place for place in range(len(errors.names)) if place != errors.reference]
    rows: list[list[Cell]] = []
    for suite, places in groups.items():
        gaps = errors.means[errors.reference, places] - errors.means[rivals][:, places]
        tests = list(map(signed_rank, gaps))
        for rival, test, p in zip(rivals, tests, holm([t.p for t in tests]), strict=True):
            verdict = "undecided" if p > LEVEL else "better" if test.r > 0 else "worse"
            sums = [Number(each, style=".1f") for each in (test.above, test.below)]
            chances = [Number(each, style=".2e") for each in (test.p, float(p))]
            rows.append([suite, name_of(errors.methods[rival]), *sums, *chances, verdict])
    reference = name_of(errors.methods[errors.reference])
    notes = [
        "The Wilcoxon (1945) signed-rank test over the problems, on the differences of mean error. "
        f"R+ is the sum of the ranks where the method is better than {reference}, and R{MINUS} "
        "where it is worse; ties are left out. Holm's (1979) correction is within each suite.",
        budget_note(errors),
    ]
    header = ["Suite", "Method", "R+", f"R{MINUS}", "p", "Holm p", "Verdict"]
    return Table(name, f"Signed ranks against {reference}", header, rows, notes, 2, "statistics")


def times_table(errors: Errors) -> Table:
    rows: list[list[Cell]] = []
    for method, seconds, spent in zip(errors.methods, errors.seconds, errors.spent, strict=True):
        each = (mean_and_spread(seconds[places].ravel()) for places in errors.suites.values())
        cost = Number(1e6 * np.nansum(seconds) / np.nansum(spent), style=".1f")
        rows.append([name_of(method), *(Number(*both, ".3g") for both in each), cost])
    notes = [
        "Seconds a run on the clock, the function's own time included: mean ± standard deviation. "
        "They depend on the machine, its load, and the language that an optimiser is written in.",
        budget_note(errors),
    ]
    header = ["Optimiser", *errors.suites, "Microseconds an evaluation"]
    return Table("times", "Running times", header, rows, notes, section="statistics")


def designs_table(errors: Errors) -> Table:
    rows: list[list[Cell]] = []
    for place in np.flatnonzero(errors.are_designs):
        problem = errors.problems[place]
        label = problem["function"] + f" d{problem['dimension']}" * problem["scalable"]
        for method, own, details in zip(errors.methods, errors.final, errors.details, strict=True):
            costs = own[place][own[place] < INFEASIBLE] + (problem["optimum"] or 0)
            row: list[Cell] = [label, name_of(method)]
            row.append(f"{len(costs)} of {np.isfinite(own[place]).sum()}")
            if not len(costs):
                rows.append([*row, "", "", "", ""])
                continue
            point = details[place, np.nanargmin(own[place])].get("point", [])
            row += [Number(each, style="#.7g") for each in (min(costs), costs.mean(), max(costs))]
            rows.append([*row, ", ".join(f"{value:.7g}" for value in point)])
    header = ["Problem", "Optimiser", "Feasible runs", "Best", "Mean", "Worst", "Best design"]
    notes = [
        "The costs themselves, of the runs that met every constraint. A feasible point beats any "
        "other, and of two others the smaller violation wins (Deb 2000).",
        budget_note(errors),
    ]
    return Table("designs", "Best designs", header, rows, notes, 2, "details")


def effects_table(
    errors: Errors, asked: Sequence[Change], families: Sequence[Contrasts], name: str, title: str
) -> Table:
    rows: list[list[Cell]] = [
        [
            family.measure.label,
            joined(filter(None, [change.axis, change.held and f"with {change.held}"]), " "),
            f"{change.against} to {change.label}",
            *difference_cells(row.found, family.measure),
        ]
        for family in families
        for change, row in zip(asked, family.rows, strict=True)
    ]
    said = {
        "aocc": "AOCC is the area over the convergence curve; higher is better.",
        RUN_RANK.name: f"Rank is among these {len(errors.names)} variants, by the final error of "
        "each run; lower is better.",
    }
    notes = [
        f"The mean change on {counted(len(errors.problems), 'problem')}, between variants that "
        "differ in that setting alone. The test is Student's t on runs paired within each problem, "
        "so it is about these problems under other seeds.",
        *(said[family.measure.name] for family in families if family.measure.name in said),
        verdict_note(families[0].measure, 0.0, counted(len(asked), "change")),
        *["An interval takes at least 2 repeats."] * (errors.results.repeats < 2),
        budget_note(errors),
    ]
    header = ["Measure", "Setting", "Change", *difference_header(families[0].measure)]
    return Table(name, title, header, rows, notes, 3)
