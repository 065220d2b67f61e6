"""Numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Sequence
from unicodedata import normalize

import numpy as np

from optiresp.data.sheets.cells import tidy
from optiresp.data.sheets.reading import Sheet

MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_PLAIN = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
# A whole number in groups of three, perhaps with decimals: 1,234.5 for the mark '.'.
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}]\d{{3}})+([{mark}]\d*)?")
    for mark, other in _OTHER.items()
}
_SIGNS = str.maketrans({"\u2212": "-", "\u2019": None})
_SPACED = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")


class Numerals:
    """Reads the numbers in some columns of a sheet. What is not a number becomes NaN.

    `1,234` alone could be either of two numbers, so the decimal mark is that of the first cell
    that allows only one reading.
    """

    def __init__(self, sheet: Sheet, places: Sequence[int], decimal: str | None = None) -> None:
        self.sheet, self.places, self.stated = sheet, places, decimal is not None
        self.mark = MARKS[decimal] if decimal else self._find_mark()
        self._grouped: tuple[int, str] | None = None
        self._contrary = False

    def row(self, line: int, cells: Sequence[str]) -> np.ndarray:
        chosen = [cells[place] for place in self.places]
        joined = "\0".join(chosen)
        if _OTHER[self.mark] not in joined and "_" not in joined:
            try:
                return np.array(joined.replace(",", ".").split("\0"), dtype=float)
            except ValueError:
                pass
        return np.array([self._number(line, cell) for cell in chosen], dtype=float)

    def _number(self, line: int, cell: str) -> float:
        text = _bare(cell)
        readings = _readings(text)
        if not readings:
            return math.nan
        if self.mark not in readings:
            self._contrary = True
        elif len(set(readings.values())) > 1 and self.mark not in text:
            self._grouped = (line, text)
        if self._contrary and self._grouped and not self.stated:
            raise self._ambiguous(*self._grouped)
        value = readings.get(self.mark, next(iter(readings.values())))
        return value / 100 if cell.rstrip().endswith("%") else value

    def _find_mark(self) -> str:
        doubtful: dict[str, tuple[int, str]] = {}
        for line, cells in self.sheet.rows():
            for cell in (cells[place] for place in self.places):
                if "," in cell or "." in cell:
                    readings = _readings(text := _bare(cell))
                    if len(readings) == 1:
                        return next(iter(readings))
                    if readings:
                        doubtful.setdefault("," if "," in text else ".", (line, text))
        if "," not in doubtful:
            return "."
        # Spreadsheets write semicolons just where the comma is the decimal mark.
        if self.sheet.delimiter == ";" and "." not in doubtful:
            return ","
        raise self._ambiguous(*doubtful[","])

    def _ambiguous(self, line: int, text: str) -> Exception:
        low, high = sorted(_readings(text).values(), key=abs)
        return self.sheet.error(
            line,
            f"'{text}' could be {low:g} or {high:g}. Set the option 'decimal' to comma or point.",
        )


def is_number(cell: str) -> bool:
    return bool(_readings(_bare(cell)))


def _bare(cell: str) -> str:
    text = normalize("NFKC", tidy(cell)).translate(_SIGNS)
    text = _SPACED.sub("", text).removesuffix("%").strip()
    # Accounting formats write -1.5 as (1.5) or 1.5-.
    if text.endswith("-") or (text.startswith("(") and text.endswith(")")):
        return "-" + text[:-1].removeprefix("(")
    return text


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes a number of the text."""
    readings = {}
    for mark, other in _OTHER.items():
        whole = text.replace(other, "") if _GROUPED[mark].fullmatch(text) else text
        if other not in whole and _PLAIN.fullmatch(plain := whole.replace(mark, ".")):
            readings[mark] = float(plain)
    return readings
