"""The tables of a study's report: those that its file asks for, and the standard ones."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

from optiresp.report._findings import MOST_FEATURED, BenchmarkFindings, Findings
from optiresp.report.analysis._on_problems import ProblemEvidence
from optiresp.report.analysis.contrasts import (
    Contrasts,
)
from optiresp.report.analysis.evidence import MARKS, Evidence
from optiresp.report.analysis.measures import listed
from optiresp.report.table import Number, Table
from optiresp.report.tables import scores as score_tables
from optiresp.report.tables import searches as search_tables
from optiresp.report.tables._benchmark_views import (
    heat_maps,
    standard_effects,
    tables_of_errors,
)
from optiresp.report.tables._clinical import clinical_tables
from optiresp.report.tables._importance import importance_table
from optiresp.report.tables._winners import members_table, stages_table
from optiresp.report.tables.benchmarks import _standard_tables
from optiresp.report.tables.comparisons import pairs_table, ranks_table
from optiresp.report.tables.contrasts import axis_contrast_table, contrasts_table
from optiresp.report.tables.sets import sets_table
from optiresp.report.tables.sources import sources_table
from optiresp.study.file.views import FigureSpec, TableSpec
from optiresp.study.method import Method
from optiresp.study.record.results import Results

_BUILDERS: dict[str, Callable[[Evidence, TableSpec, list[Method]], Table | None]] = {
    "metrics": score_tables.metrics_table,
    "pivot": score_tables.pivot_table,
    "confusion": score_tables.confusion_table,
    "shortcuts": score_tables.shortcuts_table,
    "fitness": search_tables.fitness_table,
}


class Contents(Findings):
    """Like `pathlib.Path`, it gives the subclass that suits the study."""

    def __new__(cls, results: Results) -> "Contents":
        return super().__new__(BenchmarkContents if results.problems else cls)

    @cached_property
    def tested_on(self) -> dict[str, "Contents"]:
        """By the name of each data set that took no part in training."""
        return {name: Contents(part) for name, part in self.results.tested_on.items()}

    @property
    def every_contrast(self) -> list[Contrasts]:
        """All that contrasts.csv holds."""
        parts = (self, *self.tested_on.values())
        return [family for part in parts for family in part.contrasts + part.along_axes]

    def tables(self, *, details: bool = True) -> list[Table]:
        """A table that the file names replaces the standard one of that name."""
        tables: dict[str, Table] = {}
        for table in self._tables(details):
            if table is not None and table.rows:
                tables.setdefault(table.name.lower(), self._explained(table))
        return list(tables.values())

    def _tables(self, details: bool) -> Iterator[Table | None]:
        evidence, methods = self.evidence, self.results.methods
        yield from map(self._table, self.table_specs)
        yield from self._default_tables()
        if self.tested_on:
            yield from self._tested_on_tables(details)
        yield from self._comparison_tables(details)
        if self.with_fronts:
            yield search_tables.pareto_table(evidence, self.with_fronts)
        if details:
            yield importance_table(evidence, self.explained)
        if not evidence.classifier:
            yield search_tables.best_settings_table(evidence, methods)
            return
        yield stages_table(evidence, methods)
        if self.sources:
            yield sources_table(self.sources, self.headline[1])
        if details:
            yield from clinical_tables(self.clinic, self.few(self.candidates), self.figure_specs)
            if not any(spec.kind == "fitness" for spec in self.table_specs):
                yield _detail(self._table(TableSpec(name="fitness", kind="fitness")))
            yield members_table(evidence, methods)
            yield search_tables.features_table(evidence, methods)
            yield search_tables.settings_table(evidence, methods)

    def _comparison_tables(self, details: bool) -> Iterator[Table | None]:
        for family in self.contrasts * details:
            further = f"-{family.measure.name}" * (family is not self.contrasts[0])
            yield contrasts_table([family], f"contrasts{further}")
        if details and self.fitness_contrasts:
            title = "Contrasts: the searches' own fitness, on their validation rows"
            yield contrasts_table([self.fitness_contrasts], "contrasts-fitness", title)
        for spec, comparison in self.comparisons:
            name = spec.name if spec else "comparison"
            if spec:
                yield _noted(ranks_table(comparison, name, spec.title, "results"), spec)
            elif details:
                yield ranks_table(comparison, name, "", "statistics")
            if details:
                yield pairs_table(comparison, f"{name}-pairs")

    def _tested_on_tables(self, details: bool) -> Iterator[Table]:
        parts = {(self.results.data or {})["name"]: self} | self.tested_on
        evidence = {name: part.evidence for name, part in parts.items()}
        note = "The first is the study's own; the others took no part in training."
        yield sets_table(evidence, self.headline[1], "test-on", "Scores on other data", note)
        families = [family for part in self.tested_on.values() for family in part.contrasts[:1]]
        if families and details:
            title = f"Contrasts on {listed([family.dataset for family in families], most=3)}"
            yield contrasts_table(families, "contrasts-test-on", title)

    def _table(self, spec: TableSpec) -> Table | None:
        methods = spec.select(self.results.methods)
        if spec.kind == "contrast" and (found := self.axis_contrasts.get(spec.name)):
            return _noted(axis_contrast_table(self.evidence, found), spec)
        if not methods or spec.kind not in _BUILDERS:
            return None
        table = _BUILDERS[spec.kind](self.evidence, spec, methods)
        return table and _noted(table, spec)

    def _default_tables(self) -> Iterator[Table | None]:
        """Enough that every method has its scores in some table."""
        methods = self.results.methods
        kinds = ("metrics", "pivot") + (() if self.evidence.classifier else ("fitness",))
        specs = [spec for spec in self.table_specs if spec.kind in kinds]
        covered = {method.name for spec in specs for method in spec.select(methods)}
        has_audit = any(spec.kind == "shortcuts" for spec in self.table_specs)
        if len(covered) < len(methods):
            spec = TableSpec(
                name="metrics", title="Held-out scores of every method" * bool(covered)
            )
            if not self.evidence.classifier:
                spec = TableSpec(name="fitness", kind="fitness", methods_in="rows")
            elif len(methods) > MOST_FEATURED:
                names = [self.headline[1].name, "accuracy", "sensitivity", "specificity", "auc"]
                spec = spec.model_copy(update={"metrics": names, "rank": True})
            yield _detail(self._table(spec)) if covered or has_audit else self._table(spec)
        if self.audit and not has_audit:
            spec = TableSpec(name="shortcuts", kind="shortcuts", against=self.audit[0].name)
            yield score_tables.shortcuts_table(self.evidence, spec, self.audit[1])

    def _explained(self, table: Table) -> Table:
        marks = "".join(c.mark for row in table.rows for c in row if isinstance(c, Number))
        notes = [*table.notes, *(note for mark, note in MARKS.items() if mark in marks)]
        return replace(table, title=self.titled(table.title), notes=notes)

    def titled(self, title: str) -> str:
        return title + " (synthetic data)" * self.evidence.synthetic


class BenchmarkContents(BenchmarkFindings, Contents):
    @property
    def heat_maps(self) -> list[FigureSpec]:
        return heat_maps(self.results.methods, self.figure_specs)

    def _tables(self, details: bool) -> Iterator[Table | None]:
        for spec in self.table_specs:
            yield from (_noted(table, spec) for table in self._asked(spec) if table)
        yield from _standard_tables(self.featured)
        yield from standard_effects(self.results)
        yield from self._comparison_tables(details)

    def _asked(self, spec: TableSpec) -> list[Table | None]:
        own = ProblemEvidence.of_view(self.results, spec)
        if spec.kind == "comparison" or not own.errors.problems:
            return []
        if spec.kind in ("metrics", "pivot"):
            return [_BUILDERS[spec.kind](own, spec, own.shown)]
        return tables_of_errors(own.errors, spec)


def _noted(table: Table, spec: TableSpec) -> Table:
    return replace(table, notes=[spec.note, *table.notes]) if spec.note else table


def _detail(table: Table | None) -> Table | None:
    return table and replace(table, section="details")
