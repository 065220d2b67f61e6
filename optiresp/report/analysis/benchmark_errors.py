"""A benchmark study's errors as arrays, and the statistics drawn from them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from optiresp.evaluation._ranks import rank_sum
from optiresp.evaluation.significance import LEVEL
from optiresp.study.file.views import _is_picked
from optiresp.study.method import Method
from optiresp.study.record._benchmark_runs import benchmark_runs, problems_of
from optiresp.study.record.results import Results

# COCO and Kudela (2023) both count a problem as solved at this error.
SOLVED = 1e-8
# Kudela (2023) calls an optimiser biased if a shift multiplies its error by more than this.
BIAS_LIMIT = 10
# With fewer runs a side, no rank-sum test can reach the 5% level.
FEWEST_TESTED_RUNS = 4


class Errors:
    """The optimisers that have finished a run, on the problems that all of them have.

    Args:
        methods: by default, all the study's.
        where: for some of `suite`, `function` and `dimension`, the labels to keep.
        against: the reference. By default the first that the study's `against` names, or else
            the first method.

    Attributes:
        names: the optimisers, in the order given.
        final: (optimisers, problems, repeats) each run's least error; NaN if it has not finished.
        aocc, seconds, spent, details: the like, of its area, time, evaluations and details.
    """

    def __init__(
        self,
        results: Results,
        methods: Sequence[Method] | None = None,
        where: Mapping[str, Sequence[str]] | None = None,
        against: str | None = None,
    ) -> None:
        self.results = results
        runs, problems = benchmark_runs(results), problems_of(results)
        started = set(runs["method"])
        self.methods = [
            m for m in (results.methods if methods is None else methods) if m.name in started
        ]
        self.names = [method.name for method in self.methods]
        named = [against, *(results.settings.get("against") or [])]
        self.reference = next((self.names.index(n) for n in named if n in self.names), 0)
        rows = pd.Index(self.names).get_indexer(runs["method"])
        at = tuple(np.array([rows, runs["fold"], runs["repeat"]], dtype=int)[:, rows >= 0])

        def laid_out(column: pd.Series, empty: Any = np.nan) -> np.ndarray:
            array = np.full((len(self.names), len(problems), results.repeats), empty)
            array[at] = column.to_numpy()[rows >= 0]
            return array

        self.final = laid_out(runs["error"])
        self.aocc, self.spent = laid_out(runs["aocc"]), laid_out(runs["evaluations"])
        self.seconds = laid_out(results.runs["search_seconds"])
        self.details = laid_out(results.runs["details"], {})
        self._folds, self.problems = np.arange(len(problems)), problems
        shared = np.isfinite(self.final).any(axis=2).all(axis=0) & bool(self.names)
        self._keep(
            [int(at) for at in np.flatnonzero(shared) if _is_picked(problems[at], where or {})]
        )

    def within(self, suite: str) -> "Errors":
        """Of one of `suites`."""
        part = copy(self)
        for name, attribute in vars(Errors).items():
            if isinstance(attribute, cached_property):
                vars(part).pop(name, None)
        part._keep(self.suites[suite])
        return part

    def _keep(self, places: list[int]) -> None:
        for name in ("final", "aocc", "spent", "seconds", "details"):
            setattr(self, name, getattr(self, name)[:, places])
        self._folds, self.problems = self._folds[places], [self.problems[at] for at in places]

    @property
    def are_designs(self) -> np.ndarray:
        """(problems,) whether each is an engineering design or the user's own."""
        return np.array(["optimum" in problem for problem in self.problems], dtype=bool)

    @property
    def lack_optima(self) -> np.ndarray:
        """(problems,) whether each one's "error" is its value, as no optimum was given."""
        return np.array([problem.get("optimum", 0) is None for problem in self.problems], bool)

    @cached_property
    def rows(self) -> dict[str, list[int]]:
        """The instances of every function. With several suites, a label names the suite too."""
        if len(self.suites) == 1:
            return self.functions(next(iter(self.suites)))
        # With one suite in several dimensions, its name would only take up room.
        name = f"{self.problems[0]['suite']} " if self.problems else ""
        name *= all(suite.startswith(name) for suite in self.suites)
        return {
            f"{suite.removeprefix(name)} {function}": places
            for suite in self.suites
            for function, places in self.functions(suite).items()
        }

    @cached_property
    def means(self) -> np.ndarray:
        """(optimisers, problems)"""
        return np.nanmean(self.final, axis=2)

    @cached_property
    def suites(self) -> dict[str, list[int]]:
        """The problems of each suite in each dimension, by a label such as `bbob d10`."""
        suites: dict[str, list[int]] = {}
        for place, problem in enumerate(self.problems):
            size = f" d{problem['dimension']}" * problem.get("scalable", True)
            suites.setdefault(problem["suite"] + size, []).append(place)
        return suites

    def functions(self, suite: str) -> dict[str, list[int]]:
        """The instances of each function of a suite."""
        functions: dict[str, list[int]] = {}
        for place in self.suites[suite]:
            function = self.problems[place]["function"]
            label = function if isinstance(function, str) else f"f{function}"
            functions.setdefault(label, []).append(place)
        return functions

    def has_optima(self, suite: str) -> bool:
        """If not, an error is the shortfall from a perfect score, which may be out of reach."""
        return not suite.startswith("yahpo")

    def outcomes(self, rival: int, places: list[int], *, tested: bool) -> tuple[int, int, int]:
        """The reference's wins, ties and losses: by mean error, or by a rank-sum test."""
        signs = np.sign(self.means[rival, places] - self.means[self.reference, places])
        if tested:
            signs = np.array(
                [_tested_sign(*self.final[[rival, self.reference], at]) for at in places]
            )
        counts = Counter(signs.tolist())
        return counts[1], counts[0], counts[-1]

    @cached_property
    def shift_ratios(self) -> dict[str, np.ndarray]:
        """For each classic function run both ways, every optimiser's shifted error over plain."""
        floored = np.nanmean(np.maximum(self.final, SOLVED), axis=2)
        places = {
            (problem["suite"], problem["function"], problem["dimension"]): place
            for place, problem in enumerate(self.problems)
        }
        return {
            f"{function} d{dimension}": floored[:, shifted] / floored[:, plain]
            for (suite, function, dimension), plain in places.items()
            if suite == "classic"
            and (shifted := places.get(("classic-shifted", function, dimension))) is not None
        }

    @property
    def bias(self) -> np.ndarray:
        """(optimisers,) the geometric mean of the shift ratios."""
        return np.exp(np.log(list(self.shift_ratios.values())).mean(axis=0))

    @cached_property
    def counts(self) -> np.ndarray:
        """The numbers of evaluations at which `progress` is read, to suit both kinds of axis."""
        budgets = np.unique(self.spent[np.isfinite(self.spent)])
        spaced = [space(1, budgets[-1], 100) for space in (np.geomspace, np.linspace)]
        return np.unique(np.concatenate([*spaced, budgets]).round().astype(int))

    @cached_property
    def progress(self) -> np.ndarray:
        """(optimisers, problems, repeats, counts) the least error so far; NaN as in `final`.

        Where no optimum was given, the least value that any run found stands for it.
        """
        trials = self.results.trials
        numbers, values = trials["number"].to_numpy(int), trials["value"].to_numpy(float)
        rows = trials.groupby(["method", "fold", "repeat"], observed=True).indices
        progress = np.full((*self.final.shape, len(self.counts)), np.nan)
        for method, problem, repeat in np.argwhere(np.isfinite(self.final)):
            at = rows[self.names[method], self._folds[problem], repeat]
            best = np.append(np.inf, values[at])
            progress[method, problem, repeat] = best[np.searchsorted(numbers[at], self.counts)]
        least = np.where(self.lack_optima, np.nanmin(self.final, axis=(0, 2)), 0)
        return progress - least[:, None, None]

    def ecdf(self, places: list[int], targets: np.ndarray) -> np.ndarray:
        """(optimisers, counts) the share reached of the (problems, k) targets."""
        shares = []
        for place, own in zip(places, targets, strict=True):
            progress = self.progress[:, place]
            reached = (progress[..., None] <= own).mean(axis=-1)
            shares.append(np.nanmean(np.where(np.isnan(progress), np.nan, reached), axis=1))
        return np.mean(shares, axis=0)


def _tested_sign(first: np.ndarray, second: np.ndarray) -> int:
    """1 if the first errors are shown to be the greater, -1 if the second, or else 0."""
    first, second = first[np.isfinite(first)], second[np.isfinite(second)]
    test = rank_sum(first, second)
    return int(np.sign(test.delta)) if test.p <= LEVEL else 0
