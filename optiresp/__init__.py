"""Hyperparameter and metaheuristic optimisation for respiratory sound classifiers."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from optiresp._legacy.moved import Finder
from optiresp._version import __version__ as __version__

if TYPE_CHECKING:
    from optiresp._auto_classifier import AutoClassifier
    from optiresp.errors import InputError, OptirespError, OptirespWarning
    from optiresp.optimising import optimise
    from optiresp.search import Choice, Float, Int, Search, SearchCV, Vector, sampler
    from optiresp.study.exported import load_model
    from optiresp.workflow import load_results, run_study

sys.meta_path.insert(0, Finder)

__all__ = [
    "AutoClassifier",
    "Choice",
    "Float",
    "InputError",
    "Int",
    "OptirespError",
    "OptirespWarning",
    "Search",
    "SearchCV",
    "Vector",
    "load_model",
    "load_results",
    "optimise",
    "run_study",
    "sampler",
]

_HOMES = {
    "AutoClassifier": "_auto_classifier",
    "InputError": "errors",
    "OptirespError": "errors",
    "OptirespWarning": "errors",
    "load_results": "workflow",
    "load_model": "study.exported",
    "optimise": "optimising",
    "run_study": "workflow",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `optiresp --help` and each worker start at once.
    if name not in __all__:
        raise AttributeError(f"module 'optiresp' has no attribute {name!r}")
    return getattr(import_module(f"optiresp.{_HOMES.get(name, 'search')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
