"""What one trial stands for: audio, features, steps and a model, made from its variables.

| Variable | Sets |
|---|---|
| `audio.NAME` | a setting of `audio` |
| `features`, `model` | which of the method's `choices` is used |
| `features.NAME` | a setting of each chosen feature set that has it |
| `select`, `weight_of_GROUP`, `keep_GROUP`, `weight_power`, `weight_scale` | the steps |
| `pool` | with `unit: subject`, how a subject's probabilities become one |
| `NAME`, `model.NAME`, `CHOICE.NAME` | a setting of the model |
"""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

from optiresp.errors import InputError
from optiresp.features import feature_set
from optiresp.features._heard import with_audio
from optiresp.features.catalogue import FEATURE_SETS, with_frames
from optiresp.study._method_parts import PipelinePart
from optiresp.study.method import settings_of

Part = dict[str, Any]


@dataclass(frozen=True)
class Weights:
    """The arguments of `FeatureWeights`: a weight for each column, a power of its F, a scale."""

    columns: list[float]
    power: float
    scale: float


@dataclass(frozen=True)
class Candidate:
    audio: dict[str, Any]
    features: list[Part]
    select: int | None
    weights: Weights | None
    model: str
    settings: dict[str, Any]  # the model's

    @classmethod
    def of(cls, method: PipelinePart, params: Mapping[str, Any]) -> "Candidate":
        """A variable that `params` lacks is as the method has it, so `{}` is the untuned one."""
        assert method.model is not None
        left = {key: params[key] for key in params if (key, method.unit) != ("pool", "subject")}
        chosen = {key: left.pop(key) for key in method.choices if key in left}
        parts: dict[str, Any] = {"features": method.features, "model": method.model}
        parts |= {key: method.choices[key][label] for key, label in chosen.items()}
        audio, of_sets = method.audio | _take(left, "audio."), _take(left, "features.")
        features = [
            part | {key: value for key, value in of_sets.items() if has_setting(part, key)}
            for part in parts["features"]
        ]
        dotted = _take(left, f"{chosen.get('model')}.") | _take(left, "model.")
        settings = settings_of(parts["model"]) | left | dotted
        select = settings.pop("select", method.select)
        weights = _take_weights(settings, method.weighing.get("groups", ()))
        return cls(audio, features, select, weights, parts["model"]["name"], settings)

    def heard(self, *, framed: bool, gaps: bool) -> list[Part]:
        """The feature sets as they are extracted. With `framed`, as frames if they can be."""
        parts = [with_frames(part) if framed else part for part in self.features]
        return [with_audio(part, self.audio, gaps=gaps) for part in parts]


def has_setting(part: Part, key: str) -> bool:
    found = FEATURE_SETS.get(part["name"])
    if key == "rate" or key in part:
        return True
    if is_dataclass(found) and part["name"].lower() != "librosa":
        return key in {field.name for field in fields(found) if field.init}
    features = feature_set(part["name"], **settings_of(part))
    if hasattr(features, "_call"):
        return key in {"statistics", "frames", "decibels", *features._call.known_settings()}
    arguments = list(inspect.signature(found).parameters.values())[2:]
    return any(each.name == key or each.kind is each.VAR_KEYWORD for each in arguments)


def _take(params: dict[str, Any], prefix: str) -> dict[str, Any]:
    named = [key for key in params if key.startswith(prefix)]
    return {key.removeprefix(prefix): params.pop(key) for key in named}


def _take_weights(settings: dict[str, Any], groups: Sequence[str]) -> Weights | None:
    if not groups:
        return None
    by_group = {
        group: settings.pop(f"weight_of_{group}", 1.0) * settings.pop(f"keep_{group}", 1)
        for group in dict.fromkeys(groups)
    }
    power, scale = settings.pop("weight_power", 0.0), settings.pop("weight_scale", 1.0)
    if min(by_group.values()) < 0 or scale <= 0:
        raise InputError("a weight cannot be below 0, and weight_scale must be above 0.")
    return Weights([by_group[group] for group in groups], power, scale)
