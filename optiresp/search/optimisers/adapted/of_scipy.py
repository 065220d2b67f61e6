"""SciPy's global optimisers."""

from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from math import comb
from typing import Any

import numpy as np

from optiresp.errors import InputError, suggest
from optiresp.search.checks import parameters_of
from optiresp.search.optimisers.adapted.adapter import Adapted, describe, draw_seed, stand_in
from optiresp.search.optimisers.adapted.objective import Objective
from optiresp.search.optimisers.adapted.relay import Ask, OwnRandomness, relay
from optiresp.search.optimisers.base import Box

Arguments = dict[str, Any]

# The search has its own way to give each of these.
_WITHHELD = (
    *("func", "bounds", "args", "x0", "rng", "seed"),
    *("workers", "vectorized", "integrality", "constraints"),
)
_ENDLESS = 10**6
_MOST_SIMPLICES = 5_000
_MOST_SHGO_VARIABLES = 100
_REHEARSED_CALLS = 50


@dataclass(frozen=True, kw_only=True, eq=False)
class ScipyFunction(Adapted):
    """Its limits and tolerances are lifted, unless they are settings: the budget ends it.

    `direct` and `shgo` learn nothing from starting points, and those without agents use the first.
    """

    survived = Exception

    def __post_init__(self) -> None:
        super().__post_init__()
        if (name := self.source.__name__) == "brute":
            raise InputError(
                "SciPy's brute tries a grid whatever the budget. Use the optimiser `grid`, whose "
                "`points` is brute's Ns."
            )
        if name not in _ARGUMENTS:
            raise InputError(
                f"{self.label} is not one of SciPy's global optimisers: {', '.join(_ARGUMENTS)}. "
                "Name one, or call it from a function whose first argument is `objective`."
            )
        known = [key for key in parameters_of(self.source) if key not in _WITHHELD]
        for key in self.settings:
            if key in _WITHHELD:
                raise InputError(f"the search itself gives {self.label} its '{key}'. Leave it out.")
            if key not in known:
                raise InputError(f"{self.label} has no setting '{key}'. {suggest(key, known)}")

    def _ignores_population(self) -> bool:
        has_agents = self.source.__name__ == "differential_evolution"
        return not has_agents or bool({"popsize", "init"} & set(self.settings))

    def prepare(self, box: Box) -> None:
        """SciPy checks its arguments only when it runs."""
        short, calls = replace(box, evaluations=min(box.evaluations, _REHEARSED_CALLS)), 0

        def run(ask: Ask) -> None:
            with np.errstate(all="ignore"):
                self.run(Objective(ask, box), short, np.random.default_rng(0))

        try:
            moves = relay(run, OwnRandomness(0), self.label)
            with closing(moves), suppress(StopIteration):
                points = next(moves)
                while (calls := calls + len(points)) <= _REHEARSED_CALLS:
                    points = moves.send(stand_in(box, points))
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"{self.label} cannot do this search ({describe(error)}). Check its settings."
            ) from error

    def run(self, objective: Objective, box: Box, rng: np.random.Generator) -> None:
        own = np.random.default_rng(draw_seed(rng))
        arguments = _ARGUMENTS[self.source.__name__](self, objective, box, own)
        for key, value in deepcopy(dict(self.settings)).items():
            both = isinstance(value, Mapping) and isinstance(arguments.get(key), Mapping)
            arguments[key] = {**arguments[key], **value} if both else value
        self.source(objective, **arguments)


def _differential_evolution(
    optimiser: ScipyFunction, objective: Objective, box: Box, rng: np.random.Generator
) -> Arguments:
    from scipy.stats.qmc import LatinHypercube

    arguments = {"bounds": _bounds(box), "rng": rng, "maxiter": _ENDLESS, "tol": 0, "polish": False}
    if optimiser.settings.get("updating") == "deferred":
        arguments["workers"] = lambda _, points: objective(np.array(list(points)))
    if {"popsize", "init"} & set(optimiser.settings):
        return arguments | ({"x0": box.start[0]} if len(box.start) else {})
    if (size := optimiser.population) < 5:
        raise InputError(f"population must be at least 5, not {size}, for {optimiser.label}.")
    agents = box.low + box.width * LatinHypercube(box.dimension, rng=rng).random(size)
    agents[: len(box.start)] = box.start[:size]
    return arguments | {"init": agents}


def _dual_annealing(
    optimiser: ScipyFunction, objective: Objective, box: Box, rng: np.random.Generator
) -> Arguments:
    arguments = {"bounds": _bounds(box), "rng": rng, "maxiter": _ENDLESS, "x0": _first(box, rng)}
    return arguments | ({"minimizer_kwargs": _local(optimiser, box)} if box.discrete.any() else {})


def _basinhopping(
    optimiser: ScipyFunction, objective: Objective, box: Box, rng: np.random.Generator
) -> Arguments:
    return {
        "x0": _first(box, rng),
        "rng": rng,
        "niter": _ENDLESS,
        "stepsize": box.width / 4,  # It knows no bounds, and would step by 0.5 in any units.
        "minimizer_kwargs": _local(optimiser, box),
    }


def _direct(
    optimiser: ScipyFunction, objective: Objective, box: Box, rng: np.random.Generator
) -> Arguments:
    most = max(box.evaluations, 100 * box.dimension)
    return {"bounds": _bounds(box), "maxfun": most, "maxiter": most, "vol_tol": 0, "len_tol": 0}


def _shgo(
    optimiser: ScipyFunction, objective: Objective, box: Box, rng: np.random.Generator
) -> Arguments:
    from scipy.stats.qmc import Halton

    if (size := box.dimension) > _MOST_SHGO_VARIABLES:
        raise InputError(
            f"{optimiser.label} cannot triangulate over {_MOST_SHGO_VARIABLES} variables, and this "
            f"space has {size}. Choose another optimiser."
        )
    # Its default samples the box's 2^D corners, and the same ones when it is started again.
    # The triangulation of n points has about C(n - D/2, D/2) simplices at worst.
    count = size + 2
    while count < box.evaluations // 4 and comb(count - size // 2, size // 2 + 1) < _MOST_SIMPLICES:
        count += 1
    points = Halton(size, rng=rng)
    return {
        "bounds": _bounds(box),
        "n": count,
        "sampling_method": lambda n, _: points.random(n),
        "minimizer_kwargs": _local(optimiser, box),
    }


def _bounds(box: Box) -> list[tuple[float, float]]:
    return list(zip(box.low.tolist(), box.high.tolist(), strict=True))


def _first(box: Box, rng: np.random.Generator) -> np.ndarray:
    return box.start[0] if len(box.start) else box.sample(1, rng)[0]


def _local(optimiser: ScipyFunction, box: Box) -> Arguments:
    """A local search within the box, whose differences span a whole step of a discrete variable."""
    if "method" in (optimiser.settings.get("minimizer_kwargs") or {}):
        return {"bounds": _bounds(box)}
    steps = np.where(box.discrete, box.width / np.maximum(box.levels, 1), 1e-8)
    return {"method": "L-BFGS-B", "bounds": _bounds(box), "options": {"eps": steps}}


_ARGUMENTS: dict[str, Callable[[ScipyFunction, Objective, Box, np.random.Generator], Arguments]] = {
    "differential_evolution": _differential_evolution,
    "dual_annealing": _dual_annealing,
    "basinhopping": _basinhopping,
    "direct": _direct,
    "shgo": _shgo,
}
