"""For each kind of study: the keys that it refuses, and how its methods are resolved."""

from dataclasses import replace

from optiresp._support.registry import load_reference
from optiresp.data import check_options
from optiresp.errors import InputError
from optiresp.study.file.schema import CLASSIFIER_KEYS
from optiresp.study.method import Method
from optiresp.study.plan._benchmarks import find_problems, resolve_benchmark
from optiresp.study.plan._planning import Planning, data_arguments
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.spaces import with_search

REFUSED = {
    "classifier": ("direction",),
    "objective": (*CLASSIFIER_KEYS, "problems"),
    "benchmark": (
        *(*CLASSIFIER_KEYS, "start", "constraints", "patience", "pruner", "time_limit"),
        *("space", "direction", "trial_timeout"),
    ),
}


def check_subject(planner: Planning) -> None:
    """Refuse a study whose data, objective or problems cannot be had."""
    file = planner.file
    if planner.plan.kind == "benchmark":
        find_problems(planner)
    elif planner.plan.kind == "objective":
        with file.blaming("objective"):
            if not callable(load_reference(file.study.objective or "")):
                raise InputError("this must name a function, which is called with one dict.")
    elif planner.dataset is None:
        source, options = data_arguments(file)
        with file.blaming("data"):
            check_options(source, **options)


def resolve(planner: Planning, draft: Draft, method: Method, *, skipped: bool) -> Method:
    """`method` with everything that it needs to run."""
    if planner.plan.kind == "benchmark":
        return resolve_benchmark(planner, draft, method)
    if planner.plan.kind == "objective":
        study = planner.file.study
        names = ["value", *(f"value_{number}" for number in range(2, len(study.direction) + 1))]
        method = replace(
            method, objective=study.objective, objectives=names, directions=study.direction
        )
        return with_search(planner.file, draft, method, None, planner.notice)
    return _resolve_classifier(planner, draft, method, skipped=skipped)


def _resolve_classifier(
    planner: Planning, draft: Draft, method: Method, *, skipped: bool
) -> Method:
    # Imported late: a study without data needs no scikit-learn.
    from optiresp.study.plan._clinical import check_pool_variable, with_clinical
    from optiresp.study.plan._front_end_checks import check_front_ends
    from optiresp.study.plan._idle_keys import without_the_idle
    from optiresp.study.plan._pipeline_space import with_choices
    from optiresp.study.plan.classifiers import with_parts, with_protocol
    from optiresp.study.plan.defaults import with_defaults_first
    from optiresp.study.plan.recipe import following_recipe, with_ensemble
    from optiresp.study.plan.weighing import with_tuning

    draft, choices = with_choices(planner, following_recipe(planner, draft))
    check_pool_variable(planner, draft)
    method = with_clinical(planner, draft, with_protocol(planner, draft, method))
    if method.optimiser:
        entry = draft.entry
        method = replace(method, choices=choices, start=entry.start, evaluations=entry.evaluations)
    if skipped:
        return method
    method, default = with_parts(planner, draft, method)
    if method.optimiser:
        method = with_tuning(planner, draft, method, default)
        method = with_ensemble(planner, draft, with_defaults_first(planner, draft, method))
    check_front_ends(planner, draft, method)
    return without_the_idle(planner, draft, method)
