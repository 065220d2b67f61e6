"""A table as text and numbers, before it takes any format."""

from dataclasses import dataclass, field
from math import isfinite, isnan
from typing import Literal

import pandas as pd

UNDEFINED = "undefined"
Section = Literal["results", "statistics", "details"]


@dataclass(frozen=True)
class Number:
    """A value, perhaps with its spread. NaN reads as undefined; CSV keeps the full precision."""

    value: float
    spread: float | None = None
    style: str = ".4g"  # a format specification
    mark: str = ""  # follows the number, and is explained in the table's notes
    claim: bool = False  # a paper's figure, not a measured one

    def __str__(self) -> str:
        if isnan(self.value):
            return UNDEFINED
        text = format(self.value, self.style)
        if float(text) == 0:
            text = format(0.0, self.style)
        if self.spread is not None and isfinite(self.spread):
            text += f" ± {self.spread:{self.style.lstrip('+')}}"
        return text + self.mark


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
    section: Section = "results"  # the console prints only "results"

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
        return cls(name, title, list(map(str, frame.columns)), rows, notes or [], stubs, section)

    def texts(self) -> list[list[str]]:
        return [[cell_text(cell) for cell in row] for row in self.rows]

    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers and so lines up on the right."""
        return [
            place >= self.stubs and any(not isinstance(row[place], str) for row in self.rows)
            for place in range(len(self.header))
        ]


def cell_text(cell: Cell) -> str:
    return one_line(str(Number(cell) if isinstance(cell, float) else cell))


def one_line(text: str) -> str:
    """Without line breaks or control characters, which would upset a table or a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
