"""What a report is about: the methods that it features, and how they compare."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from optiresp.evaluation.metrics import METRICS
from optiresp.report.analysis._clinical import Clinic
from optiresp.report.analysis._on_problems import ProblemEvidence
from optiresp.report.analysis.axis_contrasts import AxisContrast, axis_contrast
from optiresp.report.analysis.benchmark_errors import Errors
from optiresp.report.analysis.comparison import (
    Comparison,
    _by_measure,
    _by_rank,
    compare,
)
from optiresp.report.analysis.contrasts import (
    Contrasts,
    contrast,
    contrast_on_problems,
    reference_names,
)
from optiresp.report.analysis.evidence import Evidence
from optiresp.report.analysis.measures import Measure, measure
from optiresp.report.tables._benchmark_views import (
    asked_effects,
)
from optiresp.report.tables.sources import Sources, score_sources
from optiresp.study.file.views import TIMES, FigureSpec, TableSpec
from optiresp.study.method import Method
from optiresp.study.record.results import Results

MOST_FEATURED = 12
_LOSSES = ("log_loss", "brier")  # good to tune by, but papers report other metrics


class Findings:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.evidence = Evidence(results)
        layout = (results.data or {}).get("layout")
        tables, figures = (results.settings.get(key) or [] for key in ("tables", "figures"))
        self.table_specs = [TableSpec.model_validate(each).on_layout(layout) for each in tables]
        self.figure_specs = [FigureSpec.model_validate(each).on_layout(layout) for each in figures]

    @cached_property
    def headline(self) -> tuple[list[Method], Measure]:
        """The methods and metric of the finding.

        Those of the first `comparison` table; else the optimisers; else those of the first table.
        The references take part too, unless a `comparison` table has picked the methods.
        """
        evidence, methods = self.evidence, self.results.methods
        specs = [spec for spec in self.table_specs if spec.select(methods)]
        asked = [spec for spec in specs if spec.kind == "comparison"]
        optimisers = [method for method in methods if method.group == "optimisers"]
        scored = [spec for spec in specs if spec.kind in ("metrics", "pivot")]
        options: list[tuple[list[Method], TableSpec | None]] = []
        options += [(spec.select(methods), spec) for spec in asked[:1]]
        options += [(optimisers, None)] * (len(optimisers) > 1)
        options += [(s.select(methods), s) for s in scored if len(s.select(methods)) > 1]
        chosen, spec = next(
            (option for option in options if evidence.started(m for m in option[0] if not m.leaks)),
            (methods, None),
        )
        shown = evidence.measure_for(spec, chosen)
        if spec and spec.kind != "comparison" and shown.name in TIMES:
            shown = evidence.measure_for(None, chosen)
        if not (spec and spec.kind == "comparison"):
            names = {*reference_names(self.results), *(method.name for method in chosen)}
            chosen = [method for method in methods if method.name in names]
        return chosen, shown

    @cached_property
    def contrasts(self) -> list[Contrasts]:
        """A family for the finding's metric, and then one for any other that the study tunes."""
        chosen, shown = self.headline
        own = self.evidence.measure_for(None, chosen)
        names = [shown.name] * (shown.name in METRICS) + [own.name]
        if own.name in _LOSSES or any(method.tune_by in _LOSSES for method in chosen):
            names += ["auc", "accuracy"]
        found = (contrast(self.evidence, measure(n, chosen[0])) for n in dict.fromkeys(names))
        return [family for family in found if family]

    @cached_property
    def axis_contrasts(self) -> dict[str, AxisContrast]:
        """By the name of the table that asks for each."""
        specs = [spec for spec in self.table_specs if spec.kind == "contrast"]
        return {s.name: found for s in specs if (found := axis_contrast(self.evidence, s))}

    @property
    def along_axes(self) -> list[Contrasts]:
        return [f for found in self.axis_contrasts.values() for f in (found.overall, found.pairs)]

    @cached_property
    def fitness_contrasts(self) -> Contrasts | None:
        """Of what the searches of a classifier study reached on their validation rows."""
        searched = [m for m in self.results.methods if m.optimiser and not m.leaks]
        references = [m for m in searched if m.name in reference_names(self.results)]
        if not (references and self.evidence.classifier):
            return None
        return contrast(self.evidence, measure("best_value", references[0]))

    @cached_property
    def comparison(self) -> Comparison | None:
        return compare(self.evidence, *self.headline)

    @cached_property
    def comparisons(self) -> list[tuple[TableSpec | None, Comparison]]:
        """Those that the file asks for, or else the finding's own."""
        found: list[tuple[TableSpec | None, Comparison | None]] = []
        for spec in self.table_specs:
            if spec.kind == "comparison" and (methods := spec.select(self.results.methods)):
                shown = self.evidence.measure_for(spec, methods)
                found.append((spec, compare(self.evidence, methods, shown)))
        if not any(comparison for _, comparison in found):
            found = [(None, self.comparison)]
        return [(spec, comparison) for spec, comparison in found if comparison]

    def few(self, methods: Sequence[Method], most: int = MOST_FEATURED) -> list[Method]:
        """No more than a figure can hold: if need be, those with the best means."""
        if len(methods) <= most:
            return list(methods)
        return self.evidence.best_first(methods, self.headline[1])[: min(most, 8)]

    @property
    def candidates(self) -> list[Method]:
        """The methods of the standard views: all of a small study's, or else the finding's."""
        methods = self.results.methods
        return methods if len(methods) <= MOST_FEATURED else self.headline[0]

    @cached_property
    def tuned(self) -> list[Method]:
        """The methods of the standard views of searches."""
        searched = self.evidence.searched
        return searched(self.candidates) or searched(self.results.methods)

    @property
    def explained(self) -> list[Method]:
        """Those whose searches are looked into. A leaky one only if there is nothing else."""
        return self.few([method for method in self.tuned if not method.leaks] or self.tuned)

    @cached_property
    def with_fronts(self) -> list[Method]:
        several = [m for m in self.evidence.searched(self.results.methods) if len(m.directions) > 1]
        return [method for method in several if method.objectives == several[0].objectives]

    @cached_property
    def clinic(self) -> Clinic:
        return Clinic(self.evidence)

    @cached_property
    def sources(self) -> Sources | None:
        return score_sources(self.evidence, self.few(self.candidates))

    @cached_property
    def audit(self) -> tuple[Method, list[Method]] | None:
        """A leak-free method with twins that differ from it only by shortcuts, and those twins.

        One that a `shortcuts` table names comes first, so that the finding agrees with the table.
        """
        named = {spec.against for spec in self.table_specs if spec.kind == "shortcuts"}
        methods = sorted(self.results.methods, key=lambda method: method.name not in named)
        leaky = [method for method in methods if method.leaks]
        for plain in (method for method in methods if leaky and not method.leaks):
            if twins := [method for method in leaky if _is_twin(method, plain)]:
                return plain, twins
        return None


