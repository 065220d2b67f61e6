"""How a study ends in the terminal: one screen of scores, verdicts, warnings and where to look.

Rows keep the study's own names for its methods, since those are what the reader types next.
"""

import re
from collections.abc import Sequence
from math import inf, isnan

from rich.cells import cell_len, set_cell_size

from optiresp.report.analysis.contrasts import Contrasts, reference_names
from optiresp.report.analysis.evidence import BASELINE, LEAKY, MARKS
from optiresp.report.analysis.measures import counted, listed
from optiresp.report.contents import Contents
from optiresp.report.rendering.text import wrapped
from optiresp.report.table import Table, one_line
from optiresp.report.tables import overview as overviews
from optiresp.report.tables.overview import Column, Overview
from optiresp.report.words import last_lines
from optiresp.study.record.results import Results

WIDTH = 100
_TALLEST = 35  # lines
_ROOMY = 23  # up to this many lines, warnings are given in full
_MOST_ROWS, _FEW_ROWS = 20, 12  # a study with more methods than the first shows only its best


def ending(contents: Contents, width: int = WIDTH, *, next_steps: Sequence[str] = ()) -> str:
    """At most 35 lines. A path or a command is never broken, so it alone can exceed `width`."""
    return "\n\n".join("\n".join(lines) for lines in _blocks(contents, width, next_steps) if lines)


def _blocks(contents: Contents, width: int, next_steps: Sequence[str] = ()) -> list[list[str]]:
    """The lines of the scores and their meaning; of facts and warnings; and of where to look."""
    results = contents.results
    links = [f"Report: {results.folder / 'report.html'}", *_mlflow(results), *next_steps]
    parts = {n: contents if r is results else Contents(r) for n, r in results.parts.items()}
    family = next(iter(contents.contrasts), None)
    meaning = _whole_sentences(last_lines.meaning(contents, family), width)
    facts = [line for text in last_lines.facts(results, parts) for line in _paragraph(text, width)]
    # Without verdicts the finding stands under the table, so its methods are the ones to keep.
    favoured = reference_names(results) if family else [m.name for m in contents.headline[0]]

    room = _TALLEST - len(meaning) - len(links) - 2
    overview = _overview(results, parts, family)
    table = _table(results, overview, favoured, width, max(_FEW_ROWS, room - len(facts) - 1))
    room -= len(table)
    said = facts + _warning_lines(last_lines.warnings(results, parts), width, room - len(facts))
    if len(said) > room:
        said = [*said[: room - 1], "The report has further warnings."]
    return [table + meaning, said, links]


def _whole_sentences(sentences: list[str], width: int) -> list[str]:
    """As many as fit in five lines."""
    while sentences[1:] and len(wrapped(" ".join(sentences), width)) > 5:
        sentences = sentences[:-1]
    return _paragraph(" ".join(sentences), width, 6)


def _warning_lines(warnings: list[str], width: int, room: int) -> list[str]:
    """In full on a roomy screen. Then only the gravest is, and at last they share a paragraph."""
    openings = [re.split(r"(?<=\.) (?=[A-Z])", text)[0] for text in warnings]
    for texts, most in ((warnings, room - _TALLEST + _ROOMY), (warnings[:1] + openings[1:], room)):
        lines = [line for text in texts for line in _paragraph(f"Warning: {text}", width)]
        if len(lines) <= max(most, 0):
            return lines
    for count in range(len(openings), 0, -1):
        rest = [f"The report has {counted(len(openings) - count, 'further warning')}."]
        text = " ".join(["Warnings:", *openings[:count], *rest * (count < len(openings))])
        if len(lines := _paragraph(text, width, _TALLEST)) <= room:
            return lines
    return [f"The report has {counted(len(openings), 'further warning')}."]


