"""`adapt`: the user's own function that calls the objective."""

import dis
import warnings
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from optiresp.errors import InputError, OptirespWarning, suggest
from optiresp.search.checks import parameters_of
from optiresp.search.optimisers.adapted.adapter import Adapted, draw_seed, stand_in
from optiresp.search.optimisers.adapted.objective import LostError, Objective
from optiresp.search.optimisers.adapted.relay import Ask, OwnRandomness, relay
from optiresp.search.optimisers.base import Box, Task

_OFFERED = (
    *("low", "high", "bounds", "dimension", "box", "start"),
    *("evaluations", "iterations", "population", "rng", "seed"),
)
# As published code calls them, in lower case and without underscores.
_ALSO_CALLED = {
    "low": "lb lower lowerbound lowerbounds xmin",
    "high": "ub upper upperbound upperbounds xmax",
    "dimension": "dim dims ndim ndims dimensions problemsize",
    "evaluations": "budget maxevals maxevaluations maxfes maxnfe",
    "iterations": "epoch epochs generations iters maxgen maxiter maxiterations niter niterations",
    "population": "nagents nparticles npop popsize populationsize searchagentsno",
    "seed": "randomstate",
}
_MEANINGS = {name: name for name in _OFFERED} | {
    other: name for name, others in _ALSO_CALLED.items() for other in others.split()
}
_REHEARSED_ITERATIONS = (4, 12)
_MOST_REHEARSED_CALLS = 200  # for each agent


def unwrapped(source: Any, settings: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """A partial's keywords are settings, which what the search provides must not replace."""
    if isinstance(source, partial) and not source.args:
        return source.func, {**source.keywords, **settings}
    return source, dict(settings)


def takes_objective(source: Any) -> bool:
    if not callable(source) or isinstance(source, type):
        return False
    first, *others = list(parameters_of(source)) or [""]
    return first == "objective" or not {"low", "bounds", "box"}.isdisjoint(map(_meaning, others))


def _meaning(argument: str) -> str | None:
    """Which of the search's offers an argument of this name takes."""
    return _MEANINGS.get(argument.lower().replace("_", ""))


@dataclass(frozen=True, kw_only=True, eq=False)
class Function(Adapted):
    """Made by `adapt`."""

    _paces: dict[bytes, tuple[float, float]] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (parameters := list(parameters_of(self.source).values())):
            raise InputError(f"{self.label} must take the objective as its first argument.")
        if not any(each.kind is each.VAR_KEYWORD for each in parameters):
            own = [name for name in self._names if name not in _OFFERED or name == "iterations"]
            for key in self.settings:
                if key not in own:
                    raise InputError(f"{self.label} has no setting '{key}'. {suggest(key, own)}")

    def with_settings(self, settings: Mapping[str, Any]) -> Adapted:
        sizes = self._taking("population")
        return super().with_settings(
            {"population" if key in sizes else key: value for key, value in settings.items()}
        )

    def check(self, task: Task) -> None:
        super().check(task)
        code = getattr(self.source, "__code__", None)
        seeded = self._taking("rng") or self._taking("seed")
        if code and not seeded and {"default_rng", "RandomState"} & set(code.co_names):
            notice = (
                f"{self.label} makes a generator that the search's seed does not reach, so its "
                "runs either cannot be resumed or are all alike. Draw from an argument `rng`."
            )
            warnings.warn(notice, OptirespWarning, stacklevel=1)

    def _ignores_population(self) -> bool:
        return not self._taking("population")

    def prepare(self, box: Box) -> None:
        for each in list(parameters_of(self.source).values())[1:]:
            optional = each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
            known = _meaning(each.name) or each.name in self.settings
            if not optional and each.default is each.empty and not known:
                raise InputError(
                    f"{self.label} needs '{each.name}'. Give it as a setting, or rename it to one "
                    f"that the search provides: {', '.join(_OFFERED)}."
                )
        counted = set(self._taking("iterations")) - set(self.settings)
        if counted and _key(box) not in self._paces:
            self._paces[_key(box)] = self._pace(replace(box, start=box.start[:0]))

    def run(self, objective: Objective, box: Box, rng: np.random.Generator) -> None:
        first, rate = self._paces.get(_key(box), (0, 1))
        self._call(objective, box, rng, max(1, ceil((box.evaluations - first) / rate)))

    @property
    def _names(self) -> list[str]:
        return list(parameters_of(self.source))[1:]

    @property
    def _wanted_as_lists(self) -> list[str]:
        """EvoloPy's code and its many copies take a bound that is no list for a single number."""
        code = getattr(self.source, "__code__", None)
        words = [step.argval for step in dis.get_instructions(code)] if code else []
        phrases = list(zip(words, words[1:], words[2:], strict=False))
        bounds = self._taking("low") + self._taking("high")
        return [name for name in bounds if ("isinstance", name, "list") in phrases]

    def _taking(self, offer: str) -> list[str]:
        return [name for name in self._names if _meaning(name) == offer]

    def _call(self, objective: Objective, box: Box, rng: np.random.Generator, count: int) -> None:
        offered = {
            "low": box.low,
            "high": box.high,
            "bounds": list(zip(box.low.tolist(), box.high.tolist(), strict=True)),
            "dimension": box.dimension,
            "box": box,
            "start": box.start,
            "evaluations": box.evaluations,
            "iterations": count,
            "population": self.population,
            "rng": rng,
            "seed": draw_seed(rng),
        }
        wanted = {name: offered[offer] for name in self._names if (offer := _meaning(name))}
        for name in self._wanted_as_lists:
            wanted[name] = np.asarray(wanted[name]).tolist()
        self.source(objective, **{**wanted, **self.settings})

    def _pace(self, box: Box) -> tuple[float, float]:
        """The calls before the first iteration, and in each."""
        few, more = _REHEARSED_ITERATIONS
        short, long = self._calls_in(few, box), self._calls_in(more, box)
        if long >= _MOST_REHEARSED_CALLS * self.population or long <= short:
            return 0, max(short / few, 1)
        rate = (long - short) / (more - few)
        return max(short - few * rate, 0), rate

    def _calls_in(self, iterations: int, box: Box) -> int:
        most, calls = _MOST_REHEARSED_CALLS * self.population, 0
        own = replace(box, low=box.low.copy(), high=box.high.copy(), diagnostics={})

        def run(ask: Ask) -> None:
            with np.errstate(all="ignore"), suppress(LostError):
                rng = np.random.default_rng(0)
                self._call(Objective(ask, box), replace(own, evaluations=most), rng, iterations)

        with closing(relay(run, OwnRandomness(0), self.label)) as moves, suppress(StopIteration):
            points = next(moves)
            while (calls := calls + len(points)) < most:
                points = moves.send(stand_in(box, points))
        return calls


def _key(box: Box) -> bytes:
    return box.low.tobytes() + box.high.tobytes()
