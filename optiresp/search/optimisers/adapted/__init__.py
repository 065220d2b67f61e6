"""Algorithms that call the objective themselves: the user's, mealpy's, NiaPy's and SciPy's."""

from collections.abc import Callable, Mapping
from typing import Any

from optiresp.errors import InputError
from optiresp.search.optimisers.adapted.adapter import Adapted
from optiresp.search.optimisers.adapted.function import Function, takes_objective, unwrapped
from optiresp.search.optimisers.adapted.of_mealpy import MealpyAlgorithm
from optiresp.search.optimisers.adapted.of_niapy import NiapyAlgorithm
from optiresp.search.optimisers.adapted.of_scipy import ScipyFunction
from optiresp.search.optimisers.base import Algorithm

# By name, so that no library is imported to ask whether a class is its own.
_BASES: dict[str, type[Adapted]] = {
    "mealpy.optimizer.Optimizer": MealpyAlgorithm,
    "niapy.algorithms.algorithm.Algorithm": NiapyAlgorithm,
}


def adapt(function: Callable[..., Any], /, **settings: Any) -> Algorithm:
    """A function that calls the objective itself, as an optimiser that runs wherever ours do.

    Its first argument is the objective to minimise. That takes a point, or points as rows, which
    workers can then share. Points are clipped and rounded for it. A trial that does not complete
    gets a finite value, worse than any so far. If that argument is called `objective`, or others
    take the bounds, it needs no `adapt`: give it, or its `file.py:name`, as the optimiser.

    The function is stopped at the budget, and called again if it returns early. What it returns is
    ignored. It may draw from `np.random` and `random`: it has seeded states of its own in them,
    unless another of your threads draws from them meanwhile.

    It is given those of these arguments that it names, also by their usual other names, such as
    `lb`, `ub`, `dim`, `max_iter` and `pop_size`:

    - `low`, `high`: (D,) arrays; `bounds`: the same as D pairs; `dimension`: D; `box`: the `Box`.
    - `start`: (k, D) starting points. They are already evaluated, and cost nothing to ask for once.
    - `evaluations`: the budget that is left; `population`: the number of agents.
    - `iterations`: how many will spend that budget. To count the calls of an iteration, the
      function is first run twice, briefly, on a stand-in for the objective.
    - `rng`: a seeded NumPy generator; `seed`: a whole number drawn from it.

    Args:
        function: the algorithm.
        **settings: its other arguments, and `population`.

    Examples:
        >>> from optiresp import Int, optimise
        >>> def climb(f, low, high, rng, reach=0.1):
        ...     best = rng.uniform(low, high)
        ...     least = f(best)
        ...     while True:
        ...         point = rng.normal(best, reach * (high - low)).clip(low, high)
        ...         if (value := f(point)) <= least:
        ...             best, least = point, value
        >>> wide = adapt(climb, reach=0.3)
        >>> optimise(lambda p: abs(p["x"] - 3), {"x": Int(0, 9)}, wide, evaluations=40).best_params
        {'x': 3}
    """
    function, settings = unwrapped(function, settings)
    label = getattr(function, "__name__", type(function).__name__)
    if known := adapt_any(label, function, settings, None):
        return known
    if not callable(function):
        raise InputError(f"adapt takes a function, not {function!r:.80}.")
    return Function(label=label, source=function).with_settings(settings)


def adapt_any(
    label: str, source: Any, settings: Mapping[str, Any], population: int | None
) -> Adapted | None:
    """`source` as an optimiser, or None if it is no algorithm that calls the objective."""
    if not isinstance(source, Adapted):
        if (kind := _kind_of(source)) is None:
            return None
        source = kind(label=label, source=source).with_settings(settings)
    elif settings:
        source = source.with_settings(settings)
    if source.follows_search and population is not None:
        return source._with_lent(population)
    return source


def _kind_of(source: Any) -> type[Adapted] | None:
    for base in (source if isinstance(source, type) else type(source)).__mro__:
        if kind := _BASES.get(f"{base.__module__}.{base.__name__}"):
            return kind
    if callable(source) and str(getattr(source, "__module__", "")).startswith("scipy.optimize"):
        return ScipyFunction
    return Function if takes_objective(source) else None
