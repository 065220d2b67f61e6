"""The study file's JSON Schema, with the names that are installed, for editors' completion."""

from collections.abc import Iterable
from typing import Any

from optiresp.data import NAMED_SETS
from optiresp.evaluation._operating import EXAMPLES
from optiresp.evaluation.metrics import METRICS
from optiresp.features import FEATURE_SETS
from optiresp.features._librosa.functions import feature_names
from optiresp.models import MODELS
from optiresp.search.optimisers import OPTIMISERS
from optiresp.search.problems import SUITES
from optiresp.search.pruning import PRUNERS
from optiresp.study.file.schema import Study


def json_schema() -> dict[str, Any]:
    data_name = {"anyOf": [{"enum": NAMED_SETS.names()}, {"type": "string"}]}
    data_options = {"name": data_name, "path": {"type": "string"}} | {
        option: {}
        for option in (
            "positive",
            "task",
            "classes",
            "part",
            "limit",
            "preferred",
            "names",
            "sheet",
            "columns",
        )
    }
    variables = {
        "type": "object",
        "additionalProperties": {"anyOf": [_reference("variable"), {"type": "array"}]},
    }
    piece = [{"const": "default"}, variables]
    prefixes = ("", "librosa.", "librosa.feature.")
    from_librosa = [prefix + name for prefix in prefixes for name in feature_names()]
    parts = {
        "optimiser": _part(OPTIMISERS.names()),
        "features": _part(dict.fromkeys([*FEATURE_SETS.names(), *from_librosa])),
        "model": _part(MODELS.names()),
        "pruner": _part(PRUNERS.names()),
        "problems": _part(SUITES),
        "metric": {
            "anyOf": [
                {"enum": [*METRICS, *EXAMPLES, "columns"]},
                {"type": "string", "pattern": r"^(sensitivity|specificity)_at_(100|[1-9]?\d)$"},
            ]
        },
        "data": {"anyOf": [data_name, {"type": "object", "properties": data_options}]},
        "space": {"anyOf": [*piece, {"type": "array", "items": {"anyOf": piece}}]},
        "variable": _variable(),
    }
    schema: dict[str, Any] = _with_references(Study.model_json_schema())
    schema["$defs"] |= parts
    schema["properties"]["optimizers"] = schema["properties"]["optimisers"]
    kinds = schema["$defs"]["FigureSpec"]["properties"]["kind"]["enum"]
    schema["$defs"]["FigureSpec"].pop("required")
    schema["properties"]["figures"]["items"] = {
        "anyOf": [_reference("FigureSpec"), {"enum": kinds}]
    }
    for view in ("TableSpec", "FigureSpec"):
        for key in schema["$defs"][view]["properties"].values():
            _allow_one_for_a_list(key)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def _reference(name: str) -> dict[str, str]:
    return {"$ref": f"#/$defs/{name}"}


def _part(names: Iterable[str]) -> dict[str, Any]:
    name = {"anyOf": [{"enum": [*names, "none", None]}, {"type": "string", "pattern": ":"}]}
    return {"anyOf": [name, {"type": "object", "properties": {"name": name}, "required": ["name"]}]}


def _variable() -> dict[str, Any]:
    # An editor that follows YAML 1.1 takes 1e-4 for text.
    number = {"type": ["number", "string"]}
    properties = {
        "type": {"enum": ["float", "int", "choice", "vector"]},
        **dict.fromkeys(("low", "high", "step"), number),
        "log": {"type": "boolean"},
        "values": {"type": "array"},
        "of": _reference("variable"),
        "length": {"type": "integer"},
        "when": {"type": "object"},
    }
    return {"properties": properties, "required": ["type"], "additionalProperties": False}


def _with_references(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_with_references(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    rest = {key: _with_references(value) for key, value in schema.items() if key != "part"}
    return rest | _reference(schema["part"]) if "part" in schema else rest


def _allow_one_for_a_list(key: dict[str, Any]) -> None:
    if key.get("type") == "array":
        element = key.pop("items")
        key["anyOf"] = [element, {"type": key.pop("type"), "items": element}]
    elif isinstance(key.get("additionalProperties"), dict):
        key["additionalProperties"] = True
