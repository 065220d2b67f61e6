"""The variables of a space that choose the audio, the feature sets or the model."""

from dataclasses import replace
from typing import Any

import numpy as np

from optiresp.errors import InputError, suggest
from optiresp.features._heard import Audio
from optiresp.features.catalogue import FEATURE_SETS, feature_set
from optiresp.models import MODELS, get_model
from optiresp.search import Choice, Int, Space, Vector
from optiresp.study.file._values import as_list, as_part
from optiresp.study.fitting._candidate import has_setting
from optiresp.study.method import settings_of
from optiresp.study.plan._planning import Planning
from optiresp.study.plan.expansion import Draft, short_name

Choices = dict[str, dict[str, Any]]

_PARTS = ("audio", "features", "model")
# Each value of a range costs an extraction, so the more ranges there are, the fewer each gets.
_LEVELS_OF_ONE, _LEVELS_OF_TWO, _LEVELS_OF_MORE = 5, 3, 2


def with_choices(planner: Planning, draft: Draft) -> tuple[Draft, Choices]:
    """The draft with these variables in full, and what the values of each choice stand for.

    A method that names no features, or no model, takes the first choice for its untuned one.
    """
    entry = draft.entry
    pieces = [
        _flattened(piece) if isinstance(piece, dict) else piece for piece in as_list(entry.space)
    ]
    given = {k: v for piece in pieces if isinstance(piece, dict) for k, v in piece.items()}
    choices: Choices = {}
    written: dict[str, Any] = {}
    for key in ("features", "model"):
        with planner.file.blaming(*draft.origin("space"), key):
            if key in given and _is_a_choice_of_parts(key, given[key], entry.model):
                choices[key] = _labelled(key, given[key])
                written[key] = _as_spec(given[key]) | {"values": list(choices[key])}
    update = {key: next(iter(choices[key].values())) for key in choices if not getattr(entry, key)}
    base = {key: update.get(key, getattr(entry, key)) for key in ("features", "model")}
    for name, variable in given.items():
        owner, dot, _ = str(name).partition(".")
        if dot and (owner in _PARTS or owner in choices.get("model", ())):
            with planner.file.blaming(*draft.origin("space"), name):
                written[name] = _conditional(name, _as_spec(variable), choices, base)
    if not written:
        return draft, {}
    of_front_end = [name for name in written if name.partition(".")[0] in ("audio", "features")]
    if planner.dataset is not None and planner.dataset.table is not None and of_front_end:
        listed = ", ".join(of_front_end)
        planner.notice(f"The data is a table of ready features, so these are not tuned: {listed}.")
        choices.pop("features", None)
        update.pop("features", None)
        kept = {name: written[name] for name in written if name not in of_front_end}
    else:
        with planner.file.blaming(*draft.origin("space")):
            kept = written | _in_few_steps(planner, {name: written[name] for name in of_front_end})
    rest = [
        {k: v for k, v in piece.items() if k not in written} if isinstance(piece, dict) else piece
        for piece in pieces
    ]
    # Each model that can be chosen brings its default space. What the study gives comes after it.
    if "model" in choices:
        rest = ["default", *(piece for piece in rest if piece != "default")]
    parents = {name: kept.pop(name) for name in choices}
    start = [
        _by_label(_flattened(point), choices, written.keys() - {*kept, *parents})
        for point in entry.start
    ]
    update |= {"space": [parents, *rest, kept], "start": start}
    origins = draft.origins | {
        key: (*draft.origin("space"), key) for key in choices if key in update
    }
    entry = entry.model_copy(update=update)
    return replace(draft, entry=entry, origins=origins, space_is_rewritten=True), choices


def _flattened(variables: dict[str, Any]) -> dict[str, Any]:
    """`audio: {high: ...}` is another way to write `audio.high`."""
    nested = variables.get("audio")
    if not isinstance(nested, dict) or "type" in nested:
        return variables
    others = {name: value for name, value in variables.items() if name != "audio"}
    return {f"audio.{key}": value for key, value in nested.items()} | others


def _as_spec(variable: Any) -> dict[str, Any]:
    """Here two numbers are two values, for a range would cost an extraction at each step."""
    if isinstance(variable, list | tuple):
        return {"type": "choice", "values": list(variable)}
    return (
        dict(Space({"x": variable}).to_spec()["x"]) if not isinstance(variable, dict) else variable
    )


