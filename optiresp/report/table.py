"""A table as text and numbers, before it takes any format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import floor, isfinite, isnan, log10
from typing import Literal, Self

import pandas as pd

UNDEFINED = "undefined"
Section = Literal["results", "statistics", "details"]
_MOST_DECIMALS = 6


class Name(str):
    """A name as the study has it, which CSV keeps. Readers, and so f-strings, get `shown`."""

    shown: str

    def __new__(cls, own: str, shown: str | None = None) -> Self:
        name = super().__new__(cls, own)
        name.shown = own if shown is None else shown
        return name

    def __format__(self, style: str) -> str:
        return format(self.shown, style)

    def __add__(self, other: str) -> "Name":
        return joined([self, other], "")


def joined(texts: Iterable[str], between: str = ", ") -> Name:
    """`between.join(texts)`, for both forms of any names among them."""
    texts = list(texts)
    return Name(between.join(texts), between.join(map(format, texts)))


@dataclass(frozen=True)
class Number:
    """A value, perhaps with its spread. NaN reads as undefined; CSV keeps the full precision."""

    value: float
    spread: float | None = None
    style: str = ".4g"  # a format specification
    mark: str = ""  # follows the number, and is explained in the table's notes
    claim: bool = False  # a paper's figure, not a measured one
    least: float | None = None  # anything smaller prints as "<" and this, as p-values do
    bold: bool = False
    sign: str = ""  # a test's outcome, such as +. It follows the number, or has a column in CSV

    def __str__(self) -> str:
        if isnan(self.value):
            return UNDEFINED
        if self.least is not None and self.value < self.least:
            return f"<{self.least:{self.style}}{self.mark}"
        text = format(self.value, self.style)
        if float(text) == 0:
            text = format(0.0, self.style)
        if self.spread is not None and isfinite(self.spread):
            text += f" ± {self.spread:{self.style.lstrip('+')}}"
        return text + self.mark + f" {self.sign}" * bool(self.sign)


Cell = str | int | float | Number


@dataclass(frozen=True)
class Table:
    """All text is plain: each format escapes it. `name` is the files' name."""

    name: str
    title: str
    header: list[str]
    rows: list[list[Cell]]
    notes: list[str] = field(default_factory=list)
    stubs: int = 1  # the leading columns that label a row; they repeat when a table is split
    section: Section = "results"  # where the page puts it
    one_piece: bool = False  # LaTeX shrinks it to the page, and does not split it

    @classmethod
    def from_frame(
        cls,
        name: str,
        title: str,
        frame: pd.DataFrame,
        *,
        notes: list[str] | None = None,
        stubs: int = 1,
        section: Section = "results",
    ) -> "Table":
        """A table of the frame's columns; its index is dropped."""
        rows = [list(row) for row in frame.itertuples(index=False)]
        return cls(
            name,
            title,
            [n if isinstance(n, str) else str(n) for n in frame.columns],
            rows,
            notes or [],
            stubs,
            section,
        )

    def texts(self) -> list[list[str]]:
        """Every cell as it is printed, with even decimals down each column."""
        columns = [map(cell_text, evened(column)) for column in zip(*self.rows, strict=True)]
        return [list(row) for row in zip(*columns, strict=True)]

    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers and so lines up on the right."""
        return [
            place >= self.stubs and any(not isinstance(row[place], str) for row in self.rows)
            for place in range(len(self.header))
        ]


def evened(cells: Sequence[Cell]) -> list[Cell]:
    """Numbers that ask for significant digits (`.4g`) get one style, so that their points align."""
    cells = [Number(cell) if isinstance(cell, float) else cell for cell in cells]
    for style in {cell.style for cell in cells if isinstance(cell, Number)}:
        if found := re.fullmatch(r"(\+?)(?:\.(\d+))?g", style):
            alike = {
                place: cell
                for place, cell in enumerate(cells)
                if isinstance(cell, Number) and cell.style == style
            }
            even = found[1] + _even_style([n.value for n in alike.values()], int(found[2] or 6))
            for place, number in alike.items():
                cells[place] = replace(number, style=even)
    return list(cells)


def _even_style(values: list[float], digits: int) -> str:
    """`digits` for the largest value and two for the smallest, less zeros that all end in."""
    sizes = [abs(value) for value in values if isfinite(value) and value] or [1]
    highest, lowest = (floor(log10(size)) for size in (max(sizes), min(sizes)))
    decimals = max(0, digits - 1 - highest, 1 - lowest)
    exact = (n for n in range(decimals) if all(round(size, n) == size for size in sizes))
    decimals = next(exact, decimals)
    return f".{decimals}f" if decimals <= _MOST_DECIMALS and highest < 7 else ".2e"


def cell_text(cell: Cell) -> str:
    return one_line(format(Number(cell) if isinstance(cell, float) else cell))


def one_line(text: str) -> str:
    """Without line breaks or control characters, which would upset a table or a terminal."""
    text = format(text)  # a Name's form for readers
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
