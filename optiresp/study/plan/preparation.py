"""From a study file to its audited data and its plan, with every check that needs no training."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress

import numpy as np

from optiresp import data
from optiresp.data import Dataset
from optiresp.data.audit.findings import not_classes
from optiresp.data.sheets.feature_columns import _NOT_NUMBERS
from optiresp.errors import InputError
from optiresp.study._traits import TRAITS
from optiresp.study.executors import Workers
from optiresp.study.file.loading import StudyFile
from optiresp.study.fitting._columns import cells_of, header_for
from optiresp.study.plan._as_begun import as_begun
from optiresp.study.plan._planning import Plan, data_arguments
from optiresp.study.plan.extraction import extract
from optiresp.study.plan.planner import make_plan
from optiresp.study.progress import Progress
from optiresp.study.record._subjects import FIELD
from optiresp.study.record.stored import StoredStudy, code_digests, library_versions, plain


@dataclass
class Prepared:
    file: StudyFile
    plan: Plan
    dataset: Dataset | None = None
    tables: dict[str, np.ndarray] = field(default_factory=dict)  # by Inputs.key
    tested_on: list["Prepared"] = field(default_factory=list)  # a study for each of `test_on`
    trained_on: str = ""  # in one of those, the name of the data that it trains on

    def __post_init__(self) -> None:
        names = [name for method in self.plan.methods for name in method.covariates]
        if self.dataset is not None and names:
            self.dataset = _with_columns_used(self.dataset, names)

    @property
    def data_name(self) -> str:
        return self.dataset.name if self.dataset else ""

    def described(self) -> str:
        """The audit in short. A set of `test_on` is counted without the training data."""
        assert self.dataset is not None
        dataset = self.dataset
        if self.trained_on:
            own = [item.split == "test" for item in dataset.items]
            table = None if dataset.table is None else dataset.table[own]
            dataset = replace(dataset, items=tuple(compress(dataset.items, own)), table=table)
        return data.describe(dataset.summary(), short=True)

    def to_store(self) -> StoredStudy:
        study = self.file.study
        entries = [entry.model_dump(mode="json", exclude_unset=True) for entry in study.methods]
        usual = {"name", "seed", "evaluations", "population", "repeats", "tracking"}
        if self.dataset:
            # Written out, these would count as given, and so overrule a recipe.
            has_recipe = study.recipe != "none" or "recipe" in str(entries)
            usual |= {"folds"} if has_recipe else {"folds", "metric", "validation"}
            usual -= {"validation" for method in self.plan.methods if method.needs_every_row}
        settings = study.model_dump(mode="json", include=usual | study.model_fields_set)
        for key in ("tables", "figures"):
            views = getattr(study, key)
            settings[key] = [view.model_dump(mode="json", exclude_defaults=True) for view in views]
        settings.pop("quick", None)
        order = dict.fromkeys(["name", *self.file.document.content, *settings])
        stored = StoredStudy(
            {key: settings[key] for key in order if key in settings} | {"methods": entries},
            self.plan.kind,
            self.plan.methods,
            problems=plain(self.plan.problems),
            code=code_digests(self.file.sources),
            notices=list(self.plan.notices),
            versions=library_versions(),
            tested_on=[each.data_name for each in self.tested_on],
        )
        stored.filed_problems = stored.problem_keys()
        stored.methods = [
            replace(method, code=stored.code_named_in(vars(method))) for method in stored.methods
        ]
        if self.dataset is not None:
            stored.data = plain(self.dataset.summary())
            stored.data |= {"trained_on": self.trained_on} if self.trained_on else {}
            stored.items = {
                "item": [item.name for item in self.dataset.items],
                **{
                    key: [getattr(item, key) for item in self.dataset.items]
                    for key in ("subject", "source", "label", "group")
                },
            }
            whole = (self.dataset.items, self.dataset.table, self.dataset.columns)
            covariates = [name for method in self.plan.methods for name in method.covariates]
            for name in dict.fromkeys([*covariates, *study.subgroups]):
                stored.items[FIELD + name] = cells_of(name, *whole) or []
        return stored


def _with_columns_used(dataset: Dataset, covariates: list[str]) -> Dataset:
    """A table's column of text is no feature, but as a covariate it is not left out."""
    unread = dataset.unread.get("columns", {})
    used = {header_for(name, list(unread)) for name in covariates}
    left = {name: why for name, why in unread.items() if name not in used}
    warnings = dataset.warnings
    if _NOT_NUMBERS not in left.values():
        warnings = tuple(text for text in warnings if _NOT_NUMBERS not in text)
    return replace(dataset, unread={**dataset.unread, "columns": left}, warnings=warnings)


