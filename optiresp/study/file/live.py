"""A study that was written in Python, as the plain data that a study file would give.

Each live part becomes a `file.py:name`, and a DataFrame a CSV file, so no later step meets either.
"""

import os
import sys
from collections.abc import Mapping
from dataclasses import MISSING, fields
from functools import reduce
from typing import Any

import numpy as np

from optiresp.data.sheets.columns import HEADERS
from optiresp.errors import InputError
from optiresp.frozen import cached_file, reference_to
from optiresp.search._spaces.conversion import as_named, as_variable
from optiresp.search._spaces.variables import to_spec
from optiresp.search.optimisers import OPTIMISERS
from optiresp.search.optimisers.adapted.adapter import Adapted
from optiresp.search.optimisers.base import Optimiser
from optiresp.study.file.yaml_file import MAX_DEPTH, Document, KeyPath

_PARTS = {"model", "features", "optimiser", "optimisers", "pruner", "objective", "constraints"}
_DATA = {"data", "test_on"}


def plain_study(document: Document, value: Any, path: KeyPath = ()) -> Any:
    """A copy of `value`, which stands at `path` in the study, with nothing live in it."""
    if len(path) > MAX_DEPTH:
        raise document.error(path[:1], "this is nested too deeply. Does it hold itself?")
    role, rest = _role(path)
    try:
        value = _plain(value, role, rest, path)
    except InputError as error:
        raise document.error(path, str(error)) from None
    if isinstance(value, Mapping):
        keys = (key.item() if isinstance(key, np.generic) else key for key in value)
        return {key: plain_study(document, value[key], (*path, key)) for key in keys}
    if isinstance(value, list | tuple):
        items = [plain_study(document, each, (*path, at)) for at, each in enumerate(value)]
        # A model's setting or a choice may need its tuple. The study's own keys take lists.
        is_own = role not in (*_PARTS, "space", "start") or not rest
        return items if is_own or isinstance(value, list) else tuple(items)
    return value


def _role(path: KeyPath) -> tuple[str, list[str]]:
    """The study key that `path` lies under, and the keys that follow it, positions aside."""
    if path[:1] == ("quick",):
        path = path[1:]
    if path[:1] == ("methods",):
        path = path[2:]
    if path[:1] == ("each",):
        path = path[1:2] + path[3:]  # without the value's label
    keys = [word for key in path if isinstance(key, str) for word in key.split(".")]
    return (keys[0], keys[1:]) if keys else ("", [])


def _plain(value: Any, role: str, rest: list[str], path: KeyPath) -> Any:
    """One step: what `value` holds is left as it is."""
    is_part = role in _PARTS and rest in ([], ["name"])
    if is_part and isinstance(value, str) and value.strip().startswith("__main__:"):
        value = _in_main(value.strip().partition(":")[2])  # A worker has a __main__ of its own.
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if role == "space" and len(rest) == 1 and not isinstance(value, Mapping | list):
        return to_spec(as_variable(rest[0], value))
    if role == "space" and not rest and isinstance(value, list) and any(map(_is_live, value)):
        return as_named(value)
    if isinstance(value, Mapping) and is_part and _is_live(value.get("name")):
        part = _part(value["name"], role)
        return dict(value) | part | {key: value[key] for key in value if key != "name"}
    if isinstance(value, Mapping | list | tuple):
        return value
    if role in _DATA and rest in ([], ["name"], ["path"]) and hasattr(value, "to_csv"):
        place = "".join(f"-{key + 1}" for key in path if isinstance(key, int))
        return _as_file(value, f"{role.replace('_', '-')}{place}.csv")
    if role in _DATA and not rest:
        raise InputError(
            f"this is a {type(value).__name__}. Give a name, a path, or one DataFrame with a "
            "column for each feature and one called `label`."
        )
    if isinstance(value, np.ndarray | range):
        return np.asarray(value).tolist()
    if is_part:
        part = _part(value, role)
        return part if len(part) > 1 else part["name"]
    raise InputError(
        f"a study is stored as text, so a {type(value).__name__} cannot stand here. Give a number "
        "or a name, and let your own function or estimator turn it into the object."
    )


def _is_live(value: Any) -> bool:
    return not (value is None or isinstance(value, str | int | float | Mapping | list))


def _in_main(name: str) -> Any:
    try:
        return reduce(getattr, name.split("."), sys.modules["__main__"])
    except AttributeError:
        raise InputError(
            f"this notebook or script has nothing called '{name}'. Define it first."
        ) from None


def _part(value: Any, role: str) -> dict[str, Any]:
    """Its name, and the settings that the report should state."""
    from optiresp.features import FEATURE_SETS, FeatureSet

    if role == "model" and hasattr(value, "get_params") and not isinstance(value, type):
        from sklearn.base import clone

        try:
            value = clone(value)  # What it may have learnt is no part of the study.
        except (TypeError, RuntimeError, AttributeError) as error:
            raise InputError(f"scikit-learn cannot copy this model: {error}") from None
    known = {**OPTIMISERS.built_in, **FEATURE_SETS.built_in}
    if isinstance(value, FeatureSet | Optimiser):
        settings = _settings(value)
        is_plain = not any(map(_is_live, settings.values()))
        if isinstance(value, FeatureSet) or (is_plain and _is_made_by(value, settings)):
            return _part(type(value), role) | settings
        if isinstance(value, Adapted):  # whose population may be the study's
            return {"name": reference_to(value, value.label)}
        return {"name": reference_to(value), "population": value.population}
    reference = reference_to(value)
    return {"name": next((name for name in known if known[name] == reference), reference)}


def _settings(part: Any) -> dict[str, Any]:
    """Those that are not the class's own. An optimiser keeps its population, as in `optimise`."""
    return {
        field.name: getattr(part, field.name)
        for field in fields(part)
        if field.init
        and (
            field.default is MISSING
            or field.name == "population"
            or repr(getattr(part, field.name)) != repr(field.default)
        )
    }


def _is_made_by(part: Any, settings: dict[str, Any]) -> bool:
    try:
        return "name" not in settings and vars(type(part)(**settings)) == vars(part)
    except (TypeError, ValueError):
        return False


def _as_file(frame: Any, name: str) -> str:
    """A table of features, or a manifest whose paths start from the current folder."""
    if frame.ndim != 2 or frame.columns.nlevels > 1:
        raise InputError("give a DataFrame with one row of headers, of which one is `label`.")
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.inferred_type == "string" and "file" not in frame:
        frame = frame.reset_index(names="file")
    frame = frame.copy()
    for place, (header, cells) in enumerate(frame.items()):
        if cells.dtype.kind == "b" and str(header).strip().lower() not in HEADERS["label"]:
            frame.isetitem(place, cells.astype("Int8"))  # as from get_dummies; True is no number
        elif any(map(_is_file, cells.head(50))):
            frame.isetitem(place, [os.path.abspath(c) if _is_file(c) else c for c in cells])  # noqa: PTH100
    return str(cached_file(name, frame.to_csv(index=False, lineterminator="\n").encode()))


def _is_file(cell: Any) -> bool:
    return isinstance(cell, str | os.PathLike) and os.path.isfile(cell)  # noqa: PTH113 (Path's raises on a long name)
