"""Search spaces, optimisers and the ask/tell driver. Knows nothing of audio."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optiresp.search._bridges.optuna_sampler import sampler
    from optiresp.search._bridges.search_cv import SearchCV
    from optiresp.search._spaces.box import Box
    from optiresp.search._spaces.space import Space
    from optiresp.search._spaces.variables import Choice, Float, Int, SpaceError, Vector
    from optiresp.search.driver import Search
    from optiresp.search.optimisers import OPTIMISERS
    from optiresp.search.optimisers.adapted import adapt
    from optiresp.search.optimisers.base import Algorithm, Moves
    from optiresp.search.outcome import Outcome, evaluate
    from optiresp.search.result import Result, Trial, pareto_front

__all__ = [
    "OPTIMISERS",
    "Algorithm",
    "Box",
    "Choice",
    "Float",
    "Int",
    "Moves",
    "Outcome",
    "Result",
    "Search",
    "SearchCV",
    "Space",
    "SpaceError",
    "Trial",
    "Vector",
    "adapt",
    "evaluate",
    "optimise",
    "pareto_front",
    "sampler",
]

_MODULES = {
    "_spaces.box": ["Box"],
    "driver": ["Search"],
    "optimisers": ["OPTIMISERS"],
    "optimisers.adapted": ["adapt"],
    "optimisers.base": ["Algorithm", "Moves"],
    "_bridges.optuna_sampler": ["sampler"],
    "outcome": ["Outcome", "evaluate"],
    "result": ["Result", "Trial", "pareto_front"],
    "_bridges.search_cv": ["SearchCV"],
    "_spaces.space": ["Space"],
    "_spaces.variables": ["Choice", "Float", "Int", "SpaceError", "Vector"],
}


def __getattr__(name: str) -> Any:
    # Optuna and scikit-learn take seconds to import, and most callers need neither.
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
