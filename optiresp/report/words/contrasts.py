"""Contrasts in plain words: the verdicts, what they cover, and how they were reached."""

import numpy as np

from optiresp.evaluation.held_out import ASSUMED_LUCK
from optiresp.evaluation.significance import LEVEL
from optiresp.report.analysis.comparison import CONFIDENCE, smallest_gap
from optiresp.report.analysis.contrasts import Contrasts, Row
from optiresp.report.analysis.measures import counted, listed
from optiresp.report.analysis.names import name_of
from optiresp.report.contents import Contents
from optiresp.report.tables.contrasts import tested_by


def verdicts(family: Contrasts, *, numbers: bool = True) -> list[str]:
    """A sentence for each reference."""
    sentences: list[str] = []
    for reference in family.references:
        rows = family.against(reference)
        # Two references are set against each other once.
        told = family.references[: family.references.index(reference)]
        if rows := [row for row in rows if row.method not in told]:
            lead = f"in {family.measure.words} against" if not sentences else "against"
            clauses, mark = _clauses(family, rows, numbers), ":" if rows[1:] else ","
            sentences.append(f"{lead[0].upper()}{lead[1:]} {name_of(reference)}{mark} {clauses}.")
    return sentences


def _clauses(family: Contrasts, rows: list[Row], numbers: bool) -> str:
    within = f"equivalent (within {family.measure.gap_text(family.margin)})"
    words = {"better": "better", "worse": "worse", "equivalent": within, "undecided": "undecided"}
    if len(rows) == 1:
        figures = f": {difference_text(family, rows[0])}" * numbers
        return f"{name_of(rows[0].method)} is {words[rows[0].found.verdict]}{figures}"
    clauses = []
    for verdict, word in words.items():
        names: list[str] = [name_of(row.method) for row in rows if row.found.verdict == verdict]
        if len(names) == len(rows) > 2:
            clauses.append(f"all {len(rows)} methods are {word}")
        elif names:
            clauses.append(f"{listed(names, most=4)} {'is' if len(names) == 1 else 'are'} {word}")
    best = f". Of them all, {name_of(rows[0].method)} does best, at "
    return "; ".join(clauses) + (best + difference_text(family, rows[0])) * numbers


def difference_text(family: Contrasts, row: Row) -> str:
    found, shown = row.found, family.measure
    gap, low, high = (
        shown.number(value, signed=True) for value in (found.difference, found.low, found.high)
    )
    interval = f" ({CONFIDENCE} interval {low} to {high})" * bool(np.isfinite(found.low))
    return f"{gap}{' points' * (shown.unit == '%')}{interval}"


def reach(family: Contrasts) -> list[str]:
    """What an undecided contrast leaves open."""
    open_ = [row.found for row in family.rows if row.found.verdict == "undecided"]
    if not open_:
        return []
    if family.unit in ("run", "problem") and family.runs < (fewest := family.fewest_runs):
        these = f"{counted(family.runs, family.unit)} {'is' if family.runs == 1 else 'are'}"
        key = f" (repeats: {fewest})" * (family.unit == "run")
        return [f"{these} too few to tell: it takes at least {fewest}{key}."]
    return smallest_gap(open_, family.measure)


def scope(unit: str, runs: int) -> str:
    """What a claim covers, when it rests on this many of this unit."""
    if unit == "data set":
        return (
            "Each data set counts once, so a verdict says which method is likely to do better on "
            "a new data set of this kind."
        )
    if unit == "problem":
        return (
            "Each problem counts once, so a verdict says which optimiser is likely to do better on "
            "a new problem of this kind, and not that it does better on every problem here."
        )
    if unit == "run":
        return "A verdict says which optimiser is likely to do better on this objective only."
    if runs > 1:
        return (
            "A verdict holds for models trained on this data and used on new subjects of the same "
            "kind. To show that a method is better in general, run it on several data sets."
        )
    return (
        "A verdict holds for these trained models, used on new subjects of the same kind. Each was "
        f"trained once, so the tests assume that another seed would move a score by "
        f"{ASSUMED_LUCK}; set repeats: 5 to measure that."
    )


def fitness_verdicts(family: Contrasts) -> list[str]:
    first, *rest = verdicts(family, numbers=False)
    lead = "In the searches' own fitness, which says nothing of new subjects, against"
    return [lead + first.partition(" against")[2], *rest]


def how_contrasted(contents: Contents) -> list[str]:
    """For the methods paragraph."""
    if not contents.contrasts:
        return []
    family = contents.contrasts[0]
    references = listed([name_of(method) for method in family.references])
    sentences = [
        f"Each method's {family.measure.words} was set against that of {references} by "
        f"{tested_by(family)}.",
        f"A method was called better or worse at the {LEVEL:.0%} level, after Holm's correction "
        f"for {counted(family.tests, 'contrast')}",
    ]
    if family.margin:
        sentences[1] += (
            f", and equivalent if its uncorrected {CONFIDENCE} interval lay within "
            f"{family.measure.gap_text(family.margin)} of zero"
        )
    return [sentences[0], sentences[1] + "."]
