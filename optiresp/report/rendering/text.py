"""A table as CSV, Markdown or plain text. Whatever a label holds, it stays text."""

import re
from collections.abc import Iterator, Sequence
from math import isfinite, isnan
from textwrap import wrap
from typing import Any

import pandas as pd
from rich.cells import cell_len

from optiresp.report.table import UNDEFINED, Cell, Number, Table, one_line

_MARKUP = re.compile(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_GAP = 2


def as_frame(table: Table, *, label: str = "") -> pd.DataFrame:
    """Numbers in full, each spread in a column of its own, and last a column of notes.

    `label` goes into the notes of every row, so that it survives sorting and filtering.
    """
    header: list[str] = []
    columns: list[list[Any]] = []
    names = list(map(str, table.header))
    for place, name in enumerate(names):
        cells = [row[place] for row in table.rows]
        header.append(name)
        columns.append([_plain(cell) for cell in cells])
        spreads = [cell.spread if isinstance(cell, Number) else None for cell in cells]
        if any(spread is not None for spread in spreads):
            header.append(f"{name} sd")
            columns.append([s if s is not None and isfinite(s) else "" for s in spreads])
        if any(signs := [cell.sign if isinstance(cell, Number) else "" for cell in cells]):
            header.append(f"{name} sign")
            columns.append([sign.replace("\N{MINUS SIGN}", "-") for sign in signs])
    notes = []
    for place, row in enumerate(table.rows):
        named = zip(names, row, strict=True)
        marks = [f"{n}: {c.mark.strip()}." for n, c in named if isinstance(c, Number) and c.mark]
        whole = [f"{table.title}.", *table.notes] if place == 0 else [label]
        notes.append(" ".join(filter(None, marks + whole)))
    rows = list(zip(*columns, notes, strict=True))
    return pd.DataFrame(rows, columns=[*header, "notes"], dtype=object)


def _plain(cell: Cell) -> Any:
    value = cell.value if isinstance(cell, Number) else cell
    if isinstance(value, str):
        return str(value)  # a Name as the study has it
    if isinstance(value, float):
        return UNDEFINED if isnan(value) else float(f"{value:.12g}")
    return value


def as_markdown(table: Table) -> str:
    def line(cells: Sequence[str]) -> str:
        return f"| {' | '.join(cells)} |"

    lines = [f"**{_escaped(table.title)}**", "", line([_escaped(name) for name in table.header])]
    lines.append(line(["---:" if right else "---" for right in table.numeric()]))
    for row, texts in zip(table.rows, table.texts(), strict=True):
        cells = zip(row, map(_escaped, texts), strict=True)
        lines.append(line([_stressed(cell, text) for cell, text in cells]))
    if table.notes:
        # The opening word keeps a note from starting a list or a heading.
        lines += ["", f"Notes: {_escaped(' '.join(table.notes))}"]
    return "\n".join(lines) + "\n"


def _stressed(cell: Cell, text: str) -> str:
    stars = "**" if isinstance(cell, Number) and cell.bold else "*" * is_claim(cell)
    return stars + text + stars


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", one_line(text)).translate(_ENTITIES)


def is_claim(cell: Cell) -> bool:
    return isinstance(cell, Number) and cell.claim


def column_widths(table: Table, longest_text: int) -> list[int]:
    """Enough for every number whole. Headings wrap at spaces, and text beyond `longest_text`."""
    texts, widths = table.texts(), []
    for place, name in enumerate(table.header):
        needs = [min(cell_len(word), longest_text) for word in one_line(name).split()]
        for row, text in zip(table.rows, texts, strict=True):
            size = cell_len(text[place])
            needs.append(min(size, longest_text) if isinstance(row[place], str) else size)
        # Room for a long heading in about two lines.
        widths.append(max(1, *needs, min(cell_len(name) // 2, longest_text // 2)))
    return widths


def column_blocks(
    widths: Sequence[float], stubs: int, room: float, gap: float = _GAP
) -> list[list[int]]:
    """The columns in the fewest and most even blocks that fit, each led by the stubs."""

    def packed(most: int) -> list[list[int]]:
        blocks = [list(range(stubs))]
        for place in range(stubs, len(widths)):
            needed = sum(widths[column] + gap for column in blocks[-1]) + widths[place]
            held = len(blocks[-1]) - stubs
            if held and (needed > room or held == most):
                blocks.append(list(range(stubs)))
            blocks[-1].append(place)
        return blocks

    fewest = len(packed(len(widths)))
    even = packed(-(-(len(widths) - stubs) // fewest))
    return even if len(even) == fewest else packed(len(widths))


def as_text(table: Table, width: int) -> str:
    """For a terminal. A wide table is split by columns, so that no number is ever cut."""
    widths = column_widths(table, max(12, width * 2 // (5 if table.stubs == 1 else 7)))
    texts, numeric = table.texts(), table.numeric()
    lines = wrapped(table.title, width)
    for block in column_blocks(widths, table.stubs, width):
        layout = [(widths[place], numeric[place]) for place in block]
        lines += ["", *_row([one_line(table.header[place]) for place in block], layout, low=True)]
        lines.append((" " * _GAP).join("-" * size for size, _ in layout))
        for row in texts:
            if any(row[place] for place in block[table.stubs :]) or len(block) == table.stubs:
                lines += _row([row[place] for place in block], layout)
    if table.notes:
        lines += ["", *wrapped(" ".join(table.notes), width)]
    return "\n".join(lines)


def wrapped(text: str, width: int) -> list[str]:
    return wrap(one_line(text), width, break_long_words=False, break_on_hyphens=False)


def _row(texts: list[str], layout: list[tuple[int, bool]], *, low: bool = False) -> Iterator[str]:
    """The lines of one row; a heading's words sit `low`, against the rule."""
    cells = [
        [text] if cell_len(text) <= size else wrap(text, max(1, size * len(text) // cell_len(text)))
        for text, (size, _) in zip(texts, layout, strict=True)
    ]
    height = max(map(len, cells))
    blank = [[""] * (height - len(cell)) for cell in cells]
    cells = [b + cell if low else cell + b for cell, b in zip(cells, blank, strict=True)]
    for parts in zip(*cells, strict=True):
        padded = []
        for part, (size, right) in zip(parts, layout, strict=True):
            padding = " " * (size - cell_len(part))
            padded.append(padding + part if right else part + padding)
        yield (" " * _GAP).join(padded).rstrip()
