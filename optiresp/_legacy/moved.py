"""Every module and name that a release had somewhere else, and the hook that keeps them working.

A row's left side is what a program may have written; its right side is where that is today.

- `module` to `module`: importing the old path gives the new module itself. If a package has since
  taken the old path, the package hands out the new module's names instead.
- `module:name` to `module:name`: a function, class or constant that moved or was renamed. The left
  side names the module as it is called today.
- `module:Class.name` to `module:Class.name`: a method that was renamed.
- `module:Class.name` to `_legacy.module:name`: a method or property that only old programs use.

Paths are written without `optiresp.`. tests/released/test_names.py tries every released name.
"""

import sys
from collections.abc import Sequence
from functools import reduce
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MOVED: dict[str, str] = {
    # data
    "data.audit": "data.audit.steps",
    "data.audit.findings:summarise": "data.dataset:summarise",
    "data.columns": "data.sheets.columns",
    "data.dataset:Clip": "data.items:Clip",
    "data.dataset:excerpt_name": "data.items:excerpt_name",
    "data.download": "data.named.download",
    "data.joining": "data.items",
    "data.locating": "data.sheets.locating",
    "data.lung_tasks": "data.layouts.lung_tasks",
    "data.named": "data.named.base",
    "data.near_copies": "data.audit.near_copies",
    "data.numerals": "data.sheets.numerals",
    "data.probes": "data.audit.probes",
    "data.sheets": "data.sheets.reading",
    "data.sheets.reading:LARGEST_WORKBOOK": "data.sheets.workbooks:LARGEST_WORKBOOK",
    "data.sheets.reading:MOST_COLUMNS": "data.sheets.delimited:MOST_COLUMNS",
    "data.sheets.reading:MOST_ROWS": "data.sheets.delimited:MOST_ROWS",
    "data.sheets.reading:is_blank": "data.sheets.cells:is_blank",
    "data.shipped_tables": "data.named.shipped_tables",
    "data.summary": "data.audit.findings",
    "data.threads:Task": "data.threads:Piece",
    # evaluation, features, models and search
    "evaluation.significance:critical_difference": "_legacy.significance:critical_difference",
    "evaluation.significance:data_needed": "_legacy.significance:data_needed",
    "evaluation.significance:runs_needed": "_legacy.significance:runs_needed",
    "models.any_family:WeightedSets": "_legacy.weighted_sets:WeightedSets",
    "models.fitting:CLASS_WEIGHT": "models.rules:CLASS_WEIGHT",
    "models.fitting:COUNT": "models.rules:COUNT",
    "models.fitting:NOT_NEGATIVE": "models.rules:NOT_NEGATIVE",
    "models.fitting:POSITIVE": "models.rules:POSITIVE",
    "models.fitting:SHARE": "models.rules:SHARE",
    "models.fitting:one_of": "models.rules:one_of",
    "models.networks.estimator:Classifier": "models.networks.estimator:StagedClassifier",
    "search.serial": "optimising",
    "search:optimise": "optimising:optimise",
    "addresses": "_support.addresses",
    "features.bispectral_image": "features._papers.bispectral_image",
    "features.emcd": "features._papers.emcd",
    "features.librosa_functions": "features._librosa.functions",
    "features.librosa_set": "features._librosa.sets",
    "features.lpcc": "features._papers.lpcc",
    "features.meister": "features._papers.meister",
    "features.morlet": "features._papers.morlet",
    "features.odec": "features._papers.odec",
    "features.pretrained_set": "features._pretrained.base",
    "features.resnet18": "features._pretrained.resnet18",
    "features.wavelet_bispectrum": "features._papers.wavelet_bispectrum",
    "features.whisper": "features._pretrained.whisper",
    "fingerprint": "_support.fingerprint",
    "models.bayes": "models._classical.bayes",
    "models.boosting": "models._classical.boosting",
    "models.decision_table": "models._classical.decision_table",
    "models.discretise": "models._classical.discretise",
    "models.fourier_ridge": "models._classical.fourier_ridge",
    "models.generative": "models._classical.generative",
    "models.kernel_ridge": "models._classical.kernel_ridge",
    "models.logistic": "models._classical.logistic",
    "models.mcdm": "models._classical.mcdm",
    "models.neighbours": "models._classical.neighbours",
    "models.odec": "models.networks._odec",
    "models.odec_plus": "models.networks._odec_plus",
    "models.ridge": "models._classical.ridge",
    "models.subspace": "models._classical.subspace",
    "models.svm": "models._classical.svm",
    "models.trees": "models._classical.trees",
    "models.window_pooling": "models._classical.window_pooling",
    "moved": "_legacy.moved",
    "pretrained": "_support.pretrained",
    "registry": "_support.registry",
    "search.additive_process": "search._auto.additive_process",
    "search.alternatives": "search._bridges.alternatives",
    "search.box": "search._spaces.box",
    "search.constraints": "search._spaces.constraints",
    "search.conversion": "search._spaces.conversion",
    "search.cube": "search._auto.cube",
    "search.exploration": "search._auto.exploration",
    "search.gaussian_process": "search._auto.gaussian_process",
    "search.optuna_sampler": "search._bridges.optuna_sampler",
    "search.quadratic": "search._auto.quadratic",
    "search.search_cv": "search._bridges.search_cv",
    "search.space": "search._spaces.space",
    "search.space_check": "search._spaces.space_check",
    "search.trust_region": "search._auto.trust_region",
    "search.variables": "search._spaces.variables",
    "seeds": "_support.seeds",
    "spreadsheet": "_support.spreadsheet",
    "storage": "_support.storage",
    "text": "_support.text",
    # report
    "report.benchmarks": "report.tables.benchmarks",
    "report.tables.benchmarks:benchmark_figures": "report.figures.benchmarks:benchmark_figures",
    "report.benchmark_charts": "report.figures.benchmarks",
    "report.benchmark_errors": "report.analysis.benchmark_errors",
    "report.benchmark_tables": "report.tables.benchmarks",
    "report.chart": "report.figures.chart",
    "report.comparison": "report.analysis.comparison",
    "report.comparison_tables": "report.tables.comparisons",
    "report.evidence": "report.analysis.evidence",
    "report.finding": "report.words.finding",
    "report.formats": "report.rendering.text",
    "report.gallery": "report.figures.gallery",
    "report.grid": "report.tables.grid",
    "report.importance": "report.figures.importance",
    "report.latex": "report.rendering.latex",
    "report.measures": "report.analysis.measures",
    "report.page": "report.rendering.page",
    "report.protocol": "report.words.methods",
    "report.ranks_chart": "report.figures.ranks",
    "report.score_charts": "report.figures.scores",
    "report.score_tables": "report.tables.scores",
    "report.search_charts": "report.figures.searches",
    "report.figures.searches:best_so_far": "report.figures.convergence:best_so_far",
    "report.figures.searches:convergence_chart": "report.figures.convergence:convergence_chart",
    "report.search_tables": "report.tables.searches",
    "report.sources": "report.tables.sources",
    # study
    "search.optimisers.adapted.function:adapt": "search.optimisers.adapted:adapt",
    "study.kind": "_legacy.kinds",
    "study.kinds": "_legacy.kinds",
    "study.record.results:Results.study_kind": "_legacy.kinds:study_kind",
    "study.plan.planner:Planner.kind": "_legacy.kinds:planner_kind",
    "study.plan.planner:data_arguments": "study.plan._planning:data_arguments",
    "study.tracking.entries:RunPlan": "study.tracking.entries:WantedRun",
    "study.tracking.tree:plan_runs": "study.tracking.tree:wanted_runs",
    "study.tracking.plan": "study.tracking.tree",
    "study.executors.base:Task": "study.executors.base:PackedCall",
    "study.executors.base:TaskTimedOut": "study.executors.base:CallTimedOut",
    "study.executors:TaskTimedOut": "study.executors:CallTimedOut",
    "study.run.jobs:BenchmarkJob": "study.run._benchmark_job:BenchmarkJob",
    "study.run.jobs:Job.next_task": "study.run.jobs:Job.next_call",
    "study.run.tuning:Task": "study.run.tuning:Call",
    "study.run.tuning:Tuning.next_task": "study.run.tuning:Tuning.next_call",
    "study.file.schema:as_part": "study.file._values:as_part",
    "study.fitting.pipeline:fit_pipeline": "models._chain:fit_pipeline",
    "study.fitting.pipeline:mean_weights": "_legacy.fitting:mean_weights",
    "study.fitting.scoring:Split": "study.fitting._training:Split",
    "study.fitting.scoring:Tested": "study.fitting._refitting:Tested",
    "study.fitting.scoring:deciding": "study.fitting._refitting:deciding",
    "study.fitting.scoring:fit_winner": "study.fitting._refitting:fit_winner",
    "study.fitting.scoring:refit_and_test": "_legacy.fitting:refit_and_test",
    "study.calls": "study.fitting.calls",
    "study.changes": "study.record.changes",
    "study.classifier_job": "study.run.classifier_job",
    "study.estimate": "study.run.estimate",
    "study.executors.protocol": "study.executors.messages",
    "study.expansion": "study.plan.expansion",
    "study.extraction": "study.plan.extraction",
    "study.folder": "study.record.folder",
    "study.inputs": "study.plan.inputs",
    "study.jobs": "study.run.jobs",
    "study.journal": "study.record.journal",
    "study.json_schema": "study.file.json_schema",
    "study.loading": "study.file.loading",
    "study.overrides": "study.file.overrides",
    "study.pipeline": "study.fitting.pipeline",
    "study.plan": "study.plan.planner",
    "study.predictor": "study.fitting.predictor",
    "study.preparation": "study.plan.preparation",
    "study.protocol": "study.plan.protocol",
    "study.record": "study.record.reading",
    "study.results": "study.record.results",
    "study.runner": "study.run.runner",
    "study.schema": "study.file.schema",
    "study.scores": "study.record.scores",
    "study.scoring": "study.fitting.scoring",
    "study.search_plan": "study.plan.spaces",
    "study.searches": "study.plan.searches",
    "study.session": "study.run.session",
    "study.shipped": "study.file.shipped",
    "study.stored": "study.record.stored",
    "study.tuning": "study.run.tuning",
    "study.validation": "study.file.validation",
    "study.view_checks": "study.file.view_checks",
    "study.views": "study.file.views",
    "study.yaml_file": "study.file.yaml_file",
}