def _overview(results: Results, parts: dict[str, Contents], family: Contrasts | None) -> Overview:
    verdicts = overviews.verdict_columns(family) if family else []
    evidence = {name: part.evidence for name, part in parts.items()}
    first = next(iter(parts.values()))
    if results.problems:
        return overviews.benchmark_overview(first.evidence, verdicts)
    shown = family.measure if family else first.headline[1]
    if results.sets:
        return overviews.sets_overview(evidence, shown, verdicts)
    others = {name: evidence[name] for name in results.tested_on}
    return overviews.scores_overview(first.evidence, shown, others, verdicts)


def _mlflow(results: Results) -> list[str]:
    if "joined" in results.settings:  # by `optiresp compare`, which logs nothing
        return []
    if (results.settings.get("tracking") or {}).get("enabled", True):
        return ["To browse the runs in MLflow: optiresp ui"]
    return ["Tracking is off, so optiresp ui will not list this study."]


def _paragraph(text: str, width: int, most: int = 3) -> list[str]:
    lines = wrapped(text, width)
    if len(lines) > most:
        lines[most - 1 :] = [f"{wrapped(lines[most - 1], width - 4)[0]} ..."]
    return [_shortened(line, width) for line in lines]


def _shortened(text: str, width: int) -> str:
    """A long text loses its middle, since names differ at their ends."""
    if cell_len(text := one_line(text)) <= width:
        return text
    half = (width - 3) // 2
    return f"{set_cell_size(text, width - 3 - half)}...{set_cell_size(text[::-1], half)[::-1]}"


def _table(
    results: Results, overview: Overview, favoured: list[str], width: int, height: int
) -> list[str]:
    """The best first, and the leaky last."""
    leaky = {method.name for method in results.methods if method.leaks}
    worth = {name: -inf if isnan(merit) else merit for name, merit in overview.merits.items()}
    # NAME-single is the same search as NAME, so it has a column, not a row.
    for method in results.methods:
        if method.search_of in worth:
            worth.pop(method.name, None)
    ranked = sorted(worth, key=lambda name: (name in leaky, -worth[name]))
    title = _paragraph(overview.title, width, 2)
    under = [BASELINE] * (BASELINE in overview.columns[0].cells)
    room = height - len(title) - len(under) - 1
    names, more = ranked, []
    if len(ranked) > min(room, _MOST_ROWS):
        kept = sorted(ranked, key=lambda name: name not in favoured)[: min(room - 1, _FEW_ROWS)]
        names = [name for name in ranked if name in kept]
        more.append(counted(len(ranked) - len(kept), "more method"))
    names = names + under
    labels = {name: _shortened(name, width * 2 // 5) + LEAKY * (name in leaky) for name in names}
    columns = [Column("Method", labels), *overview.columns]
    while max(map(cell_len, lines := _lines(columns, names))) > width:
        if not _narrow(columns):
            break
    if unseen := set(overview.data_sets) - {column.heading for column in columns}:
        more.append(counted(len(unseen), "more data set"))
    notes = [f"summary.csv has {listed(more)}."] * bool(more)
    notes += [note for mark, note in MARKS.items() if any(mark in line for line in lines)]
    return title + lines + _paragraph(" ".join(notes), width, 1)


def _narrow(columns: list[Column]) -> bool:
    """Drop the intervals, or else the last column that can be spared. False if there is neither."""
    if any(column.brief for column in columns):
        columns[:] = [column.brief or column for column in columns]
        return True
    spare = [place for place, column in enumerate(columns) if column.spare]
    # Further scores go before further verdicts.
    if spare := [place for place in spare if not columns[place].verdicts] or spare:
        del columns[spare[-1]]
    return bool(spare)


def _lines(columns: list[Column], names: list[str]) -> list[str]:
    headings = [_shortened(column.heading, 36) for column in columns]
    table = Table("", "", headings, [[c.cells.get(name, "") for c in columns] for name in names])
    rows = [headings, *table.texts()]
    widths = [max(map(cell_len, texts)) for texts in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        gaps = [" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True)]
        cells = zip(row, gaps, table.numeric(), strict=True)
        lines.append("  ".join(gap + text if right else text + gap for text, gap, right in cells))
    return [line.rstrip() for line in lines]
