"""The audit as text."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any


def describe(summary: Mapping[str, Any], *, short: bool = False) -> str:
    """`Dataset.summary()` for a person to read. The short form names no single file."""
    kind = "synthetic" if summary["synthetic"] else f"layout {summary['layout']}"
    lines = [f"Data: {summary['name']} ({kind})"]
    lines += [f"  {name:<11} {value}" for name, value in _facts(summary, short) if value]
    lines += [f"Warning: {warning}" for warning in summary["warnings"]]
    if not short:
        sections = {
            "Near-copies" if summary["sounds"] else "Equal rows": [
                ", ".join(names) for names in summary["near_copies"]
            ],
            "Left out": [f"{row['file']}: {row['reason']}" for row in summary["left_out"]],
        }
        # The long lists go first, so that the summary is what stays on the screen.
        for title, rows in sections.items():
            if rows:
                lines = [f"{title}:", *(f"  {row}" for row in rows), "", *lines]
    return "\n".join(lines)


def count_reasons(reasons: Iterable[str]) -> str:
    """How many reasons there are of each kind, the commonest first."""
    kinds = Counter(reason.partition(":")[0].partition(" (")[0] for reason in reasons)
    return _listed(dict(kinds.most_common()))


def _facts(summary: Mapping[str, Any], short: bool) -> Iterable[tuple[str, str]]:
    made_of = (
        f"from {summary['recordings']:,} recordings ({', '.join(summary['sounds'])})"
        if summary["sounds"]
        else f"with {summary['columns']:,} ready features"
    )
    subjects = f", {summary['subjects']:,} subjects" if summary["subjects"] else ""
    yield "Items", f"{summary['items']:,} {made_of}{subjects}"
    positive = f"; the positive class is '{summary['positive']}'" if summary["positive"] else ""
    yield "Classes", _listed(summary["classes"]) + positive
    if not short:
        for name in ("sources", "splits"):
            for row, (value, classes) in enumerate(summary[name].items()):
                yield "" if row else name.capitalize(), f"{value}: {_listed(classes)}"
        yield "Rates", ", ".join(f"{n:,} at {rate} Hz" for rate, n in summary["rates"].items())
        if durations := summary["durations"]:
            spread = "{min:.2f} to {max:.2f} s, median {median:.2f} s".format(**durations)
            yield "Durations", f"{spread}, {durations['total'] / 60:,.1f} minutes in all"
        confounds = summary["confounds"].items()
        yield "AUC alone", ", ".join(f"{name} {auc:.3f}" for name, auc in confounds)
    if left_out := summary["left_out"]:
        yield "Left out", count_reasons(row["reason"] for row in left_out)
    yield "Credit", summary["credit"]


def _listed(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name} ({count:,})" for name, count in counts.items())
