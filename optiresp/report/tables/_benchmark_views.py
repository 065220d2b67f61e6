"""The views of a benchmark study that look at its runs, and those that `each` brings with it."""

import re
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace

from optiresp.report.analysis._effects import Change, changes, effects, grids, one_by_one, varied
from optiresp.report.analysis._on_problems import ProblemEvidence
from optiresp.report.analysis.benchmark_errors import Errors
from optiresp.report.analysis.contrasts import Contrasts
from optiresp.report.analysis.measures import listed
from optiresp.report.table import Table
from optiresp.report.tables._paper import (
    effects_table,
    p_values_table,
    paper_table,
    signed_ranks_table,
)
from optiresp.report.tables.benchmarks import _statistics_table
from optiresp.study.file.views import FigureSpec, TableSpec
from optiresp.study.method import Method
from optiresp.study.record.results import Results

_MEASURES = ("aocc", "mean_rank")


def tables_of_errors(errors: Errors, spec: TableSpec) -> list[Table | None]:
    if spec.kind == "fitness":
        return [replace(_statistics_table(errors, spec.name, spec.title), section="results")]
    if spec.kind == "contrast":
        errors, asked, families = asked_effects(errors.results, spec)
        title = spec.title or f"Effect of {spec.columns[0]}"
        return [effects_table(errors, asked, families, spec.name, title)] if families else []
    if spec.against in errors.names:
        errors = copy(errors)
        errors.reference = errors.names.index(spec.against)
    return [
        paper_table(errors, spec.name, spec.title),
        p_values_table(errors, f"{spec.name}-p-values"),
        signed_ranks_table(errors, f"{spec.name}-signed-ranks"),
    ]


def asked_effects(
    results: Results, spec: TableSpec
) -> tuple[Errors, list[Change], list[Contrasts]]:
    """Of a `contrast` view: each change on average, and then in each pair."""
    errors = ProblemEvidence.of_view(results, spec).errors
    if not errors.problems:
        return errors, [], []
    asked = changes(errors, spec.columns[0], spec.rows, spec.against)
    asked += [
        one for each in asked if each.pairs[1:] for one in one_by_one(errors, each, spec.rows)
    ]
    found = (effects(errors, asked, name) for name in ([spec.metric] if spec.metric else _MEASURES))
    return errors, asked, [family for family in found if family]


def standard_effects(results: Results) -> Iterator[Table]:
    for name, grid in _named_grids(results.methods, "effects").items():
        errors, axes = Errors(results, grid), varied(grid)
        if not errors.problems:
            continue
        asked = [
            c for axis in axes for c in changes(errors, axis, [a for a in axes if a != axis], None)
        ]
        if families := [found for each in _MEASURES if (found := effects(errors, asked, each))]:
            yield effects_table(errors, asked, families, name, f"Effects of {listed(axes)}")


def heat_maps(methods: Sequence[Method], declared: Sequence[FigureSpec]) -> list[FigureSpec]:
    """One for each grid of two settings or more, unless the study draws its own."""
    drawn = {m.name for spec in declared if spec.kind == "heatmap" for m in spec.select(methods)}
    specs = []
    for name, grid in _named_grids(methods, "heatmap").items():
        axes, names = varied(grid), [method.name for method in grid]
        if axes[1:] and not drawn.issuperset(names):
            half = (len(axes) + 1) // 2
            layout = {"rows": axes[:half], "columns": axes[half:], "methods": names}
            specs.append(FigureSpec.model_validate({"name": name, "kind": "heatmap", **layout}))
    return specs


def _named_grids(methods: Sequence[Method], kind: str) -> dict[str, list[Method]]:
    """As `kind`; or if there are several, as `kind-GROUP`."""
    found, named = grids(methods), dict[str, list[Method]]()
    for number, grid in enumerate(found, 1):
        name = f"{kind}-{re.sub(r'[^A-Za-z0-9]+', '-', grid[0].group)[:40]}" if found[1:] else kind
        named[f"{name}-{number}" if name in named else name] = grid
    return named
