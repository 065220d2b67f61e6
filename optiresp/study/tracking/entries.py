"""What one MLflow run should hold, in forms that MLflow accepts whatever a study's names are."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from hashlib import blake2b
from pathlib import Path
from typing import Any

from optiresp._support.addresses import redact
from optiresp.study.tracking.curves import Curve

STUDY_KEY = "study"
STUDY_TAG = "optiresp.study"  # on every run: its study's identity
CURVE = "best_so_far"
DESCRIPTION_TAG = "mlflow.note.content"
BUDGETS_TAG = "budgets"
COLOUR_TAG = "mlflow.runColor"
NAME_LENGTH = 200
_VALUE_LENGTH = 500
_NOT_IN_KEYS = re.compile(r"[^\w.\- ]|^\.")


@dataclass(frozen=True)
class WantedRun:
    """`key` is a path, "study/METHOD/FOLD/TRIAL", by which a later launch finds the run again.

    MLflow cannot change a parameter or take back a metric. So `params` must hold whatever the
    metrics depend on: a run whose parameters have changed is replaced.
    """

    key: str
    name: str
    status: str
    params: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    curve: Curve = field(default_factory=list)
    artifacts: dict[str, str | Path] = field(default_factory=dict)  # a text, or a file to copy
    dataset: dict[str, str] | None = None  # name and digest
    seconds: float = 0.0  # how long its work took, if that was over before the run is written
    curves: dict[str, Curve] = field(default_factory=dict)  # further ones, each written whole


def digest(*parts: object) -> str:
    return blake2b(ascii(parts).encode(), digest_size=6).hexdigest()


def as_json(value: Any, indent: int | None = None) -> str:
    def plain(item: Any) -> Any:
        return item.tolist() if hasattr(item, "tolist") else str(item)

    return json.dumps(value, indent=indent, default=plain, ensure_ascii=False)


def as_text(value: Any, length: int = _VALUE_LENGTH) -> str:
    """Text without passwords, or characters that a database refuses, cut to `length`."""
    text = redact(value if isinstance(value, str) else as_json(value))
    text = text.replace("\0", "\\0").encode(errors="backslashreplace").decode()
    return text if len(text) <= length else f"{text[: length - 3]}..."


def as_params(values: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Legal keys that stay distinct: one that had to be altered ends in a digest of itself."""
    params = {}
    for name, value in values.items():
        key = f"{prefix}{name}"
        legal = _NOT_IN_KEYS.sub("_", key)[:NAME_LENGTH]
        params[key if key and legal == key else f"{legal}-{digest(key)[:6]}"] = as_text(value)
    return params


def as_metrics(values: Mapping[str, Any]) -> dict[str, float]:
    """An undefined metric is left out, as MLflow would chart it as 0."""
    numbers = {name: float(value) for name, value in values.items() if value is not None}
    return {name: value for name, value in numbers.items() if math.isfinite(value)}