_ROOT = "optiresp."


def _find(place: str) -> Any:
    module, _, names = place.partition(":")
    return reduce(getattr, filter(None, names.split(".")), import_module(_ROOT + module))


class _Redirect:
    """Loads an old path by putting the new module in its place."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = _find(MOVED[module.__name__.removeprefix(_ROOT)])


class _WithFormerNames(SourceFileLoader):
    """Loads a module of today, which then also answers to the names that it has lost."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        here, own = module.__name__.removeprefix(_ROOT), vars(module).get("__getattr__")

        def former(name: str) -> Any:
            if f"{here}:{name}" in MOVED:
                return _find(MOVED[f"{here}:{name}"])
            # `from package import part` asks for the part here before it imports it.
            if here in MOVED and not name.startswith("__") and not _is_part(module, name):
                return _find(f"{MOVED[here]}:{name}")
            if own:
                return own(name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = former
        for old, new in MOVED.items():
            home, _, names = old.partition(":")
            owner, _, name = names.partition(".")
            if home == here and name:
                setattr(vars(module)[owner], name, _forwarding(new))


def _is_part(package: ModuleType, name: str) -> bool:
    return PathFinder.find_spec(f"{package.__name__}.{name}", package.__path__) is not None


def _forwarding(place: str) -> property:
    if place.startswith("_legacy."):
        return property(lambda self: _find(place).__get__(self))
    return property(lambda self: getattr(self, place.rpartition(".")[2]))


class Finder:
    """On `sys.meta_path`. It passes over every module that the table does not name."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_ROOT):
            return None
        here = name.removeprefix(_ROOT)
        if not any(old.partition(":")[0] == here for old in MOVED):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Redirect())  # type: ignore[arg-type]
        spec.loader = _WithFormerNames(name, spec.origin)
        return spec
