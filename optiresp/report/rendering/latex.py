"""A table as LaTeX for \\input. It needs no package, and is split so that it fits a page."""

import re
import unicodedata
from itertools import product

from optiresp.report.rendering._one_piece import MOST_COLUMNS, MOST_ROWS, one_piece
from optiresp.report.rendering.fitting import SPREAD, Fit, ems, fit, lines_within
from optiresp.report.rendering.text import is_claim
from optiresp.report.table import Cell, Number, Table, one_line

_PAGE = 345  # points: the article class's text width
_PADDING = 3  # points
_SIZES = {"footnotesize": 8.0, "scriptsize": 7.5}  # points an em; the smaller letters run wider
_EM = 1.0625  # TeX's own em, in Computer Modern at 8 points
_LONGEST_TEXTS = (20, 14, 10)  # ems
_LINES_A_PAGE = 42
_RULE = r"\hline\noalign{\vskip 2pt}"
_SYMBOLS = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\`{}", '"': "''",
    # After a row's \\, a bracket or a star would be read as its argument.
    "[": "{[}", "]": "{]}", "*": "{*}",
    "±": r"$\pm$", "†": r"$^\dagger$", "‡": r"$^\ddagger$", "°": r"$^\circ$", "≤": r"$\le$",
    "≥": r"$\ge$", "\N{MULTIPLICATION SIGN}": r"$\times$", "\N{MINUS SIGN}": "$-$",
    "\N{EN DASH}": r"\textendash{}", "\N{EM DASH}": r"\textemdash{}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LEFT SINGLE QUOTATION MARK}": "`", "“": "``", "”": "''", "ß": r"\ss{}", "ø": r"\o{}",
    "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "ł": r"\l{}", "Ł": r"\L{}",
}  # fmt: skip
_GREEK = (
    "alpha beta gamma delta epsilon eta theta kappa lambda mu nu pi rho sigma tau phi chi omega"
)
for _name in [*_GREEK.split(), "Delta", "Sigma", "Omega"]:
    _case = "SMALL" if _name.islower() else "CAPITAL"
    _letter = unicodedata.lookup(f"GREEK {_case} LETTER {_name.replace('lambda', 'lamda')}")
    _SYMBOLS[_letter] = f"$\\{_name}$"
_SPECIAL = re.compile(r"[^A-Za-z0-9 .,()=+-]")
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc", strict=True)
)  # fmt: skip


def escaped(text: str) -> str:
    """ASCII that pdflatex prints as `text`. A letter that it has no font for shows its code."""
    composed = unicodedata.normalize("NFKC", one_line(text))
    return _SPECIAL.sub(lambda found: _character(found[0]), composed).replace("--", "-{}-")


def _character(character: str) -> str:
    if character in _SYMBOLS or character.isascii():
        return _SYMBOLS.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    base, accent = parts[0], parts[1:]
    if base.isascii() and base.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def as_latex(table: Table) -> str:
    if table.one_piece and len(table.header) <= MOST_COLUMNS and len(table.rows) <= MOST_ROWS:
        return one_piece(table, escaped)
    size, layout = _layout(table)
    pages: list[list[str]] = [[]]
    used = 0
    for block in layout.blocks:
        rows = _rows(table, block, layout)
        # A part that would fit a page of its own is not broken across two.
        if used + 3 + sum(height for _, height in rows) > _LINES_A_PAGE and pages[-1]:
            pages.append([])
            used = 0
        body: list[str] = []
        used += 3
        for line, height in rows:
            if used + height > _LINES_A_PAGE and body:
                pages[-1] += _tabular(table, block, layout, body)
                pages.append([])
                body, used = [], 3
            body.append(line)
            used += height
        pages[-1] += _tabular(table, block, layout, body)
    lines = []
    for number, page in enumerate(pages):
        title = escaped(table.title)
        label = f"\\label{{tab:{table.name}}}" if table.name.isascii() else ""
        lines += [r"\begin{table}[htbp]", r"\centering"]
        lines.append(f"{title}, continued\\par" if number else f"\\caption{{{title}}}{label}")
        lines += [rf"\{size}\setlength{{\tabcolsep}}{{{_padding(size, layout)}pt}}", *page]
        if table.notes and number == len(pages) - 1:
            lines.append(rf"\smallskip\parbox{{\linewidth}}{{{escaped(' '.join(table.notes))}}}")
        # LaTeX holds only so many floats at once.
        lines += [r"\end{table}", *[r"\clearpage"] * (number % 10 == 9)]
    return "\n".join(lines) + "\n"


