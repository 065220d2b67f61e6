"""The ways in which a study file may write a value, and what each is read as."""

from contextlib import suppress
from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    Field,
    WithJsonSchema,
)

from optiresp.errors import suggest
from optiresp.study.file.views import FigureSpec


def as_list(value: Any) -> Any:
    """One value may stand for a list of one."""
    return [] if value is None else value if isinstance(value, list) else [value]


def blank_as(empty: type) -> BeforeValidator:
    """A key with nothing after it, as when its entries are commented out, is an empty one."""
    return BeforeValidator(lambda value: empty() if value is None else value)


def as_part(value: Any) -> dict[str, Any]:
    """A named part as a mapping, whether it was given with settings or without."""
    part = {"name": value} if isinstance(value, str) else value
    if not isinstance(part, dict) or not isinstance(part.get("name"), str):
        raise ValueError(
            f"this must be a name, or a mapping of `name` and settings, but it is {value!r}."
        )
    name = part["name"].strip()
    if "," in name and ":" not in name:
        raise ValueError(f"'{name}' is one name. Put square brackets round a list: [{name}].")
    return part | {"name": name}


def _optional_part(value: Any) -> dict[str, Any] | None:
    return None if value is None or str(value).lower() == "none" else as_part(value)


def _data_set(value: Any) -> Any:
    data = {"name": str(value)} if isinstance(value, str | int) else value
    if not isinstance(data, dict) or ("name" in data) == ("path" in data):
        raise ValueError("this must be a name, a path, or a mapping with either `name` or `path`.")
    return data


def data_sets(value: Any) -> Any:
    if not isinstance(value, list) or not value:
        return _data_set(value)
    return list(map(_data_set, value)) if len(value) > 1 else _data_set(value[0])


def named_figures(value: Any) -> Any:
    """A figure's name and its kind each stand for the other."""
    if not isinstance(value, list | str | None):
        return value
    figures = [{"kind": each} if isinstance(each, str) else each for each in as_list(value)]
    for at, each in enumerate(figures):
        if isinstance(each, dict) and (word := each.get("kind", each.get("name"))):
            known = isinstance(word, str) and ("kind" in each or word in FigureSpec._KEYS)
            figures[at] = {"name": word, "kind": word} | each if known else each
    return figures


def one_of(*choices: str, **synonyms: str) -> BeforeValidator:
    def choose(value: Any) -> str:
        word = str(value).strip().lower()
        if synonyms.get(word, word) not in choices:
            raise ValueError(f"'{value}' is not a choice here. {suggest(value, choices)}")
        return synonyms.get(word, word)

    return BeforeValidator(choose)


def number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"this must be a number, but it is {str(value).lower()}.")
    return value


def share_or_folds(value: Any) -> Any:
    with suppress(ValueError):
        value = float(value) if isinstance(value, str) else value
    if not isinstance(value, int | float) or not (0 < value < 1 or value in range(2, 1001)):
        raise ValueError(
            "this must be a share between 0 and 1, or a number of inner folds from 2, "
            f"but it is {value!r}."
        )
    return value


def one_or_many(element: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [element, {"type": "array", "items": element}]})


def part_reference(kind: str) -> dict[str, Any]:
    # json_schema.py replaces the marker with the names that are installed.
    return {"part": kind}


def lower(value: Any) -> str:
    return str(value).strip().lower()


def _optional_word(value: Any) -> str | None:
    return None if lower(value) in ("none", "false", "") else lower(value)


Listed = BeforeValidator(as_list)
Part = Annotated[dict[str, Any], BeforeValidator(as_part)]
DataSet = Annotated[dict[str, Any], BeforeValidator(_data_set)]
OptionalPart = Annotated[dict[str, Any] | None, BeforeValidator(_optional_part)]
OptionalMetric = Annotated[
    str | None,
    BeforeValidator(_optional_word),
    WithJsonSchema({"anyOf": [part_reference("metric"), {"enum": ["none", None]}]}),
]
Whole = Annotated[int, BeforeValidator(number)]
Seconds = Annotated[float, BeforeValidator(number), Field(gt=0, allow_inf_nan=False)]
Words = Annotated[list[str], Listed, one_or_many({"type": "string"})]
Direction = Annotated[str, one_of("minimise", "maximise", minimize="minimise", maximize="maximise")]
