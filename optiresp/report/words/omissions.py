"""What a study left out and which trials failed, counted for the terminal and the page alike."""

from collections import Counter

import pandas as pd

from optiresp.data import left_out_lines
from optiresp.report.analysis.measures import counted, listed
from optiresp.report.analysis.names import name_of
from optiresp.report.table import Cell, Table
from optiresp.study.record.results import Results

_FATES = {"failed": "failed", "timed_out": "timed out"}
_MOST_REASONS = 2
_LONGEST_REASON = 120


def left_out(results: Results) -> list[str]:
    """Sentences on the recordings, rows, columns and worksheets; none if all took part."""
    if results.sets:
        by_set = {name: left_out_lines(part.data or {}) for name, part in results.sets.items()}
        counts = [
            f"{listed([line.partition(':')[0] for line in lines])} of {name}"
            for name, lines in by_set.items()
            if lines
        ]
        return [f"Left out: {'; '.join(counts)}. Each set's report says why."] * bool(counts)
    return [f"Left out {line}." for line in left_out_lines(results.data or {})]


def failed_trials(results: Results, *, proper: bool = True) -> list[str]:
    """A sentence for the trials that failed and one for those that timed out: whose, and why."""
    sentences = []
    names = {method.name: name_of(method) for method in results.methods if proper}
    for status, lost in _lost(results).groupby("status"):
        # Reasons that differ only in their numbers are one cause, and the first stands for it.
        causes = lost.groupby("cause", sort=False)["reason"].agg(["first", "size"])
        causes = causes.sort_values("size", ascending=False, kind="stable")
        told = [
            _clipped(reason) + f" ({count:,})" * (len(causes) > 1)
            for reason, count in causes.head(_MOST_REASONS).itertuples(index=False)
        ]
        if others := len(causes) - len(told):
            told.append(f"{counted(others, 'other reason')} in trials.csv")
        whose = [names.get(name, name) for name, _ in Counter(lost["method"]).most_common()]
        sentences.append(
            f"{len(lost):,} of {counted(len(results.trials), 'trial')} {_FATES[str(status)]}, in "
            f"{listed(whose, most=3)}: {'; '.join(told)}."
        )
    return sentences


def failures_table(results: Results) -> Table:
    names = {method.name: name_of(method) for method in results.methods}
    causes = _lost(results).groupby(["method", "status", "cause"], sort=False, observed=True)
    rows: list[list[Cell]] = [
        [names.get(method, method), _FATES[status], count, reason]
        for (method, status, _), count, reason in causes["reason"]
        .agg(["size", "first"])
        .itertuples()
    ]
    notes = ["Such a trial uses up an evaluation, and is never chosen. trials.csv lists each one."]
    return Table("", "Trials that failed", ["Method", "Outcome", "Trials", "Reason"], rows, notes)


def _lost(results: Results) -> pd.DataFrame:
    trials = results.trials
    lost = trials[trials["status"].isin(_FATES)].reindex(columns=["method", "status", "reason"])
    reasons = lost["reason"].fillna("").astype(str).replace("", "no reason was given")
    return lost.assign(reason=reasons, cause=reasons.str.replace(r"-?\d[\d.e+-]*", "", regex=True))


def _clipped(reason: str) -> str:
    reason = " ".join(reason.split()).rstrip(".")
    return reason if len(reason) <= _LONGEST_REASON else f"{reason[: _LONGEST_REASON - 4]} ..."
