"""A classifier method's protocol, features and model, each looked up and checked."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from optiresp.errors import InputError, suggest
from optiresp.evaluation.metrics import METRICS, OF_PROBABILITIES
from optiresp.features.catalogue import with_frames
from optiresp.study.file.schema import MethodSettings
from optiresp.study.method import Method, settings_of
from optiresp.study.plan._planning import Planning
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.inputs import Inputs

# Stands in for the width of a table of ready features until the data has been read.
_UNKNOWN_WIDTH = 10_000


def with_protocol(planner: Planning, draft: Draft, method: Method) -> Method:
    entry = draft.entry
    named: dict[str, Sequence[str | None]] = {"metric": entry.metric}
    named |= {"tune_by": [entry.tune_by], "threshold": [entry.threshold]}
    named |= {"cutoffs": [entry.cutoffs]}
    for key, names in named.items():
        for place, name in enumerate(names):
            if name and name not in METRICS and (name != "columns" or place == 0):
                cause = f"no metric is called '{name}'. {suggest(name, METRICS)}"
                raise planner.file.document.error(draft.origin(key), cause)
    if entry.cutoffs in OF_PROBABILITIES:
        cause = f"no cut-off changes {entry.cutoffs}. Name a metric such as balanced_accuracy."
        raise planner.file.document.error(draft.origin("cutoffs"), cause)
    if entry.folds < 2 and entry.split == "folds" and entry.train_share is None:
        raise planner.file.document.error(
            draft.origin("folds"),
            "this must be at least 2. For one split, set train_share too.",
        )
    if entry.model is None:
        raise planner.file.document.error(
            draft.origin("model"), "name a model, such as svm. `optiresp list` shows them all."
        )
    method = replace(
        method,
        model=entry.model,
        smote=entry.smote and "smote-before-split" not in entry.shortcuts,
        select=entry.select,
        weigh=entry.weigh if entry.optimiser else "none",
        subset=entry.subset and bool(entry.optimiser),
        columns=entry.columns,
        metrics=entry.metric,
        tune_by=entry.tune_by,
        fitness=entry.fitness,
        validation=entry.validation,
        directions=["minimise"] * len(entry.metric),
        ensemble=entry.ensemble if entry.optimiser else 1,
        diverse=entry.diverse and bool(entry.optimiser),
        calibrate=entry.calibrate or entry.context or bool(entry.cutoffs),
        context=entry.context,
        threshold=None if entry.cutoffs else entry.threshold,
        cutoffs=entry.cutoffs,
        shortcuts=sorted(set(entry.shortcuts)),
        split=entry.split,
    )
    labels = [_objective_label(name, entry) for name in method.searched_metrics]
    method = replace(method, objectives=labels)
    if entry.split == "folds":
        return replace(method, folds=entry.folds, train_share=entry.train_share)
    if entry.split == "sources" and planner.dataset is not None:
        return replace(method, folds=len({item.source for item in planner.dataset.items}))
    return method


def with_parts(planner: Planning, draft: Draft, method: Method) -> tuple[Method, dict[str, Any]]:
    """The method with its features and sounds, and its model's default space."""
    from optiresp.models import get_model
    from optiresp.models.revised_spaces import revised_space
    from optiresp.study.fitting.class_weights import key_weights_by_position

    file, entry, dataset = planner.file, draft.entry, planner.dataset
    assert entry.model is not None
    with file.blaming(*draft.origin("model")):
        model = get_model(entry.model["name"])
    inputs = _inputs(planner, draft, flat=model.takes_sets, framed=1 not in model.dimensions)
    part = entry.model
    if model.takes_sets:
        part = part | {"sets": inputs.shapes()}
        for key in ("columns", "select"):
            if getattr(entry, key):
                cause = f"the model '{part['name']}' picks its own columns. Remove this key."
                raise file.document.error(draft.origin(key), cause)
    with file.blaming(*draft.origin("model")):
        estimator = model.build(**settings_of(part))
        if dataset is not None:
            key_weights_by_position(estimator, dataset.classes)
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
        if method.threshold and len(dataset.classes) > 2:
            planner.notice(
                "The data has more than two classes, so `threshold` is not used. "
                "`cutoffs` serves any number."
            )
            method = replace(method, threshold=None)
        if method.context and dataset.table is not None:
            planner.notice("The data is a table of ready features, so `context` is not used.")
            method = replace(method, context=False)
    planner.plan.inputs[draft.name] = inputs
    with file.blaming(*draft.origin("model")):
        width = min(width, entry.select or width)
        default = model.default_space(width, settings_of(part)) if entry.optimiser else {}
        if entry.revised_space and default:
            rows = 0 if dataset is None else len(dataset.items)
            default = revised_space(part["name"], rows, width, settings_of(part)) or default
    features, sounds = list(inputs.parts), list(inputs.sounds)
    return replace(method, model=part, features=features, sounds=sounds), dict(default)


def _inputs(planner: Planning, draft: Draft, *, flat: bool, framed: bool) -> Inputs:
    entry, dataset = draft.entry, planner.dataset
    if dataset is not None and dataset.table is not None:
        if entry.features:
            planner.notice("The data is a table of ready features, so `features` is not used.")
        inputs = Inputs([], [], dataset.columns)
    elif dataset is not None and not entry.features:
        raise planner.file.document.error(
            draft.origin("features"),
            "the data is audio, so name a feature set, such as mfcc. "
            "`optiresp list` shows them all.",
        )
    else:
        sounds = entry.sounds or list(dataset.sounds if dataset else [])
        with planner.file.blaming(*draft.origin("features")):
            parts = [with_frames(part) if framed else part for part in entry.features]
        inputs = Inputs(parts, sounds, flat=flat)
    inputs = planner.inputs.setdefault(inputs.key, inputs)
    with planner.file.blaming(*draft.origin("features")):
        inputs.columns  # noqa: B018 - looks the sets up, which checks them
    return inputs


def _objective_label(metric: str, settings: MethodSettings) -> str:
    if metric == "columns" or not METRICS[metric].higher_is_better:
        return metric
    return f"1 - {metric}" if settings.fitness == "complement" else f"1 / {metric}"