class BenchmarkFindings(Findings):
    evidence: ProblemEvidence

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        self.evidence = ProblemEvidence(results, Errors(results))

    @cached_property
    def comparison(self) -> Comparison | None:
        return _by_rank(self.evidence.errors)

    @cached_property
    def comparisons(self) -> list[tuple[TableSpec | None, Comparison]]:
        found: list[tuple[TableSpec | None, Comparison | None]] = []
        for spec in (spec for spec in self.table_specs if spec.kind == "comparison"):
            own = ProblemEvidence.of_view(self.results, spec)
            if (shown := own.measure_for(spec, own.shown)).name in ("mean_rank", "best_value"):
                found.append((spec, _by_rank(own.errors)))
            else:
                found.append((spec, _by_measure(own, own.shown, shown)))
        return [(spec, each) for spec, each in found or [(None, self.comparison)] if each]

    @cached_property
    def contrasts(self) -> list[Contrasts]:
        found = self.comparison and contrast_on_problems(self.results, self.comparison)
        return [found] if found else []

    @cached_property
    def axis_contrasts(self) -> dict[str, AxisContrast]:
        return {}

    @property
    def along_axes(self) -> list[Contrasts]:
        specs = [spec for spec in self.table_specs if spec.kind == "contrast"]
        return [family for spec in specs for family in asked_effects(self.results, spec)[2]]

    @cached_property
    def featured(self) -> Errors:
        """Of the standard views: every method, unless a grid of variants would crowd them."""
        methods, named = self.results.methods, self.results.settings.get("against") or []
        own = [m for m in methods if m.group == "optimisers" or m.name in named]
        crowded = len(methods) > MOST_FEATURED and len(own) > 1
        return Errors(self.results, own) if crowded else self.evidence.errors


def _is_twin(leaky: Method, plain: Method) -> bool:
    renamed = replace(leaky, name=plain.name, group=plain.group, axes=plain.axes)
    renamed = replace(renamed, code=plain.code, filed_as=plain.filed_as, seeded_by=plain.seeded_by)
    return replace(renamed, shortcuts=[], smote=plain.smote) == plain
