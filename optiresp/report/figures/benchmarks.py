"""A benchmark study's figures: ECDF curves, convergence and origin bias."""

from collections.abc import Callable, Iterator

import numpy as np

from optiresp.report.analysis.benchmark_errors import BIAS_LIMIT, SOLVED, Errors
from optiresp.report.figures._functions import (
    boxes_chart,
    curves_chart,
    diversity_chart,
    draw_curves,
)
from optiresp.report.figures.chart import (
    COLOURS,
    GREY,
    Chart,
    add_legend,
    panels,
    short,
)
from optiresp.report.tables.benchmarks import names_in
from optiresp.search.problems._watching import MOST_ERROR
from optiresp.study.file.views import FigureSpec
from optiresp.study.record.results import Results

# COCO's own: five to each power of ten.
FIXED_TARGETS = np.logspace(2, -8, 51)


def benchmark_figures(results: Results) -> Iterator[Chart]:
    return _standard_figures(Errors(results))


def _standard_figures(errors: Errors) -> Iterator[Chart]:
    if errors.shift_ratios:
        yield origin_bias_chart(errors)
    for suite in errors.suites:
        if errors.has_optima(suite):
            yield convergence_chart(errors, suite)
            if errors.results.repeats > 1:
                yield boxes_chart(errors.within(suite), _spec("boxes", suite))
        else:
            yield regret_chart(errors, suite)
    if errors.problems:
        yield ecdf_chart(errors)
        yield relative_ecdf_chart(errors)
        yield from filter(None, [diversity_chart(errors, _spec("diversity"))])


def _spec(kind: str, suite: str = "") -> FigureSpec:
    name = "-".join([kind, *suite.split()])
    return FigureSpec.model_validate({"name": kind, "kind": kind}).model_copy(update={"name": name})


def ecdf_chart(errors: Errors) -> Chart:
    targets = f"{len(FIXED_TARGETS)} errors from {FIXED_TARGETS[0]:g} to {SOLVED:g}, as in COCO."
    return _ecdf(errors, "ecdf", "fixed", targets, lambda place: FIXED_TARGETS)


def relative_ecdf_chart(errors: Errors) -> Chart:
    """A small budget reaches few of the fixed targets; these span what was reached."""

    def targets(place: int) -> np.ndarray:
        first = np.nanmedian(errors.progress[:, place, :, 0])
        first = min(first, MOST_ERROR) if errors.are_designs[place] else first  # if infeasible
        least = np.nanmin(errors.progress[:, place])
        return np.geomspace(max(first, SOLVED), max(least, SOLVED), len(FIXED_TARGETS))

    words = (
        "spaced evenly in logarithm from a problem's median first error to the least that any "
        "run found, so they depend on which optimisers take part."
    )
    return _ecdf(errors, "ecdf-relative", "relative", words, targets)


def _ecdf(
    errors: Errors, name: str, kind: str, words: str, targets: Callable[[int], np.ndarray]
) -> Chart:
    size = (5.0, 3.6) if len(errors.suites) == 1 else (3.4, 2.8)
    figure, panel_list = panels(len(errors.suites), across=2, size=size)
    for axes, (suite, places) in zip(panel_list, errors.suites.items(), strict=True):
        shares = errors.ecdf(places, np.array([targets(place) for place in places]))
        draw_curves(axes, errors, shares, places, "log")
        axes.set(title=suite, xlabel="Evaluations", ylabel="Share of targets reached")
        axes.set_ylim(bottom=0)
    add_legend(figure, panel_list[0].lines, names_in(errors))
    caption = f"Over every problem and run; higher is better. The targets are {words}"
    return Chart(name, f"ECDF of the evaluations to reach {kind} targets", figure, caption)


def convergence_chart(errors: Errors, suite: str) -> Chart:
    return curves_chart(errors.within(suite), _spec("convergence", suite))


def regret_chart(errors: Errors, suite: str) -> Chart:
    """A suite's tasks in one panel: they are many, and their optima are unknown."""
    progress = errors.progress[:, errors.suites[suite]]
    least = np.nanmin(progress, axis=(0, 2, 3), keepdims=True)
    span = np.nanmax(progress[..., :1], axis=(0, 2), keepdims=True) - least
    regret = np.nanmean((progress - least) / np.where(span > 0, span, 1), axis=(1, 2))
    figure, (axes,) = panels(size=(5.0, 3.6))
    draw_curves(axes, errors, regret, errors.suites[suite], "log")
    axes.set(xlabel="Evaluations", ylabel="Mean regret")
    axes.set_yscale("symlog", linthresh=1e-3)
    axes.set_ylim(0, 1)
    add_legend(figure, axes.lines, names_in(errors))
    caption = (
        "Regret is the least error so far, scaled on each task from 0, the least that any run "
        "found, to 1, the worst first trial."
    )
    return Chart(f"convergence-{suite.replace(' ', '-')}", f"Convergence: {suite}", figure, caption)


def origin_bias_chart(errors: Errors) -> Chart:
    rows = np.arange(len(errors.names))
    figure, (axes,) = panels(size=(6.4, 1.0 + 0.28 * len(rows)))
    for ratios in errors.shift_ratios.values():
        axes.plot(ratios, rows, "|", color=GREY, markersize=7)
    axes.plot(errors.bias, rows, "o", color=COLOURS[0], markersize=7)
    axes.axvline(BIAS_LIMIT, color=COLOURS[1], linestyle="--", linewidth=1)
    axes.set(xscale="log", xlabel="Error when shifted / error when not")
    axes.set_yticks(rows, [short(name) for name in names_in(errors)])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.grid(axis="x")
    caption = (
        "A stroke is a function, and a dot their geometric mean. A dot to the right of the dashed "
        f"line, at {BIAS_LIMIT}, marks a biased optimiser."
    )
    return Chart("origin-bias", "Bias towards the origin", figure, caption)
