"""The report of a study of several data sets. Each set also has a whole report of its own."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from optiresp.report.analysis.comparison import Comparison, compare_on_sets, verdict
from optiresp.report.analysis.contrasts import Contrasts, join
from optiresp.report.analysis.measures import Measure, counted, listed
from optiresp.report.analysis.names import name_of
from optiresp.report.contents import Contents
from optiresp.report.table import Table
from optiresp.report.tables.contrasts import contrasts_table
from optiresp.report.tables.sets import sets_table, verdicts_table
from optiresp.report.words.contrasts import reach, scope, verdicts
from optiresp.report.words.finding import finding, led
from optiresp.report.words.harm import one_class
from optiresp.study.method import Method
from optiresp.study.record.results import Results

if TYPE_CHECKING:
    from optiresp.report.figures.chart import Chart


_kept: ContextVar[list[Contents]] = ContextVar("kept")


def contents_of(results: Results) -> Contents:
    kept = _kept.get([])
    for contents in kept:
        if contents.results.runs is results.runs and contents.results.folder == results.folder:
            # What was exported may be new, and no analysis depends on that.
            contents.results = contents.evidence.results = results
            return contents
    kept[:] = [JoinedContents(results) if results.sets else Contents(results)]
    return kept[0]


@contextmanager
def _analysing_once() -> Iterator[None]:
    """In the block, the screen and the report of one launch share their analysis."""
    token = _kept.set([])
    try:
        yield
    finally:
        _kept.reset(token)


class JoinedContents(Contents):
    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self.parts = {name: Contents(part) for name, part in results.sets.items()}
        self.evidence.synthetic = any(part.evidence.synthetic for part in self.parts.values())

    @cached_property
    def headline(self) -> tuple[list[Method], Measure]:
        return next(iter(self.parts.values())).headline

    @cached_property
    def comparison(self) -> Comparison | None:
        found = (part.comparison for part in self.parts.values())
        return compare_on_sets([c for c in found if c and c.measure == self.headline[1]])

    @cached_property
    def comparisons(self) -> list[tuple[None, Comparison]]:  # type: ignore[override]
        return [(None, self.comparison)] if self.comparison else []

    @cached_property
    def by_set(self) -> dict[str, list[Contrasts]]:
        """For each measure, each set's contrasts."""
        families: dict[str, list[Contrasts]] = {}
        for part in self.parts.values():
            for family in part.contrasts:
                families.setdefault(family.measure.name, []).append(family)
        return families

    @cached_property
    def contrasts(self) -> list[Contrasts]:
        return [join(families) for families in self.by_set.values()]

    @property
    def every_contrast(self) -> list[Contrasts]:
        parts = self.parts.values()
        over_axes: dict[str, list[Contrasts]] = {}
        for name, found in (entry for part in parts for entry in part.axis_contrasts.items()):
            over_axes.setdefault(name, []).append(found.overall)
        own = [family for part in parts for family in part.contrasts + part.along_axes]
        return own + self.contrasts + [join(families) for families in over_axes.values()]

    @cached_property
    def fitness_contrasts(self) -> Contrasts | None:
        families = [part.fitness_contrasts for part in self.parts.values()]
        return join([family for family in families if family]) if any(families) else None

    def _tables(self, details: bool) -> Iterator[Table | None]:
        shown = self.contrasts[0].measure if self.contrasts else self.headline[1]
        evidence = {name: part.evidence for name, part in self.parts.items()}
        note = "Each set has a whole report of its own, in its folder under sets/."
        yield sets_table(evidence, shown, "sets", "Held-out scores on each data set", note)
        elsewhere = {
            f"{name} to {other}": tested.evidence
            for name, part in self.parts.items()
            for other, tested in part.tested_on.items()
        }
        if elsewhere:
            note = "A to B: tuned and fitted on all of A, and scored on B."
            yield sets_table(elsewhere, shown, "test-on", "Scores on other data", note)
        if self.contrasts:
            yield verdicts_table(self.by_set[shown.name], self.contrasts[0])
        yield from self._comparison_tables(details)
        if self.contrasts and details:
            title = f"Contrasts on each data set: {shown.words}"
            table = contrasts_table(self.by_set[shown.name], "contrasts-by-set", title)
            yield replace(table, section="details")


def joined_charts(contents: JoinedContents) -> Iterator[tuple["Chart", list[str]]]:
    from optiresp.report.figures.forest import forest_chart, sets_forest_chart
    from optiresp.report.figures.ranks import ranks_chart

    charts = [ranks_chart(comparison, "ranks") for _, comparison in contents.comparisons]
    for family in contents.contrasts[:1]:
        title = f"Contrasts over {counted(family.runs, 'data set')}: {family.measure.words}"
        sets = contents.by_set[family.measure.name]
        charts += [
            forest_chart(family, "contrasts", title),
            sets_forest_chart(sets, family, "sets"),
        ]
    for chart in filter(None, charts):
        yield replace(chart, title=contents.titled(chart.title)), []


@finding.register
def _joined_finding(contents: JoinedContents) -> list[str]:
    if contents.contrasts:
        family = contents.contrasts[0]
        first, *rest = verdicts(family)
        over = f"Over {counted(family.runs, 'data set')}, {first[0].lower()}{first[1:]}"
        sentences = [over, *rest, *reach(family), scope(family.unit, family.runs)]
        sentences += _set_by_set(contents.by_set[family.measure.name])
    elif contents.comparison:
        sentences = [*verdict(contents.comparison), scope("data set", contents.comparison.runs)]
    else:
        return ["No data set has leak-free scores yet, so there is nothing to compare."]
    if flat := [name for name, part in contents.parts.items() if one_class(part)]:
        sentences.append(
            f"On {listed(flat, most=4)}, a method named one class for every item of a test fold. "
            "That set's own report gives the remedy."
        )
    return led(contents, sentences)


def _set_by_set(sets: list[Contrasts]) -> list[str]:
    sentences = []
    for said in ("better", "worse"):
        where: dict[str, list[str]] = {}
        for family in sets:
            for row in family.against(family.references[0]):
                if row.found.verdict == said:
                    pair = f"{name_of(row.method)} is {said} than {name_of(row.against)}"
                    where.setdefault(pair, []).append(family.dataset)
        commonest = sorted(where, key=lambda pair: -len(where[pair]))[:3]
        if told := [f"{pair} on {listed(where[pair], most=3)}" for pair in commonest]:
            more = ["the table of verdicts has the rest"] * (len(where) > len(told))
            sentences.append(f"Set by set, {'; '.join(told + more)}.")
    return sentences
