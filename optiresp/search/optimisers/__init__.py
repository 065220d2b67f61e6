"""The optimisers, by name."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from optiresp._support.registry import Registry
from optiresp.errors import InputError
from optiresp.search.checks import build_part, split_part
from optiresp.search.optimisers.adapted import adapt_any
from optiresp.search.optimisers.adapted._of_minionpy import is_minionpy, minion
from optiresp.search.optimisers.adapted.adapter import Adapted
from optiresp.search.optimisers.adapted.function import unwrapped
from optiresp.search.optimisers.base import Optimiser

OPTIMISERS = Registry(
    "optimiser",
    "optiresp.optimisers",
    {
        "auto": "optiresp.search.optimisers._auto_3:Auto3",
        "auto-2": "optiresp.search.optimisers.auto_2:Auto2",
        "auto-1": "optiresp.search.optimisers.auto:Auto",
        "mcmbo": "optiresp.search.optimisers.mcmbo:MCMBO",
        "mcmbo-plus": "optiresp.search.optimisers.mcmbo_plus:MCMBOPlus",
        "cmbo": "optiresp.search.optimisers.cmbo:CMBO",
        "dhoa": "optiresp.search.optimisers.dhoa:DHOA",
        "choa": "optiresp.search.optimisers.choa:ChOA",
        "slno": "optiresp.search.optimisers.slno:SLnO",
        "coevolution": "optiresp.search.optimisers._long:Coevolution",
        "shade": "optiresp.search.optimisers._long:Shade",
        "restart-cmaes": "optiresp.search.optimisers._long:RestartingCMAES",
        "de": "optiresp.search.optimisers.de:DifferentialEvolution",
        "pso": "optiresp.search.optimisers.pso:ParticleSwarm",
        "tpe": "optiresp.search.optimisers.tpe:TPE",
        "cmaes": "optiresp.search.optimisers.cma_es:CMAES",
        "nsga2": "optiresp.search.optimisers.nsga2:NSGA2",
        "qmc": "optiresp.search.optimisers.qmc:QMC",
        "random": "optiresp.search.optimisers.random_search:RandomSearch",
        "grid": "optiresp.search.optimisers.grid:Grid",
    },
)
# These take no notice of a search's `population`.
_NO_POPULATION = {
    *("auto", "auto-1", "auto-2", "coevolution", "shade", "restart-cmaes"),
    *("tpe", "random", "qmc", "grid"),
}


def get_optimiser(part: Any, *, population: int | None = None) -> Optimiser:
    """The optimiser that a name, `module:name`, {name:, **settings}, class or instance stands for.

    `population` applies unless the settings or the instance have their own.
    """
    name, settings = split_part("optimiser", part)
    if is_minionpy(name):
        return minion(name, settings)
    found = _named(name) if isinstance(name, str) else name
    label = name if isinstance(name, str) else getattr(name, "__name__", type(name).__name__)
    inner, all_settings = unwrapped(found, settings)
    own_name = label if isinstance(name, str) else getattr(inner, "__name__", label)
    if adapted := adapt_any(own_name, inner, all_settings, population):
        return adapted
    if isinstance(found, Optimiser):
        if not settings:
            return found
        return build_part(label, lambda **given: replace(found, **given), settings)
    if isinstance(found, type) and issubclass(found, Optimiser):
        shared = {} if population is None else {"population": population}
        return build_part(label, found, shared | settings)

    from optiresp.search.optimisers.optuna_base import wrap_sampler

    if (wrapped := wrap_sampler(label, found, settings)) is None:
        raise InputError(
            f"{name!r} is not an optimiser. Give a name such as 'cmbo', a subclass of "
            "optiresp.search.Algorithm, a function whose first argument is `objective`, an Optuna "
            "sampler, or an algorithm of minionpy, mealpy, NiaPy or SciPy."
        )
    return wrapped


def _named(name: str) -> Any:
    try:
        return OPTIMISERS.get(name)
    except InputError as error:
        if ":" in name or "." in name or "The choices are" not in str(error):
            raise
        raise InputError(
            f"{error} Another library's goes by its module and name, such as "
            "minionpy:LSHADE, mealpy.swarm_based.GWO:OriginalGWO or "
            "scipy.optimize:differential_evolution."
        ) from None


def population_of(part: Any, shared: int) -> int:
    """`shared`, unless `part` is another library's instance, or has a setting such as pop_size."""
    with suppress(InputError):  # which the search itself will raise
        if isinstance(found := get_optimiser(part, population=shared), Adapted):
            return found.population
    return shared