def _layout(table: Table) -> tuple[str, Fit]:
    """The most legible way that gives one tabular; or else the fewest, with spreads in line."""
    ways = []
    for stacked, (size, em), longest in product((False, True), _SIZES.items(), _LONGEST_TEXTS):
        ways.append((size, fit(table, _PAGE / em, 2 * _PADDING / em, longest, stacked=stacked)))
        if len(ways[-1][1].blocks) == 1:
            return ways[-1]
    return min(ways, key=lambda way: (way[1].stacked, len(way[1].blocks)))


def _padding(size: str, layout: Fit) -> int:
    """Points on each side of a column: more than the least, where the page has room."""
    spare = [
        (_PAGE - _SIZES[size] * sum(layout.widths[c] for c in block)) / max(2 * len(block) - 2, 1)
        for block in layout.blocks
    ]
    return max(_PADDING, min(2 * _PADDING, *map(int, spare)))


def _rows(table: Table, block: list[int], layout: Fit) -> list[tuple[str, int]]:
    """Each row that has something to show in these columns, and how many lines it takes."""
    return [
        (
            " & ".join(_cell(row[c], words[c], c, layout) for c in block) + r" \\",
            max(_height(row[c], words[c], layout.widths[c], layout) for c in block),
        )
        for row, words in zip(table.rows, table.texts(), strict=True)
        if len(layout.blocks) == 1 or any(words[c] for c in block[table.stubs :])
    ]


def _height(cell: Cell, text: str, width: float, layout: Fit) -> int:
    if isinstance(cell, str):
        return max(1, len(lines_within(text, width)))
    return 1 + (layout.stacked and SPREAD in text)


def _cell(cell: Cell, text: str, column: int, layout: Fit) -> str:
    if isinstance(cell, str):
        if ems(text) <= (width := layout.widths[column]):
            return escaped(text)
        return rf"\parbox[t]{{{width / _EM:.2f}em}}{{\raggedright {escaped(text)}\strut}}"
    mean, _, spread = map(escaped, text.partition(SPREAD))
    text = re.sub("^-", "$-$", mean)
    text = rf"\textbf{{{text}}}" if isinstance(cell, Number) and cell.bold else text
    if spread and layout.stacked:
        text = _stack([text, rf"$\pm$\,{spread}"], "t", "r")
    elif spread:
        text += rf"\,$\pm$\,{spread}"
    return f"\\textit{{{text}}}" if is_claim(cell) else text


def _stack(lines: list[str], level: str, side: str) -> str:
    stacked = r" \\ ".join(lines)
    if len(lines) < 2:
        return stacked
    return rf"\begin{{tabular}}[{level}]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _tabular(table: Table, block: list[int], layout: Fit, body: list[str]) -> list[str]:
    kinds, header, numeric = "", [], table.numeric()
    for place in block:
        width, side = layout.widths[place], "r" if numeric[place] else "l"
        kinds += side
        lines = lines_within(table.header[place], width)
        header.append(_stack(list(map(escaped, lines)), "b", side))
    start = rf"\smallskip\begin{{tabular}}{{@{{}}{kinds}@{{}}}}"
    head = [start, _RULE, " & ".join(header) + r" \\"]
    return [*head, _RULE, *body, r"\hline", r"\end{tabular}\par"]
