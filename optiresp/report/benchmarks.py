"""What the report of a benchmark study holds."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from optiresp.report import benchmark_tables as tables
from optiresp.report.benchmark_errors import Errors
from optiresp.report.table import Table
from optiresp.study.results import Results

if TYPE_CHECKING:
    from optiresp.report.chart import Chart


def benchmark_tables(results: Results) -> Iterator[Table]:
    errors = Errors(results)
    if errors.shift_ratios:
        yield tables.origin_bias_table(errors)
        yield tables.shift_ratios_table(errors)
    if errors.problems and len(errors.names) > 1:
        yield tables.suite_ranks_table(errors)
        yield tables.wins_table(errors)
    for suite in errors.suites:
        yield tables.errors_table(errors, suite)


def benchmark_figures(results: Results) -> Iterator["Chart"]:
    # Tables alone should not load Matplotlib.
    from optiresp.report import benchmark_charts as charts

    errors = Errors(results)
    if errors.shift_ratios:
        yield charts.origin_bias_chart(errors)
    if errors.problems:
        yield charts.ecdf_chart(errors)
        yield charts.relative_ecdf_chart(errors)
    for suite in errors.suites:
        yield charts.convergence_chart(errors, suite)
