"""Pydantic's findings, in words for the person who typed the file."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from optiresp.errors import suggest
from optiresp.study.file.yaml_file import KeyPath

_RULES = {
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "float_parsing": "a number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text",
    "list_type": "a list",
    "dict_type": "a mapping of keys to values",
    "model_type": "a mapping of keys to values",
    "too_short": "a list of at least {min_length}",
    "greater_than": "above {gt:g}",
    "greater_than_equal": "at least {ge:,}",
    "less_than": "below {lt:g}",
    "less_than_equal": "at most {le:,}",
    "literal_error": "{expected}",
}


def explain(error: ValidationError, model: type[BaseModel]) -> tuple[KeyPath, str]:
    """The path and the cause of one fault; a mistyped key first, as it explains the others."""
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    path, kind, given = fault["loc"], fault["type"], fault["input"]
    if kind == "extra_forbidden":
        return path, f"there is no such key. {suggest(path[-1], _keys_at(model, path[:-1]))}"
    if kind == "missing":
        return path, "this key is needed. Add it."
    if kind not in _RULES:
        return path, fault["msg"].removeprefix("Value error, ")
    rule = _RULES[kind].format(**fault.get("ctx", {}))
    shown = "empty" if given is None else repr(given)[:80]
    remedy = " Write it with no comma." if "parsing" in kind and "," in str(given) else ""
    return path, f"this must be {rule}, but it is {shown}.{remedy}"


def _keys_at(model: type[BaseModel], path: KeyPath) -> list[str]:
    for key in path:
        if isinstance(key, str) and key in model.model_fields:
            model = next(_models_in(model.model_fields[key].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
