"""The audit as text."""

from collections import Counter
from collections.abc import Iterable, Mapping
from textwrap import wrap
from typing import Any

_SHOWN = 8


def describe(summary: Mapping[str, Any], *, short: bool = False) -> str:
    """`Dataset.summary()` for a person to read, as `optiresp data` prints it.

    Args:
        summary: what `summary()` gives, for a set that `load` returned.
        short: name no single file.

    Examples:
        >>> from optiresp.data import load
        >>> print(describe(load("wine").summary(), short=True))
        Data: wine ...
          Items       178 ...
    """
    kind = "synthetic" if summary["synthetic"] else f"layout {summary['layout']}"
    lines = [f"Data: {summary['name']} ({kind})"]
    lines += [f"  {name:<11} {value}" for name, value in _facts(summary, short) if value]
    lines += [f"Warning: {warning}" for warning in summary["warnings"]]
    if not short:
        harmless = set(map(tuple, summary.get("near_copies_within_subjects", ())))
        sections = {
            "Near-copies" if summary["sounds"] else "Equal rows": [
                ", ".join(names) for names in summary["near_copies"] if (*names,) not in harmless
            ],
            "Left out": [
                f"{row['file']}: {row['reason']}"
                for row in summary["left_out"]
                if not row["reason"].startswith("class not in use")
            ],
            **{
                f"{kind.capitalize()}s left out": [
                    f"{row['name']}: {row['reason']}" for row in rows
                ]
                for kind, rows in _unread(summary).items()
            },
        }
        # The long lists go first, so that the summary is what stays on the screen.
        for title, rows in sections.items():
            if rows:
                rows = _a_few_of_each(rows, by_reason=title == "Left out")
                lines = [f"{title}:", *(f"  {row}" for row in rows), "", *lines]
    return "\n".join(lines)


def _a_few_of_each(rows: list[str], *, by_reason: bool) -> list[str]:
    kinds: dict[str, list[str]] = {}
    for row in rows:
        kinds.setdefault(row.split(": ")[1] if by_reason else "", []).append(row)
    return [
        row
        for own in kinds.values()
        for row in (
            own
            if len(own) <= _SHOWN + 1
            else [*own[:_SHOWN], f"and {len(own) - _SHOWN:,} more, which --json lists"]
        )
    ]


def left_out_lines(summary: Mapping[str, Any]) -> list[str]:
    """A line that counts each kind of thing left out, with the reasons; none if all is used.

    `summary` is `Dataset.summary()`, as any release stored it.
    """
    unit = "item" if summary.get("sounds") else "row"
    lines = []
    if rows := summary.get("left_out"):
        lines.append(f"{_some(len(rows), unit)}: {count_reasons(row['reason'] for row in rows)}")
    for kind, rows in _unread(summary).items():
        named = [f"{row['name'][:40]} ({row['reason'].partition(':')[0]})" for row in rows[:4]]
        lines.append(f"{_some(len(rows), kind)}: {', '.join(named + ['...'] * (len(rows) > 4))}")
    for option, count in summary.get("set_aside", {}).items():
        lines.append(f"{_some(count, unit)}: by the option '{option}'")
    return lines


def count_reasons(reasons: Iterable[str]) -> str:
    """How many reasons there are of each kind, the commonest first."""
    kinds = Counter(reason.partition(":")[0].partition(" (")[0] for reason in reasons)
    return _listed(dict(kinds.most_common()))


def _facts(summary: Mapping[str, Any], short: bool) -> Iterable[tuple[str, str]]:
    kinds = [sound for sound in summary["sounds"] if sound != "sound"]
    recordings = "recordings" + f" of {' and '.join(kinds)} sounds" * bool(kinds)
    if not summary["sounds"]:
        made_of = f"with {summary['columns']:,} ready features"
    elif summary["items"] == summary["recordings"]:
        made_of = recordings
    else:
        made_of = f"made from {summary['recordings']:,} {recordings}"
    subjects = f", {summary['subjects']:,} subjects" if summary["subjects"] else ""
    yield "Items", f"{summary['items']:,} {made_of}{subjects}"
    positive = f"; the positive class is '{summary['positive']}'" if summary["positive"] else ""
    yield "Classes", _listed(summary["classes"]) + positive
    if summary["subjects"] and (sizes := summary.get("subjects_by_class")):
        several = "; some are in several classes" * (sum(sizes.values()) > summary["subjects"])
        yield "Subjects", _listed(sizes) + several
        yield "", f"from {summary['subjects_from']}" if summary.get("subjects_from") else ""
    labels: dict[str, list[str]] = {}
    for label, name in summary.get("merged", {}).items():
        labels.setdefault(name, []).append(label)
    yield "Merged", "; ".join(f"{name} is {_first(own, 12)}" for name, own in labels.items())
    if not short:
        for row, line in enumerate(_account(summary.get("sheets", ()))):
            yield "" if row else "Read", line
        if sets := summary.get("near_copies_within_subjects"):
            kind = "Near-copies" if summary["sounds"] else "Equal rows"
            yield kind, f"{len(sets):,} sets within one subject each, which does no harm"
        for name in ("sources", "splits"):
            for row, (value, classes) in enumerate(summary[name].items()):
                yield "" if row else name.capitalize(), f"{value}: {_listed(classes)}"
        yield "Rates", ", ".join(f"{n:,} at {rate} Hz" for rate, n in summary["rates"].items())
        if durations := summary["durations"]:
            spread = "{min:.2f} to {max:.2f} s, median {median:.2f} s".format(**durations)
            yield "Durations", f"{spread}, {durations['total'] / 60:,.1f} minutes in all"
        confounds = summary["confounds"].items()
        yield "AUC alone", ", ".join(f"{name} {auc:.3f}" for name, auc in confounds)
    for row, line in enumerate(left_out_lines(summary)):
        yield "" if row else "Left out", line
    yield "Credit", summary["credit"]


def _account(sheets: Iterable[Mapping[str, Any]]) -> Iterable[str]:
    """Sheets that were taken alike share their lines."""
    alike: dict[str, list[Mapping[str, Any]]] = {}
    for sheet in sheets:
        alike.setdefault(repr((sheet["use"], sheet["columns"])), []).append(sheet)
    for same in alike.values():
        title = f"{_first([sheet['name'] for sheet in same], 12)}: {same[0]['use']}"
        yield from wrap(title, 86, break_long_words=False, break_on_hyphens=False)
        uses = [
            f"{use}: {_first(names, 4 if use == 'features' else 30)}"
            for use, names in same[0]["columns"].items()
        ]
        brief = [use for use in uses if len(use) < 30]
        for line in ["; ".join(brief), *(use for use in uses if use not in brief)]:
            yield from wrap(line, 86, initial_indent="  ", subsequent_indent="    ")


def _first(names: list[str], most: int) -> str:
    return ", ".join(name[:80] for name in names[:most]) + f" and {len(names) - most:,} more" * (
        len(names) > most
    )


def _unread(summary: Mapping[str, Any]) -> dict[str, list[dict[str, str]]]:
    kinds = ("column", "worksheet")
    return {kind: rows for kind in kinds if (rows := summary.get(f"left_out_{kind}s"))}


def _some(count: int, unit: str) -> str:
    return f"{count:,} {unit}{'s' * (count != 1)}"


def _listed(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name} ({count:,})" for name, count in counts.items())
