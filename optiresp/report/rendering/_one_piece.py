"""A table that a paper prints whole. LaTeX itself finds the size at which it fits the page."""

import re
from collections.abc import Callable

from optiresp.report.rendering.fitting import SPREAD
from optiresp.report.table import Cell, Number, Table, one_line

MOST_COLUMNS, MOST_ROWS = 13, 36
_LONGEST_LINE = 8  # letters of a heading
# Each is the type, the padding of a column in points, and whether spreads go under their means.
_WAYS = (
    (r"\footnotesize", 3, False),
    (r"\scriptsize", 2, False),
    (r"\fontsize{7}{7.5}\selectfont", 2, True),
)
# Scales box 0 down to the page, by graphicx or else by pdfTeX. With neither, the type is \tiny.
_SHRINK = r"""\sbox0{\raisebox{\dp0}{\usebox0}}\dimen2=.74\textheight
\dimen2=\dimexpr 1pt*\dimen2/\ht0\relax\dimen4=\dimexpr 1pt*\linewidth/\wd0-1sp\relax
\ifdim\dimen2<\dimen4 \dimen4=\dimen2 \fi
\edef\optscale{\csname strip@pt\endcsname\dimen4}
\ifdim\dimen4<1pt \sbox8{\usebox0}\ifdefined\scalebox\sbox0{\scalebox{\optscale}{\usebox8}}
\else\ifnum0\ifdefined\pdfsetmatrix\the\pdfoutput\fi>0
\sbox0{\hbox to\optscale\wd8{\rule{0pt}{\optscale\ht8}\pdfsave
\pdfsetmatrix{\optscale\space 0 0 \optscale}\smash{\rlap{\usebox8}}\pdfrestore\hss}}
\else\sbox0{\tiny\tabcolsep=1pt\optbody}\fi\fi\fi"""


def one_piece(table: Table, escaped: Callable[[str], str]) -> str:
    """It needs no package."""
    columns = "l" + "r" * (len(table.header) - 1)
    heading = [_heading(name, escaped) for name in table.header]
    rows = [
        [_cell(cell, text, escaped) for cell, text in zip(row, texts, strict=True)]
        for row, texts in zip(table.rows, table.texts(), strict=True)
    ]
    # A label too long for one line would widen the column for the sake of a row of totals.
    for cells, row in zip(rows, table.rows, strict=True):
        if str(row[0]).startswith(("Total", "Friedman")):
            cells[0] = rf"\optpair{{{escaped(str(row[0])).replace(' ', '}{', 1)}}}{{}}"
            cells[0] = r"\hline\noalign{\vskip 2pt}" * str(row[0]).startswith("Total") + cells[0]
    lines = [r"\begin{table}[htbp]", r"\centering", rf"\caption{{{escaped(table.title)}}}"]
    lines += [rf"\label{{tab:{table.name}}}"] * table.name.isascii()
    lines += [
        r"\def\optstack#1{\begin{tabular}[t]{@{}r@{}}#1\end{tabular}}",
        r"\def\optbody{\begin{tabular}"
        + f"{{@{{}}{columns}@{{}}}}"
        + r"\hline\noalign{\vskip 2pt}",
        " & ".join(heading) + r" \\ \hline\noalign{\vskip 2pt}",
        *(" & ".join(cells) + r" \\" for cells in rows),
        r"\hline\end{tabular}}",
    ]
    for place, (size, padding, stacked) in enumerate(_WAYS):
        pair = r"\optstack{#1#3\\#2}" if stacked else r"#1\,#2#3"
        way = rf"\def\optpair#1#2#3{{{pair}}}\sbox0{{{size}\tabcolsep={padding}pt\optbody}}"
        lines.append(rf"\ifdim\wd0>\linewidth{way}\fi" if place else way)
    lines += [
        _SHRINK,
        r"\smallskip\usebox0\par\smallskip",
        rf"\parbox{{\linewidth}}{{\scriptsize {escaped(' '.join(table.notes))}\par}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _heading(name: str, escaped: Callable[[str], str]) -> str:
    """In two lines if it is long, broken at the space, hyphen or capital nearest its middle."""
    text = one_line(name)
    breaks = [found.start() for found in re.finditer(r"(?<=[ _,-]).|(?<=[a-z])[A-Z]", text)]
    if len(text) <= _LONGEST_LINE or not breaks:
        return escaped(text)
    at = min(breaks, key=lambda place: abs(place - len(text) / 2))
    return rf"\optstack{{{escaped(text[:at].strip())}\\{{}}{escaped(text[at:])}}}"


def _cell(cell: Cell, text: str, escaped: Callable[[str], str]) -> str:
    if not isinstance(cell, Number):
        return escaped(text)
    sign = rf"\,{escaped(cell.sign)}" * bool(cell.sign)
    mean, _, spread = text.removesuffix(f" {cell.sign}").partition(SPREAD)
    # 1.20e+03 as 1.20e3, which is what lets ten columns fit.
    mean, spread = (re.sub(r"e\+?(-?)0?(\d+)", r"e\1\2", each) for each in (mean, spread))
    mean = re.sub("^-", "$-$", escaped(mean))
    mean = rf"\textbf{{{mean}}}" if cell.bold else mean
    return rf"\optpair{{{mean}}}{{$\pm${spread}}}{{{sign}}}" if spread else mean + sign