def load_data(
    file: StudyFile,
    plan: Plan,
    progress: Progress,
    workers: int | None,
    begun: Sequence[StoredStudy] = (),
) -> Prepared:
    """Read and audit the data, and make the plan again now that its shape is known."""
    if not TRAITS[plan.kind].has_data:
        return Prepared(file, plan)
    source, options = data_arguments(file)
    with file.blaming("data"):
        read = partial(data.load, source, workers=workers, progress=progress, **options)
        dataset = as_begun(read, file.study.data, begun)
        if problem := not_classes(item.label for item in dataset.items):
            raise InputError(problem)
        guessed = len(dataset.classes) == 2 and dataset.positive is None and _is_automatic(file)
        if guessed:
            sizes = Counter(item.label for item in dataset.items)
            dataset = replace(dataset, positive=min(dataset.classes[::-1], key=sizes.__getitem__))
        if len(dataset.classes) == 2 and dataset.positive is None:
            first, second = dataset.classes
            raise InputError(
                f"say which class is the positive one, '{first}' or '{second}': add `positive` "
                f"to `data`, or give --set data.positive=CLASS."
            )
    if guessed:
        notice = (
            f"No class is named as the positive one, so the rarer, '{dataset.positive}', is taken "
            "for it. That decides which is sensitivity and which specificity; to choose, give "
            "--set data.positive=CLASS."
        )
        file = replace(file, notices=[*file.notices, notice])
    prepared = Prepared(file, make_plan(file, dataset), dataset)
    check_splits(prepared)
    return prepared


def _is_automatic(file: StudyFile) -> bool:
    """`autotune` is to run with no settings at all."""
    return any(each.recipe == "autotune" for each in (file.study, *file.study.methods))


def add_features(prepared: Prepared, workers: Workers, progress: Progress) -> None:
    """Fill `tables`. An item that any method cannot use is left out of all, so splits agree."""
    dataset, all_inputs = prepared.dataset, prepared.plan.inputs.values()
    if dataset is None:
        return
    if dataset.table is not None:
        prepared.tables = {inputs.key: dataset.table for inputs in all_inputs}
        return
    from optiresp.study.plan._front_ends import inputs_of

    # The front ends that are sure to be wanted go into the cache on the same pass over the audio.
    searching = [method for method in prepared.plan.methods if method.searches_front_end]
    first = [inputs_of(method, params) for method in searching for params in method.unscreened]
    extracted = extract(dataset.items, [*all_inputs, *first], workers, progress, keep_unheard=True)
    prepared.tables = {inputs.key: extracted.tables[inputs.key] for inputs in all_inputs}
    if extracted.left_out:
        reason, count = Counter(extracted.left_out.values()).most_common(1)[0]
        prepared.dataset = dataset.without(extracted.left_out)
        if lost := set(dataset.classes) - set(prepared.dataset.classes):
            raise InputError(
                f"no item of class '{min(lost)}' gives features. For {count} items, {reason}. "
                "Mend that, or choose other features."
            )
        progress.notice(
            f"{len(extracted.left_out)} more items give no features and are left out; "
            f"for {count} of them, {reason}. The report lists them."
        )
        prepared.plan = make_plan(prepared.file, prepared.dataset)  # a whole source may be gone
        check_splits(prepared)


def check_splits(prepared: Prepared) -> None:
    from optiresp.study.plan.protocol import Protocol

    assert prepared.dataset is not None
    protocol = Protocol(prepared.dataset, prepared.file.study.seed)
    with prepared.file.blaming("data"):
        for method in prepared.plan.methods:
            for fold in range(method.folds):
                protocol.validation(method, 0, fold)
