"""`keep_defaults`: the point of a method's space that is nearest to its untuned model."""

import inspect
from contextlib import suppress
from dataclasses import replace
from math import isnan, sqrt
from typing import Any

import numpy as np

from optiresp.errors import InputError
from optiresp.features import feature_set
from optiresp.features._heard import Audio
from optiresp.search import Choice, Float, Int, Space, Vector
from optiresp.search._spaces.variables import is_number
from optiresp.study.method import Method, settings_of
from optiresp.study.plan._planning import Planning
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.spaces import check_search
from optiresp.study.plan.weighing import neutral


def with_defaults_first(planner: Planning, draft: Draft, method: Method) -> Method:
    """A point for each model that can be chosen. A study's own `start` takes their place."""
    if not (draft.entry.keep_defaults or method.blend):
        return method
    if not method.blend and (method.metrics[1:] or method.constraints):
        raise planner.file.document.error(
            draft.origin("keep_defaults"),
            "the untuned model may break a constraint, or lose on a second objective, so this "
            "cannot go with `constraints` or several metrics. Use `start`.",
        )
    method = replace(method, keep_defaults=not method.blend)
    if not method.space or planner.dataset is None:
        return method
    if method.start and not method.blend:
        return method
    inputs = planner.plan.inputs[method.name]
    kept = inputs.kept(method.columns)
    columns = len(inputs.columns if kept is None else kept)
    labels = list(method.choices.get("model", [""]))[: max(method.evaluations // 2, 1)]
    # A blend trusts its starting points, so what they leave out is untuned, and not random.
    points = method.start or [{"model": label} for label in labels]
    start = [
        nearest_point(method.space, _defaults(method, point.get("model", ""), columns) | point)
        for point in points
    ]
    if method.blend and not method.start:
        # A vector that is left to the search makes a point random, and so no default to trust.
        names = {
            name
            for name, each in method.space.items()
            if each["type"] == "vector" and "when" not in each
        }
        start = [point for point in start if names <= point.keys()]
    started = replace(method, start=start)
    # A grid's budget grows by the point, so it is found again.
    started = replace(started, evaluations=draft.entry.evaluations)
    try:
        return replace(started, evaluations=check_search(planner.file, draft, started))
    except InputError:  # This optimiser takes no start. The untuned model is still a rival.
        return method


def nearest_point(spec: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """With no default to go by, a range takes its middle, and a vector is left to the search."""
    space, point = Space(spec), dict[str, Any]()
    for name, variable in space.items():
        default = defaults.get(name)
        if not isinstance(variable, Vector):
            point[name] = _nearest(variable, default)
        elif isinstance(default, list | tuple) and len(default) == variable.length:
            point[name] = [_nearest(variable.element, each) for each in default]
    filled = space.encode(point)
    filled = np.where(np.isnan(filled), space.box.low, filled)
    active = space.decode(filled[None])[0]
    return {name: value for name, value in point.items() if name in active}


def _nearest(variable: Float | Int | Choice, default: Any) -> Any:
    if isinstance(variable, Choice):
        values, default = variable.values, list(default) if isinstance(default, tuple) else default
        if is_number(default) and (numbers := [value for value in values if is_number(value)]):
            return min(numbers, key=lambda value: abs(value - default))
        same = (value for value in values if str(value) == str(default))
        return next(same, values[0])
    low, high = variable.low, variable.high
    if not is_number(default) or isnan(default):
        default = sqrt(low * high) if variable.log else (low + high) / 2
    value = float(min(max(default, low), high))
    if variable.spacing:
        return variable.level(min(round((value - low) / variable.spacing), variable.levels - 1))
    return value


def _defaults(method: Method, label: str, columns: int) -> dict[str, Any]:
    """The untuned value of every variable that there could be. `label` is a choice of model."""
    part = method.choices["model"][label] if label else method.model
    assert part is not None
    select = method.select or columns
    own = _of_model(part, max(min(columns, select), 1))
    found = own | {
        f"{owner}.{key}": value for owner in (label, "model") for key, value in own.items()
    }
    for each in reversed(method.features):
        features = feature_set(each["name"], **settings_of(each))
        found |= {f"features.{key}": value for key, value in vars(features).items()}
    found |= {f"audio.{key}": value for key, value in vars(Audio.of(method.audio)).items()}
    for key, options in method.choices.items():
        untuned = (at for at, each in options.items() if each == method.features)
        found[key] = label if key == "model" else next(untuned, None)
    return found | {"select": select} | neutral(method)


def _of_model(part: dict[str, Any], columns: int) -> dict[str, Any]:
    from optiresp.models import any_family, get_model

    build, settings = get_model(part["name"]).build, settings_of(part)
    found: dict[str, Any] = build(**settings).get_params()
    source = getattr(build, "source", build)
    if hasattr(source, "get_params") and not isinstance(source, type):
        found |= source.get_params()
    else:
        with suppress(TypeError, ValueError):
            arguments = inspect.signature(source).parameters.values()
            found |= {
                each.name: each.default
                for each in arguments
                if isinstance(each.default, int | float | str | list | tuple)
            }
    found |= settings
    if found.get("gamma", 0) in (None, "scale", "auto"):
        # What a kernel machine works out for itself, from standardised columns.
        width = found.get("width", 1.0)
        found["gamma"] = 1 / (width**2 * columns)
    if source is any_family.build:
        for name, fixed in any_family._by_name(found["of"]).items():
            inner = _of_model(
                {"name": name} | {k: v for k, v in fixed.items() if k != "select"}, columns
            )
            found = {f"{name}__{key}": value for key, value in inner.items()} | found
        found = {f"weight_{name}": 1.0 for name, _ in settings.get("sets", ())} | found
    return found
