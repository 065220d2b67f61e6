"""Reading model/. Exports name this module for MLflow, so it must stay at this path."""

import os
from pathlib import Path

from optiresp.study.exported.loaded import LoadedModel, Unpredicted, load_model
from optiresp.study.exported.model import (
    DESCRIPTION,
    FORMAT_VERSION,
    MODULES,
    PIPELINES,
    ExportedModel,
    Predictions,
)
from optiresp.study.exported.trust import is_trusted as _is_trusted

__all__ = [
    "DESCRIPTION",
    "FORMAT_VERSION",
    "MODULES",
    "PIPELINES",
    "ExportedModel",
    "LoadedModel",
    "Predictions",
    "Unpredicted",
    "_is_trusted",
    "load_model",
]


def _load_pyfunc(path: str) -> ExportedModel:
    """The name by which MLflow opens a model. Its commands can pass on no flag of ours."""
    trust = os.environ.get("OPTIRESP_TRUST", "").lower() in ("1", "true")
    return ExportedModel(Path(path), trust=trust)
