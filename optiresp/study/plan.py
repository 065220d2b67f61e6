"""Look up every part that a study names, and resolve it to the methods that will run."""

from dataclasses import dataclass, field, replace
from typing import Any

from optiresp.data import Dataset, check_options
from optiresp.errors import InputError, suggest
from optiresp.evaluation.metrics import METRICS
from optiresp.registry import load_reference
from optiresp.study.expansion import Draft, expand_methods
from optiresp.study.inputs import Inputs
from optiresp.study.loading import StudyFile
from optiresp.study.method import Method, settings_of
from optiresp.study.results import Kind
from optiresp.study.schema import MethodSettings
from optiresp.study.search_plan import check_search, with_search
from optiresp.study.view_checks import check_views

_CLASSIFIER_KEYS = (
    *("data", "features", "model", "sounds", "columns", "select", "smote", "metric", "fitness"),
    *("validation", "ensemble", "calibrate", "threshold", "train_share", "split", "shortcuts"),
)
_SEARCH_KEYS = ("start", "constraints", "patience", "pruner", "time_limit")
_BENCHMARK_SPACE = {name: {"type": "float", "low": -1.0, "high": 1.0} for name in "xy"}
# Stands in for the width of a table of ready features until the data has been read.
_UNKNOWN_WIDTH = 10_000


