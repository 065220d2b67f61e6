"""mealpy's algorithms (Van Thieu and Mirjalili 2023)."""

import re
import sys
import warnings
from contextlib import suppress
from copy import copy, deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optiresp.errors import InputError, OptirespWarning
from optiresp.search.checks import one_of, parameters_of
from optiresp.search.optimisers.adapted.library import LibraryAlgorithm, Schedule
from optiresp.search.optimisers.adapted.objective import Objective
from optiresp.search.optimisers.base import Box

_MOST_EPOCHS = 100_000  # mealpy's own limit
_OUT_OF_RANGE = re.compile(r"'(\w+)' is an integer .* range: ([(\[])(\d+), (\d+)[)\]]")


@dataclass(frozen=True, kw_only=True, eq=False)
class MealpyAlgorithm(LibraryAlgorithm):
    """With `mode: swarm`, most of them move all their agents before evaluating any."""

    population_setting = "pop_size"
    extra_settings = ("mode",)

    def __post_init__(self) -> None:
        if "epoch" in self.settings:
            raise InputError(
                f"the epochs of {self.label} are fitted to the budget. Leave out `epoch`, and set "
                "`evaluations`."
            )
        super().__post_init__()
        one_of("mode", self.settings.get("mode", "single"), ("single", "swarm"))

    @cached_property
    def changed_defaults(self) -> dict[str, int]:
        """Defaults are meant for 100 agents. Each that fewer rule out takes the nearest value."""
        changed: dict[str, int] = {}
        parameters = parameters_of(self.source) if isinstance(self.source, type) else {}
        while parameters:
            try:
                self._construct(_MOST_EPOCHS, changed)
                break
            except (TypeError, ValueError) as error:
                if not (found := _OUT_OF_RANGE.match(str(error))):
                    break
            name, bracket, low, high = found.groups()
            if name not in parameters or name in ("epoch", "pop_size", *self.settings, *changed):
                break
            margin = bracket == "("
            changed[name] = min(
                max(parameters[name].default, int(low) + margin), int(high) - margin
            )
        return changed

    def prepare(self, box: Box) -> None:
        super().prepare(box)
        for name, value in self.changed_defaults.items():
            default = parameters_of(self.source)[name].default
            notice = (
                f"{self.label} runs with {name} {value}: mealpy refuses the default, "
                f"{default}, with a population of {self.population}."
            )
            warnings.warn(notice, OptirespWarning, stacklevel=1)

    def allowed_iterations(self, wanted: int) -> int:
        # Some bound another setting by the epochs. A longer schedule only skips numbers.
        epochs = wanted = min(wanted, _MOST_EPOCHS)
        while epochs <= _MOST_EPOCHS:
            with suppress(ValueError):
                self._build(epochs)
                return epochs
            epochs *= 2
        return wanted

    def solve(self, objective: Objective, box: Box, seed: int, schedule: Schedule) -> None:
        model = self._build(schedule.iterations)
        before_main_loop, evolve = model.before_main_loop, model.evolve

        def open_loop() -> None:
            model.generator = self.watched(model.generator, objective, box)
            before_main_loop()
            model.epoch = sys.maxsize - 1  # Read once, for the loop's range. The schedule ends it.

        def evolve_on_schedule(_: int) -> None:
            model.epoch = schedule.iterations
            evolve(schedule.advance() + 1)

        def evaluate_together(agents: list[Any]) -> list[Any]:
            from mealpy.utils.target import Target

            values = objective([agent.solution for agent in agents]) if agents else ()
            for agent, value in zip(agents, values, strict=True):
                agent.target = Target(objectives=value)
            model.nfe_counter += len(agents)
            return agents

        model.before_main_loop, model.evolve = open_loop, evolve_on_schedule
        if (mode := self.settings.get("mode", "single")) == "swarm":
            model.update_target_for_population = evaluate_together
        model.solve(_problem(objective, box), mode=mode, seed=seed)

    def _built(self) -> Any:
        return self._build(self.allowed_iterations(10))

    def _build(self, epochs: int) -> Any:
        if isinstance(self.source, type):
            return self._construct(epochs, self.changed_defaults)
        model = copy(self.source)
        model.problem = model.history = model.pop = None  # of a problem that it solved before
        model = deepcopy(model)
        model.epoch = epochs
        return model

    def _construct(self, epochs: int, changed: dict[str, int]) -> Any:
        settings = {key: value for key, value in self.settings.items() if key != "mode"}
        return self.source(epoch=epochs, pop_size=self.population, **changed, **deepcopy(settings))


def _problem(objective: Objective, box: Box) -> Any:
    """The box, whose first random points are the starting points."""
    from mealpy import FloatVar, Problem

    problem = Problem(FloatVar(box.low, box.high), obj_func=objective, log_to=None, _n_objs=1)
    start, generate = list(box.start), problem.generate_solution
    problem.generate_solution = lambda encoded=True: start.pop(0) if start else generate(encoded)
    # What mealpy does for floats, without taking each point apart.
    problem.correct_solution = lambda point: box.clip(np.asarray(point)[: box.dimension])
    return problem
