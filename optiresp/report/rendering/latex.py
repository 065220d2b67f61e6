"""A table as LaTeX for \\input. It needs no package, and is split so that it fits a page."""

import re
import unicodedata

from optiresp.report.rendering.text import column_blocks, column_widths, is_claim, wrapped
from optiresp.report.table import Cell, Table, cell_text, one_line

_CHARACTERS_A_LINE = 80  # at \footnotesize, in the article class's text width
_LINES_A_PAGE = 42
_LONGEST_TEXT = 34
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
    widths, numeric = column_widths(table, _LONGEST_TEXT), table.numeric()
    pages: list[list[str]] = [[]]
    used = 0
    for block in column_blocks(widths, table.stubs, _CHARACTERS_A_LINE):
        body: list[str] = []
        used += 3
        for row in table.rows:
            height = max(-(-len(cell_text(row[place])) // widths[place]) for place in block)
            if used + height > _LINES_A_PAGE and (body or pages[-1]):
                pages[-1] += _tabular(table, block, widths, numeric, body) if body else []
                pages.append([])
                body, used = [], 3
            body.append(" & ".join(_cell(row[place]) for place in block) + r" \\")
            used += height
        pages[-1] += _tabular(table, block, widths, numeric, body)
    lines = []
    for number, page in enumerate(pages):
        title = escaped(table.title)
        label = f"\\label{{tab:{table.name}}}" if table.name.isascii() else ""
        lines += [r"\begin{table}[htbp]", r"\centering"]
        lines.append(f"{title}, continued\\par" if number else f"\\caption{{{title}}}{label}")
        lines += [r"\footnotesize\setlength{\tabcolsep}{4pt}", *page]
        if table.notes and number == len(pages) - 1:
            lines.append(rf"\smallskip\parbox{{\linewidth}}{{{escaped(' '.join(table.notes))}}}")
        # LaTeX holds only so many floats at once.
        lines += [r"\end{table}", *[r"\clearpage"] * (number % 10 == 9)]
    return "\n".join(lines) + "\n"


def _cell(cell: Cell) -> str:
    text = escaped(cell_text(cell))
    if not isinstance(cell, str) and text.startswith("-"):
        text = f"$-${text[1:]}"
    return f"\\textit{{{text}}}" if is_claim(cell) else text


def _heading(text: str, width: int, side: str) -> str:
    lines = [escaped(line) for line in wrapped(text, width)]
    if len(lines) < 2:
        return "".join(lines)
    stacked = r" \\ ".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _tabular(
    table: Table, block: list[int], widths: list[int], numeric: list[bool], body: list[str]
) -> list[str]:
    kinds, header = "", []
    for place in block:
        size = f"{widths[place] * 0.5:g}em"
        wraps = any(len(cell_text(row[place])) > widths[place] for row in table.rows)
        kinds += f"p{{{size}}}" if wraps else "r" if numeric[place] else "l"
        header.append(_heading(table.header[place], widths[place], "r" if numeric[place] else "l"))
    head = [rf"\smallskip\begin{{tabular}}{{{kinds}}}", r"\hline", " & ".join(header) + r" \\"]
    return [*head, r"\hline", *body, r"\hline", r"\end{tabular}\par"]
