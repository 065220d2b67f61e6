"""A result folder's figure-data.json: what the figures of the data itself draw.

They are redrawn from it, so a report needs neither the recordings nor the feature cache.
"""

import json
from base64 import b64decode, b64encode
from pathlib import Path
from typing import Any

import numpy as np

from optiresp._support.storage import replacing

FIGURE_DATA = "figure-data.json"
# Plain data and arrays. `request` is what the study file asked for; the rest depends on the kind.
Exhibit = dict[str, Any]


def write_exhibits(exhibits: list[Exhibit], folder: Path) -> None:
    if not exhibits:
        (folder / FIGURE_DATA).unlink(missing_ok=True)
        return
    with replacing(folder / FIGURE_DATA) as scratch:
        scratch.write_text(json.dumps(exhibits, default=_packed), encoding="utf-8")


def read_exhibits(folder: Path) -> list[Exhibit]:
    """None, if the file is absent or damaged: running the study again writes it anew."""
    try:
        found = json.loads((folder / FIGURE_DATA).read_bytes(), object_hook=_unpacked)
        return [exhibit for exhibit in found if exhibit["request"]]
    except (OSError, ValueError, LookupError, TypeError):
        return []


def _packed(array: np.ndarray) -> dict[str, Any]:
    return {"shape": array.shape, "float32": b64encode(array.astype("<f4").tobytes()).decode()}


def _unpacked(mapping: dict[str, Any]) -> Any:
    if mapping.keys() != {"shape", "float32"}:
        return mapping
    return np.frombuffer(b64decode(mapping["float32"]), "<f4").reshape(mapping["shape"])
