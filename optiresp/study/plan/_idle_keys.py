"""A setting takes effect, is refused, or draws a notice. These are the ways to take no effect."""

from collections.abc import Iterator
from dataclasses import replace

from optiresp.evaluation.metrics import METRICS, OF_PROBABILITIES
from optiresp.models.any_family import _estimators_of
from optiresp.models.revised_spaces import revised_space
from optiresp.search.optimisers import _NO_POPULATION
from optiresp.study.file._values import as_list
from optiresp.study.file.schema import MethodSettings
from optiresp.study.method import Method, settings_of
from optiresp.study.plan._planning import Planning
from optiresp.study.plan.expansion import Draft

_OF_A_SEARCH = (
    *("evaluations", "population", "space", "revised_space", "start", "constraints", "patience"),
    *("pruner", "time_limit", "trial_timeout", "tune_by", "fitness", "weigh", "subset"),
    *("ensemble", "diverse", "keep_defaults", "single", "blend", "column_cost", "screen"),
)


def without_the_idle(planner: Planning, draft: Draft, method: Method) -> Method:
    """The method less what could never act, so that the report does not describe it.

    The planner says which of the keys that the study gives are idle wherever they apply.
    """
    reasons = dict(_idle(planner, draft, method))
    given = planner.file.study.model_fields_set | set(draft.origins)
    for key in given & MethodSettings.model_fields.keys():
        usual = MethodSettings.model_fields[key].default
        if getattr(draft.entry, key) != usual or key == "calibrate":
            planner.idle.setdefault(draft.origin(key), {})[method.name] = reasons.get(key, "")
    described = {"pruner", "leave_one_out", "screen"} & reasons.keys()
    off = {key: getattr(Method(""), key) for key in described}
    return replace(method, **off)


def _idle(planner: Planning, draft: Draft, method: Method) -> Iterator[tuple[str, str]]:
    """Each key that does nothing in this method, with the reason. The last reason counts."""
    entry = draft.entry
    parts = list(method.choices.get("model", {"": method.model}).values())
    models = [model for part in parts if part for model in _estimators_of(part)]
    one_split = method.validation < 1 or "select-on-test" in method.shortcuts
    if entry.split != "folds":
        for key in ("folds", "train_share"):
            yield key, f"`split: {entry.split}` decides the test rows"
    if method.cutoffs:
        yield "threshold", "`cutoffs` takes its place"
    elif entry.cutoffs:
        yield "cutoffs", "the operating point in `threshold` takes its place"
    if method.unit == "subject":
        yield "context", "with `unit: subject`, pooling takes its place"
    else:
        yield "pool", "only subjects are pooled. Add `unit: subject`"
    if "pool" in method.space:
        yield "pool", "the variable `pool` takes its place"
    if entry.threshold in OF_PROBABILITIES:
        yield "threshold", f"no cut-off changes {entry.threshold}. Name a metric such as f1"
    if method.calibrate and not entry.calibrate:
        yield "calibrate", "`context`, `cutoffs` and `covariates` always calibrate"
    if "select-on-test" in method.shortcuts:
        yield "validation", "select-on-test validates on the test rows"
    if not (method.optimiser or method.validates_winner):
        for key in ("validation", "leave_one_out"):
            yield key, "nothing is tuned or calibrated"
    if not any(hasattr(model, "_left_out") for model in models):
        yield "leave_one_out", "only ridge, kernel-ridge and fourier-ridge have a closed form"
    if one_split:
        yield "leave_one_out", "it needs inner folds, such as `validation: 5`"
    if method.smote or method.select or method.weighing.get("groups"):
        yield "leave_one_out", "`smote`, `select`, `weigh` and `subset` learn from the labels"
    if planner.plan.inputs[method.name].rank > 1:
        yield "select", "frames and images have no columns to choose from"
    if method.audio.get("zoom") and not (method.audio.get("high") or "audio.high" in method.space):
        yield "audio", "`zoom` needs `high`, the top of the band to stretch"
    if planner.dataset is not None and planner.dataset.table is not None:
        for key in ("audio", "sounds"):
            yield key, "the data is a table of ready features"
    if method.optimiser:
        yield from _idle_in_a_search(draft, method, parts)
        if one_split and not any(hasattr(model, "staged_fit") for model in models):
            yield "pruner", "a pruner acts between inner folds or epochs, and here there are none"
        if method.leave_one_out and not one_split and all(hasattr(m, "_left_out") for m in models):
            yield "pruner", "with `leave_one_out`, one fit scores all the inner folds"
    else:
        yield from ((key, "there is no optimiser") for key in _OF_A_SEARCH)


def _idle_in_a_search(
    draft: Draft, method: Method, models: list[dict[str, object] | None]
) -> Iterator[tuple[str, str]]:
    entry, name = draft.entry, str((method.optimiser or {})["name"]).lower()
    if name in _NO_POPULATION and not (method.pruner or method.patience):
        yield "population", f"{name} has no agents, or sets their number itself"
    if not method.searches_front_end:
        yield "screen", "no variable changes the front end"
    elif not method.start:
        yield "screen", "it compares a front end with those of `start`, and there is none"
    if (method.patience or 0) >= method.evaluations:
        yield "patience", "the budget ends first"
    if method.ensemble == 1:
        yield "diverse", "`ensemble` is 1"
        yield from [("single", "`ensemble` is 1")] * (not method.blend)
    if method.blend:
        for key in ("ensemble", "diverse", "keep_defaults"):
            yield key, "`blend` chooses the members"
    if "column_cost" not in method.weighing:
        yield "column_cost", "it needs `columns` in `metric`, and an optimiser of one objective"
    if not any(
        name in METRICS and METRICS[name].higher_is_better for name in method.searched_metrics
    ):
        yield "fitness", "the metric is minimised as it stands"
    if not any(
        revised_space(str(part["name"]), 0, 10, settings_of(part)) for part in models if part
    ):
        yield "revised_space", "only svm and gradient-boosting have one, with their kernel free"
    if "default" not in as_list(entry.space):
        yield "revised_space", "`space` does not include `default`"


def say_what_is_idle(planner: Planning) -> None:
    for origin, reasons in planner.idle.items():
        if all(reasons.values()):
            names = list(reasons)
            own = f" on {', '.join(names[:3])}{' and others' * bool(names[3:])}"
            key = next(str(step) for step in reversed(origin) if isinstance(step, str))
            reason = next((why for why in reasons.values() if "no optimiser" not in why), None)
            planner.notice(
                f"`{key}` has no effect{own * (len(origin) > 1)}, because "
                f"{reason or 'there is no optimiser'}."
            )