def _is_a_choice_of_parts(key: str, variable: Any, model: dict[str, Any] | None) -> bool:
    """A model may have a setting of this name: ODEC's `features` are column numbers."""
    values = _as_spec(variable).get("values")
    try:
        labelled = _labelled(key, variable)
        for part in (part for value in labelled.values() for part in as_list(value)):
            (FEATURE_SETS if key == "features" else MODELS).get(part["name"])
    except InputError:
        if values is None or (model and _model_has(model, key)):
            return False
        raise
    return True


def _labelled(key: str, variable: Any) -> dict[str, Any]:
    labelled: dict[str, Any] = {}
    values = _as_spec(variable).get("values")
    if not isinstance(values, list) or not values:
        raise InputError(f"list what `{key}` may be, such as [svm, logistic] or [mfcc, texture].")
    for value in values:
        try:
            parts = [as_part(each) for each in (as_list(value) if key == "features" else [value])]
        except ValueError as error:
            raise InputError(str(error)) from None
        label = name = short_name(parts)
        if not parts or (parts if key == "features" else parts[0]) in labelled.values():
            raise InputError(
                f"'{label}' is listed twice." if parts else "a choice has no features."
            )
        while label in labelled:
            label = f"{name}-{sum(each.startswith(name) for each in labelled) + 1}"
        labelled[label] = parts if key == "features" else parts[0]
    return labelled


def _conditional(name: str, spec: dict[str, Any], choices: Choices, base: dict[str, Any]) -> Any:
    """The variable, switched off while what is chosen has no such setting."""
    owner, _, key = name.partition(".")
    if owner == "audio":
        Audio.of({key: None if key != "zoom" else False})
        return spec
    parent = "features" if owner == "features" else "model"
    options = choices.get(parent, {"": base[parent]})
    if parent == "features":
        having = [at for at, parts in options.items() if any(has_setting(p, key) for p in parts)]
        parts = [part for parts in options.values() for part in parts]
        known = [each for p in parts for each in vars(feature_set(p["name"], **settings_of(p)))]
    else:
        options = {at: part for at, part in options.items() if part and owner in ("model", at)}
        having = [at for at, part in options.items() if key == "select" or _model_has(part, key)]
        parts = list(options.values())
        known = [each for p in parts for each in get_model(p["name"]).build().get_params()]
    if parts and not having:
        names = " or ".join(dict.fromkeys(f"'{short_name(part)}'" for part in parts))
        public = sorted({each for each in known if not each.startswith("_")})
        raise InputError(f"'{key}' is no setting of {names}. {suggest(key, public)}")
    if parent not in choices or (owner == parent and len(having) == len(options)):
        return spec
    return spec | {"when": {parent: having} | spec.get("when", {})}


def _model_has(part: dict[str, Any], key: str) -> bool:
    try:
        get_model(part["name"]).build._check_names({key: None})  # type: ignore[attr-defined]
    except InputError:
        return False
    return True


def _in_few_steps(planner: Planning, variables: dict[str, Any]) -> dict[str, Any]:
    """Each range with no `step` of its own, as a choice among a few values from end to end."""
    ranges = {}
    for name, spec in variables.items():
        variable = Space({name: {k: v for k, v in spec.items() if k != "when"}})[name]
        if isinstance(variable, Vector):
            raise InputError(f"{name} cannot be a vector. List the values that it may have.")
        if not isinstance(variable, Choice) and not spec.get("step"):
            ranges[name] = variable
    count = {1: _LEVELS_OF_ONE, 2: _LEVELS_OF_TWO}.get(len(ranges), _LEVELS_OF_MORE)
    stepped = {}
    for name, variable in ranges.items():
        spaced = (np.geomspace if variable.log else np.linspace)(variable.low, variable.high, count)
        inner = [round(v) if isinstance(variable, Int) else float(f"{v:.3g}") for v in spaced[1:-1]]
        inside = [value for value in inner if variable.low < value < variable.high]
        values = list(dict.fromkeys([variable.low, *inside, variable.high]))
        when = {key: value for key, value in variables[name].items() if key == "when"}
        stepped[name] = {"type": "choice", "values": values} | when
        if len(values) != variable.levels:
            planner.notice(
                f"Each value of {name} needs its own features, so only these are tried: "
                f"{', '.join(f'{value:g}' for value in values)}. For others, list them."
            )
    return stepped


def _by_label(point: dict[str, Any], choices: Choices, unused: set[str]) -> dict[str, Any]:
    point = {name: value for name, value in point.items() if name not in unused}
    for key in choices.keys() & point.keys():
        if not isinstance(point[key], str):
            (parts,) = _labelled(key, [point[key]]).values()
            same = (label for label, each in choices[key].items() if each == parts)
            point[key] = next(same, short_name(parts))
    return point
