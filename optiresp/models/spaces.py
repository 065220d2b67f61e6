"""Shorthand for the variables of a default search space, as a study file would write them."""

from collections.abc import Callable, Mapping
from typing import Any

from optiresp.models.base import SpaceSpec


def floats(low: float, high: float, **options: Any) -> dict[str, Any]:
    return {"type": "float", "low": low, "high": high, **options}


def integers(low: int, high: int, **options: Any) -> dict[str, Any]:
    return {"type": "int", "low": low, "high": high, **options}


def choice(*values: Any, **options: Any) -> dict[str, Any]:
    return {"type": "choice", "values": list(values), **options}


def conditional(space: SpaceSpec) -> Callable[[int, Mapping[str, Any]], SpaceSpec]:
    """A space whose conditions still make sense when the study fixes the variable they name."""

    def resolve(columns: int, settings: Mapping[str, Any]) -> SpaceSpec:
        resolved = {}
        for name, variable in space.items():
            condition = variable.get("when", {})
            if not condition.keys() & settings.keys():
                resolved[name] = variable
            elif all(settings.get(parent) in values for parent, values in condition.items()):
                resolved[name] = {key: value for key, value in variable.items() if key != "when"}
        return resolved

    return resolve
