"""A figure with its words, the style that every figure shares, and saving."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from textwrap import fill
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import (
    AutoLocator,
    FixedLocator,
    FuncFormatter,
    LogFormatter,
    MaxNLocator,
    NullFormatter,
)

from optiresp._support.storage import replacing
from optiresp.report.table import one_line

# Okabe and Ito's colours without the yellow, then two of Tol's. Dashes and markers differ too.
COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000",
    "#882255", "#332288",
)  # fmt: skip
GREY = "#666666"
SMALL = 9.5  # the size of crowded labels, in points
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP<X>*"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a label such as $x$ stays text
    # Matplotlib ships both. The first suits a paper's Times, and embeds in half the time.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 10.5,
    "axes.titlesize": 10.5,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.06,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "legend.fontsize": SMALL,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "figure.dpi": 160,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


@dataclass(frozen=True)
class Chart:
    """`name` is the files' name. The title and caption stand beside the figure, not in it."""

    name: str
    title: str
    figure: Figure
    caption: str = ""


@contextmanager
def chart_style() -> Iterator[None]:
    """Figures are made and saved inside this, whatever the user's own matplotlibrc says."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if "backend" not in key}
    fonts = logging.getLogger("fontTools")
    level = fonts.level
    fonts.setLevel(logging.ERROR)
    try:
        with mpl.rc_context(defaults | _STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            warnings.filterwarnings("ignore", "constrained_layout not applied")
            yield
    finally:
        fonts.setLevel(level)


def line_style(place: int, *, marker: bool = False) -> dict[str, Any]:
    """Keyword arguments for `plot` that set the line at `place` apart from the others."""
    style = {"color": COLOURS[place % len(COLOURS)], "linestyle": _DASHES[place % len(_DASHES)]}
    return style | ({"marker": _MARKERS[place % len(_MARKERS)]} if marker else {})


def panels(
    count: int = 1, *, across: int = 3, size: tuple[float, float] = (6.4, 3.8)
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, each of `size` inches. It never touches pyplot's state."""
    across = min(across, count)
    down = ceil(count / across)
    figure = Figure(figsize=(size[0] * across, size[1] * down), layout="constrained")
    FigureCanvasAgg(figure)
    return figure, [figure.add_subplot(down, across, place + 1) for place in range(count)]


def short(label: str, width: int = 40, *, lines: int = 1) -> str:
    """A label that fits. A long one loses its middle, since names differ and warn at their ends."""
    label, room = one_line(label), width * lines
    if len(label) > room:
        label = f"{label[: room // 2 - 1]}…{label[-(room // 2) :]}"
    return fill(label, width) if lines > 1 else label


def add_legend(
    figure: Figure,
    handles: Sequence[Any],
    labels: Sequence[str],
    *,
    title: str | None = None,
    at_top: bool = False,
) -> None:
    """A legend to the right. The figure grows to hold it, so that the panels keep their size."""
    texts = [short(label, 36, lines=3) for label in labels]
    lines = [line for text in texts for line in text.splitlines()] or [""]
    width, height = figure.get_size_inches()
    needed = 0.15 * len(lines) + 0.07 * len(texts) + 0.8
    figure.set_size_inches(width + 0.6 + 0.062 * max(map(len, lines)), max(height, needed))
    style = {"title": title, "title_fontsize": SMALL, "alignment": "left", "handlelength": 2.8}
    figure.legend(
        handles, texts, loc="outside right upper" if at_top else "outside right center", **style
    )


def _settle_ticks(figure: Figure) -> None:
    """Or else they would be found anew, several times for each file."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if type(axis.get_major_locator()) in (AutoLocator, MaxNLocator):
            axis.axes.apply_aspect()
            axis.set_major_locator(FixedLocator(axis.get_majorticklocs().tolist()))


def save_chart(chart: Chart, folder: Path, stamp: str = "") -> bytes:
    """Write the PNG and the PDF, with `stamp` along the foot, and return the PNG."""
    figure = chart.figure
    if stamp:
        text = fill(stamp, int(figure.get_figwidth() * 18))
        figure.supxlabel(text, x=0.005, ha="left", fontsize=8.5, color=GREY)
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            # The logarithmic formatters write mathtext, which is off.
            if isinstance(axis.get_major_formatter(), LogFormatter):
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axis.set_minor_formatter(NullFormatter())
    # Laid out once, not once for each file.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
        _settle_ticks(figure)
    with replacing(folder / f"{chart.name}.png") as scratch:
        figure.savefig(scratch, pil_kwargs={"compress_level": 3}, metadata={"Software": None})
        image = scratch.read_bytes()
    with replacing(folder / f"{chart.name}.pdf") as scratch:
        figure.savefig(scratch, metadata={"CreationDate": None})
    return image