@dataclass
class Plan:
    kind: Kind
    methods: list[Method] = field(default_factory=list)
    inputs: dict[str, Inputs] = field(default_factory=dict)  # by method
    problems: list[dict[str, Any]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def make_plan(file: StudyFile, dataset: Dataset | None = None) -> Plan:
    """Without `dataset`, this checks all that can be checked before any work."""
    return _Planner(file, dataset).plan_all()


def data_arguments(file: StudyFile) -> tuple[str, dict[str, Any]]:
    options = dict(file.study.data or {})
    return options.pop("path", None) or options.pop("name"), options


def _kind(file: StudyFile) -> Kind:
    study = file.study
    defaults = type(study)()
    given = [key for key, value in study if value != getattr(defaults, key)]
    if not study.objective and not study.problems:
        if study.data is None:
            raise file.document.error(
                (), "a study needs `data`, `objective` or `problems`. `optiresp init` writes one."
            )
        if "direction" in given:
            raise file.document.error(
                ("direction",), "this goes with `objective`. A classifier study improves `metric`."
            )
        return "classifier"
    own = "objective" if study.objective else "problems"
    foreign: tuple[str, ...] = (*_CLASSIFIER_KEYS, "problems")
    if own == "problems":
        foreign = (*_CLASSIFIER_KEYS, *_SEARCH_KEYS, "space", "direction", "trial_timeout")
    for key in set(foreign) & set(given):
        raise file.document.error((key,), f"a study with `{own}` has no `{key}`. Remove one.")
    return "objective" if study.objective else "benchmark"


class _Planner:
    def __init__(self, file: StudyFile, dataset: Dataset | None) -> None:
        self.file = file
        self.dataset = dataset
        self.plan = Plan(_kind(file), notices=list(file.notices))
        self.layouts: dict[str, Inputs] = {}

    def plan_all(self) -> Plan:
        file, study = self.file, self.file.study
        self._check_subject()
        everything = []
        skipped: dict[str, list[str]] = {}
        for draft in expand_methods(file):
            reason = self._reason_to_skip(draft)
            everything.append(self._method(draft, skipped=bool(reason)))
            if reason:
                skipped.setdefault(reason, []).append(draft.name)
            else:
                self.plan.methods.append(everything[-1])
        with file.blaming():
            check_views(study.tables, study.figures, everything)
        for reason, names in skipped.items():
            listed = ", ".join(names[:4]) + (f" and {len(names) - 4} more" if names[4:] else "")
            self.plan.notices.append(f"Left out, because {reason}: {listed}.")
        if not self.plan.methods:
            raise file.document.error((), f"no method can run, because {' and '.join(skipped)}.")
        return self.plan

    def _check_subject(self) -> None:
        file, study = self.file, self.file.study
        if study.objective:
            with file.blaming("objective"):
                if not callable(load_reference(study.objective)):
                    raise InputError("this must name a function, which is called with one dict.")
        elif study.problems:
            from optiresp.search.problems import list_problems

            with file.blaming("problems"):
                self.plan.problems = list_problems(study.problems)
        elif self.dataset is None:
            source, options = data_arguments(file)
            with file.blaming("data"):
                check_options(source, **options)

    def _reason_to_skip(self, draft: Draft) -> str:
        if self.file.quick and not draft.entry.quick:
            return "this is a quick run"
        dataset = self.dataset
        if dataset and dataset.table is None and set(draft.entry.sounds) - set(dataset.sounds):
            return f"the data has no sounds but {', '.join(dataset.sounds)}"
        return ""

    def _method(self, draft: Draft, *, skipped: bool) -> Method:
        entry, study = draft.entry, self.file.study
        method = Method(
            draft.name,
            entry.group,
            draft.axes,
            optimiser=entry.optimiser,
            evaluations=entry.evaluations if entry.optimiser else 0,
        )
        if entry.optimiser:
            keys = (*_SEARCH_KEYS, "trial_timeout", "population")
            method = replace(method, **{key: getattr(entry, key) for key in keys})
        elif self.plan.kind != "classifier":
            raise self.file.document.error(draft.home or ("optimisers",), "name an optimiser.")
        if self.plan.kind == "benchmark":
            method = replace(method, objectives=["error"], folds=len(self.plan.problems))
            check_search(self.file, draft, replace(method, space=_BENCHMARK_SPACE))
            return method
        default: dict[str, Any] | None = None
        if self.plan.kind == "objective":
            count = len(study.direction)
            names = ["value", *(f"value_{number}" for number in range(2, count + 1))]
            method = replace(
                method, objective=study.objective, objectives=names, directions=study.direction
            )
        else:
            method = self._with_protocol(draft, method)
            if skipped:
                return method
            method, default = self._with_parts(draft, method)
        if entry.optimiser:
            return with_search(self.file, draft, method, default, self._notice)
        return method

    def _with_protocol(self, draft: Draft, method: Method) -> Method:
        entry = draft.entry
        for key, names in (("metric", entry.metric), ("threshold", [entry.threshold])):
            for place, name in enumerate(names):
                if name and name not in METRICS and (name != "columns" or place == 0):
                    cause = f"no metric is called '{name}'. {suggest(name, METRICS)}"
                    raise self.file.document.error(draft.origin(key), cause)
        if entry.folds < 2 and entry.split == "folds" and entry.train_share is None:
            raise self.file.document.error(
                draft.origin("folds"),
                "this must be at least 2. For one split, set train_share too.",
            )
        if entry.model is None:
            raise self.file.document.error(
                draft.origin("model"), "name a model, such as svm. `optiresp list` shows them all."
            )
        method = replace(
            method,
            model=entry.model,
            smote=entry.smote and "smote-before-split" not in entry.shortcuts,
            select=entry.select,
            columns=entry.columns,
            metrics=entry.metric,
            fitness=entry.fitness,
            validation=entry.validation,
            objectives=[_objective_label(name, entry) for name in entry.metric],
            directions=["minimise"] * len(entry.metric),
            ensemble=entry.ensemble if entry.optimiser else 1,
            calibrate=entry.calibrate,
            threshold=entry.threshold,
            shortcuts=sorted(set(entry.shortcuts)),
            split=entry.split,
        )
        if entry.split == "folds":
            return replace(method, folds=entry.folds, train_share=entry.train_share)
        return method

    def _with_parts(self, draft: Draft, method: Method) -> tuple[Method, dict[str, Any]]:
        """The method with its features and sounds, and its model's default space."""
        from optiresp.models import get_model

        file, entry, dataset = self.file, draft.entry, self.dataset
        assert entry.model is not None
        with file.blaming(*draft.origin("model")):
            model = get_model(entry.model["name"])
        inputs = self._inputs(draft, flat=model.takes_sets)
        part = entry.model
        if model.takes_sets:
            part = part | {"sets": inputs.shapes()}
            for key in ("columns", "select"):
                if getattr(entry, key):
                    cause = f"the model '{part['name']}' picks its own columns. Remove this key."
                    raise file.document.error(draft.origin(key), cause)
        with file.blaming(*draft.origin("model")):
            model.build(**settings_of(part))
            if inputs.rank not in model.dimensions and (dataset or inputs.parts):
                words = {1: "a vector of columns", 2: "frames or an image"}
                raise InputError(
                    f"the model '{entry.model['name']}' takes {words[model.dimensions[0]]}, but "
                    f"its features are {words[inputs.rank]}. Change the features or the model."
                )
        width = len(inputs.columns) or _UNKNOWN_WIDTH
        if dataset is not None:
            with file.blaming(*draft.origin("columns")):
                kept = inputs.kept(entry.columns)
            width = width if kept is None else len(kept)
            if entry.threshold and len(dataset.classes) > 2:
                self._notice("The data has more than two classes, so `threshold` is not used.")
                method = replace(method, threshold=None)
        self.plan.inputs[draft.name] = inputs
        with file.blaming(*draft.origin("model")):
            width = min(width, entry.select or width)
            default = model.default_space(width, settings_of(part)) if entry.optimiser else {}
        features, sounds = list(inputs.parts), list(inputs.sounds)
        return replace(method, model=part, features=features, sounds=sounds), dict(default)

    def _notice(self, text: str) -> None:
        if text not in self.plan.notices:
            self.plan.notices.append(text)

    def _inputs(self, draft: Draft, *, flat: bool) -> Inputs:
        entry, dataset = draft.entry, self.dataset
        if dataset is not None and dataset.table is not None:
            if entry.features:
                self._notice("The data is a table of ready features, so `features` is not used.")
            inputs = Inputs([], [], dataset.columns)
        elif dataset is not None and not entry.features:
            raise self.file.document.error(
                draft.origin("features"),
                "the data is audio, so name a feature set, such as mfcc. "
                "`optiresp list` shows them all.",
            )
        else:
            sounds = entry.sounds or list(dataset.sounds if dataset else [])
            inputs = Inputs(entry.features, sounds, flat=flat)
        inputs = self.layouts.setdefault(inputs.key, inputs)
        with self.file.blaming(*draft.origin("features")):
            inputs.columns  # noqa: B018 - looks the sets up, which checks them
        return inputs


def _objective_label(metric: str, settings: MethodSettings) -> str:
    if metric == "columns" or not METRICS[metric].higher_is_better:
        return metric
    return f"1 - {metric}" if settings.fitness == "complement" else f"1 / {metric}"
