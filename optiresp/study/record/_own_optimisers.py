"""A result folder's optimisers.json: what the user's own optimisers said of themselves.

It is written at launch, so that the report neither runs the user's code nor needs it.
"""

import json
from pathlib import Path
from typing import Any

from optiresp._support.storage import replacing

_FILE = "optimisers.json"


def write_own(about: dict[str, dict[str, Any]], folder: Path) -> None:
    """By name, each optimiser's default `settings`."""
    if about:
        with replacing(folder / _FILE) as scratch:
            scratch.write_text(json.dumps(about, indent=1), encoding="utf-8")


def read_own(folder: Path) -> dict[str, dict[str, Any]]:
    """Nothing, if the file is absent or damaged: running the study again writes it anew."""
    try:
        return {
            name: dict(about) for name, about in json.loads((folder / _FILE).read_bytes()).items()
        }
    except (OSError, ValueError, TypeError, AttributeError):
        return {}
