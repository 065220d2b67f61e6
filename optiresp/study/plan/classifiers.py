"""A classifier method's protocol, features and model, each looked up and checked."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from optiresp.errors import InputError, suggest
from optiresp.evaluation._operating import EXAMPLES, OperatingPoint
from optiresp.evaluation.metrics import METRICS, OF_PROBABILITIES
from optiresp.features._heard import Audio, with_audio
from optiresp.features.catalogue import with_frames
from optiresp.study.file._values import as_list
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
                cause = f"no metric is called '{name}'. {suggest(name, [*METRICS, *EXAMPLES])}"
                if "_at_" in name:
                    cause += " The number is a whole percentage, from 0 to 100."
                raise planner.file.document.error(draft.origin(key), cause)
    if OperatingPoint.named(entry.cutoffs):
        cause = f"an operating point has one cut-off. Write `threshold: {entry.cutoffs}`."
        raise planner.file.document.error(draft.origin("cutoffs"), cause)
    if entry.cutoffs in OF_PROBABILITIES:
        cause = f"no cut-off changes {entry.cutoffs}. Name a metric such as balanced_accuracy."
        raise planner.file.document.error(draft.origin("cutoffs"), cause)
    if entry.folds < 2 and entry.split == "folds" and entry.train_share is None:
        raise planner.file.document.error(
            draft.origin("folds"),
            "this must be at least 2. For one split, set train_share too.",
        )
    if entry.blend and entry.optimiser and entry.metric[1:]:
        cause = "a blend has one aim, so it cannot go with several metrics. Name one."
        raise planner.file.document.error(draft.origin("blend"), cause)
    with planner.file.blaming(*draft.origin("audio")):
        Audio.of(entry.audio)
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
        ensemble=entry.ensemble if entry.optimiser and not entry.blend else 1,
        diverse=entry.diverse and bool(entry.optimiser) and not entry.blend,
        blend=entry.blend and bool(entry.optimiser),
        leave_one_out=entry.leave_one_out,
        screen=entry.screen if entry.optimiser else 0.0,
        calibrate=entry.calibrate or entry.context or bool(entry.cutoffs),
        context=entry.context,
        threshold=None if entry.cutoffs or entry.threshold in OF_PROBABILITIES else entry.threshold,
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
    from optiresp.models.any_family import _estimators_of
    from optiresp.study.fitting.class_weights import key_weights_by_position

    file, entry, dataset = planner.file, draft.entry, planner.dataset
    assert entry.model is not None
    with file.blaming(*draft.origin("model")):
        model = get_model(entry.model["name"])
    inputs = _inputs(
        planner, draft, method, flat=model.takes_sets, framed=1 not in model.dimensions
    )
    part = entry.model
    if model.takes_sets:
        part = part | {"sets": inputs.shapes()}
        for key in ("columns", "select"):
            if getattr(entry, key):
                cause = f"the model '{part['name']}' picks its own columns. Remove this key."
                raise file.document.error(draft.origin(key), cause)
    with file.blaming(*draft.origin("model")):
        for estimator in _estimators_of(part):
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
    audio = entry.audio if inputs.parts else {}
    framed = [with_frames(each) if 1 not in model.dimensions else each for each in entry.features]
    features = framed if inputs.parts else []
    method = replace(method, model=part, features=features, audio=audio, sounds=list(inputs.sounds))
    if not entry.optimiser:
        return method, {}
    widths = _widths(method) or [width]
    widths = [min(each, entry.select or each) for each in widths]
    if "model" not in method.choices:
        with file.blaming(*draft.origin("model")):
            return method, _default_space(planner, draft, part, widths)
    with file.blaming(*draft.origin("space"), "model"):
        return _with_models(planner, draft, method, widths)


def _widths(method: Method) -> list[int]:
    """The number of columns of each choice of features, if there are choices and none is picked."""
    if method.columns:
        return []
    options = method.choices.get("features", {}).values()
    return [len(Inputs(parts, method.sounds).columns) or _UNKNOWN_WIDTH for parts in options]


def _default_space(
    planner: Planning, draft: Draft, part: dict[str, Any], widths: list[int]
) -> dict[str, Any]:
    from optiresp.models import get_model
    from optiresp.models.revised_spaces import revised_space

    model, settings, narrowest = get_model(part["name"]), settings_of(part), min(widths)
    space = dict(model.default_space(narrowest, settings))
    if draft.entry.revised_space and space:
        rows = 0 if planner.dataset is None else len(planner.dataset.items)
        space = dict(revised_space(part["name"], rows, narrowest, settings)) or space
    gamma = space.get("gamma", {})
    if len(set(widths)) > 1 and "low" in gamma and "width" in model.build(**settings).get_params():
        # No one range of gamma suits every number of columns, but one of `width` does.
        low, high = ((narrowest * gamma[end]) ** -0.5 for end in ("high", "low"))
        space["width"] = {**space.pop("gamma"), "low": round(low, 3), "high": round(high, 3)}
    return space


def _with_models(
    planner: Planning, draft: Draft, method: Method, widths: list[int]
) -> tuple[Method, dict[str, Any]]:
    """Each model that can be chosen has its own variables, such as `svm.C`."""
    from optiresp.models import get_model

    inputs, parts, space = planner.plan.inputs[method.name], {}, {}
    given = _given(draft.entry).keys()
    for label, part in method.choices["model"].items():
        model = get_model(part["name"])
        if "features" not in method.choices and inputs.rank not in model.dimensions:
            raise InputError(f"the model '{label}' cannot take these features. Remove it.")
        parts[label] = part | ({"sets": inputs.shapes()} if model.takes_sets else {})
        for key, variable in _default_space(planner, draft, parts[label], widths).items():
            when = {f"{label}.{parent}": at for parent, at in variable.get("when", {}).items()}
            if not given & {key, f"model.{key}", *(f"model.{p}" for p in variable.get("when", ()))}:
                space[f"{label}.{key}"] = {**variable, "when": {"model": [label]} | when}
    return replace(method, choices=method.choices | {"model": parts}), space


def _inputs(planner: Planning, draft: Draft, method: Method, *, flat: bool, framed: bool) -> Inputs:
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
        gaps = bool(entry.optimiser) and replace(method, space=_given(entry)).searches_front_end
        with planner.file.blaming(*draft.origin("features")):
            parts = [with_frames(part) if framed else part for part in entry.features]
            parts = [with_audio(part, entry.audio, gaps=gaps) for part in parts]
        inputs = Inputs(parts, sounds, flat=flat)
    inputs = planner.inputs.setdefault(inputs.key, inputs)
    with planner.file.blaming(*draft.origin("features")):
        inputs.columns  # noqa: B018 - looks the sets up, which checks them
    return inputs


def _given(entry: MethodSettings) -> dict[str, Any]:
    pieces = [piece for piece in as_list(entry.space) if isinstance(piece, dict)]
    return {str(name): variable for piece in pieces for name, variable in piece.items()}


def _objective_label(metric: str, settings: MethodSettings) -> str:
    if metric == "columns" or not METRICS[metric].higher_is_better:
        return metric
    return f"1 - {metric}" if settings.fitness == "complement" else f"1 / {metric}"
