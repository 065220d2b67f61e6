"""A study's figures: those that its file asks for, then the standard ones."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import singledispatch
from itertools import chain

from optiresp.report.analysis._on_problems import ProblemEvidence
from optiresp.report.analysis.benchmark_errors import Errors
from optiresp.report.analysis.evidence import Evidence, leak_notes
from optiresp.report.contents import BenchmarkContents, Contents
from optiresp.report.figures import scores as score_charts
from optiresp.report.figures import searches as search_charts
from optiresp.report.figures._clinical import calibration_chart, decision_chart, with_band
from optiresp.report.figures._functions import boxes_chart, curves_chart, diversity_chart
from optiresp.report.figures._listening import errors_chart, occlusion_chart
from optiresp.report.figures.benchmarks import _standard_figures
from optiresp.report.figures.chart import Chart
from optiresp.report.figures.columns import durations_chart, parallel_chart
from optiresp.report.figures.convergence import convergence_chart
from optiresp.report.figures.forest import forest_chart
from optiresp.report.figures.items import items_chart
from optiresp.report.figures.ranks import ranks_chart
from optiresp.study.file.views import _CLINICAL_KINDS, DATA_KINDS, FigureSpec
from optiresp.study.method import Method

# Each kind's builder, and the most methods that it can show and stay readable.
_KINDS: dict[str, tuple[Callable[[Evidence, FigureSpec, list[Method]], Chart | None], int]] = {
    "lines": (score_charts.lines_chart, 10**6),
    "heatmap": (score_charts.heatmap_chart, 10**6),
    "convergence": (convergence_chart, 14),
    "spread": (score_charts.spread_chart, 40),
    "roc": (score_charts.curves_chart, 14),
    "pr": (score_charts.curves_chart, 14),
    "confusion": (score_charts.confusion_chart, 12),
}
_OF_ERRORS: dict[str, Callable[[Errors, FigureSpec], Chart | None]] = {
    "convergence": curves_chart,
    "boxes": boxes_chart,
    "diversity": diversity_chart,
}


def charts(contents: Contents) -> Iterator[tuple[Chart, list[str]]]:
    """Each figure in turn, with the notes on any leaky methods in it. Call within chart_style."""
    taken = set()
    forest = [(forest_chart(family, "contrasts"), ()) for family in contents.contrasts[:1]]
    for chart, methods in chain(_charts(contents), forest):
        if chart is not None and chart.name.lower() not in taken:
            taken.add(chart.name.lower())
            yield replace(chart, title=contents.titled(chart.title)), leak_notes(methods)


_Drawn = Iterator[tuple[Chart | None, Sequence[Method]]]


def _ranks_charts(contents: Contents) -> _Drawn:
    for table, comparison in contents.comparisons:
        yield ranks_chart(comparison, f"{table.name}-ranks" if table else "ranks"), []


@singledispatch
def _charts(contents: Contents) -> _Drawn:
    results, evidence = contents.results, contents.evidence
    for spec in contents.figure_specs:
        draw = _data_chart if spec.kind in DATA_KINDS else _chart
        draw = _clinical_chart if spec.kind in _CLINICAL_KINDS else draw
        yield draw(contents, spec, spec.select(results.methods))
    declared = {spec.name.lower() for spec in contents.figure_specs}
    for kind in ["convergence", "spread", *["roc", "pr", "confusion"] * evidence.classifier]:
        if kind not in declared:
            metric = contents.headline[1].name if kind == "spread" else None
            spec = FigureSpec.model_validate({"name": kind, "kind": kind, "metric": metric})
            methods = contents.tuned if kind == "convergence" else contents.candidates
            yield _chart(contents, spec, methods)
    for kind in (kind for kind in ("calibration", "decision-curve") if kind not in declared):
        yield _clinical_chart(contents, FigureSpec.model_validate({"name": kind, "kind": kind}), [])
    yield from _ranks_charts(contents)
    if several := contents.few(contents.with_fronts):
        yield search_charts.pareto_chart(evidence, several), several
    # What a leaky search chose would muddy these, unless there is nothing else.
    leak_free = [
        method for method in contents.candidates if not method.leaks
    ] or contents.candidates
    yield search_charts.weights_chart(evidence, leak_free), leak_free
    if tuned := contents.explained:
        yield search_charts.importance_chart(evidence, tuned), tuned
        yield search_charts.diagnostics_chart(evidence, tuned), tuned


@_charts.register
def _benchmark_charts(contents: BenchmarkContents) -> _Drawn:
    for spec in [*contents.figure_specs, *contents.heat_maps]:
        evidence = ProblemEvidence.of_view(contents.results, spec)
        if not evidence.errors.problems:
            continue
        if spec.kind in _OF_ERRORS:
            chart = _OF_ERRORS[spec.kind](evidence.errors, spec)
        else:
            chart = _KINDS[spec.kind][0](evidence, spec, evidence.shown)
        if chart is not None:
            said = [spec.note, chart.caption]
            if spec.kind in ("lines", "spread"):
                said += evidence.baseline_note([], evidence.measure_for(spec, evidence.shown))
            yield replace(chart, caption=" ".join(filter(None, said))), []
    yield from ((chart, []) for chart in _standard_figures(contents.featured))
    yield from _ranks_charts(contents)


def _clinical_chart(
    contents: Contents, spec: FigureSpec, methods: list[Method]
) -> tuple[Chart | None, list[Method]]:
    """Of the exported method, unless the figure picks its own."""
    clinic, evidence = contents.clinic, contents.evidence
    if (method := clinic.shown_in(spec)) is None:
        return None, []
    shown = [method]
    if spec.kind == "decision-curve":
        alone = [each for each in evidence.methods if each.covariates_only and each != method]
        shown = contents.few(evidence.started(methods if spec.picks else shown + alone), 8) or shown
        chart = decision_chart(clinic, spec, shown)
    else:
        draw = {"calibration": calibration_chart, "errors": errors_chart}
        chart = draw.get(spec.kind, occlusion_chart)(clinic, spec, method)
    return chart and replace(chart, caption=f"{spec.note} {chart.caption}".strip()), shown


def _data_chart(
    contents: Contents, spec: FigureSpec, methods: list[Method]
) -> tuple[Chart | None, list[Method]]:
    exhibit = contents.evidence.exhibits.by_figure.get(spec.name)
    if exhibit is None:
        return None, []
    shown = methods[: spec.kind == "parallel"]
    if shown:
        chart = parallel_chart(contents.evidence, spec, exhibit, shown[0])
    else:
        chart = (durations_chart if spec.kind == "durations" else items_chart)(spec, exhibit)
    drawn = len({group["label"] for group in exhibit.get("groups", [])})
    classes = len(contents.results.classes)
    cut = f"{drawn} of the {classes} classes are drawn." * (0 < drawn < classes)
    return replace(chart, caption=" ".join(filter(None, [spec.note, chart.caption, cut]))), shown


def _chart(
    contents: Contents, spec: FigureSpec, methods: list[Method]
) -> tuple[Chart | None, list[Method]]:
    evidence, (build, most) = contents.evidence, _KINDS[spec.kind]
    ready = evidence.searched(methods) if spec.kind == "convergence" else evidence.started(methods)
    shown = contents.few(ready, most)
    chart = build(evidence, spec, shown) if shown else None
    if chart is None:
        return None, []
    if spec.kind == "roc":
        chart = with_band(chart, contents.clinic, shown)
    words = contents.headline[1].words
    cut = f"The {len(shown)} of {len(ready)} methods with the best mean {words} are drawn."
    caption = [spec.note, chart.caption, cut * (len(shown) < len(ready))]
    return replace(chart, caption=" ".join(filter(None, caption))), shown
