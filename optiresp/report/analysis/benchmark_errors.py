"""A benchmark study's errors as arrays, and the statistics drawn from them."""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np

from optiresp.evaluation._ranks import rank_sum
from optiresp.evaluation.significance import LEVEL
from optiresp.study.record.results import Results

# COCO and Kudela (2023) both count a problem as solved at this error.
SOLVED = 1e-8
# Kudela (2023) calls an optimiser biased if a shift multiplies its error by more than this.
BIAS_LIMIT = 10
# With fewer runs a side, no rank-sum test can reach the 5% level.
FEWEST_TESTED_RUNS = 4


class Errors:
    """The optimisers that have finished a run, on the problems that all of them have.

    Attributes:
        names: the optimisers, in the study's order.
        final: (optimisers, problems, repeats) each run's least error; NaN if it has not finished.
    """

    def __init__(self, results: Results) -> None:
        self.results = results
        runs = results.runs
        started = set(runs["method"]) if len(runs) else set()
        self.methods = [method for method in results.methods if method.name in started]
        self.names = [method.name for method in self.methods]
        final = np.full((len(self.names), len(results.problems), results.repeats), np.nan)
        for place, name in enumerate(self.names):
            own = runs[runs["method"] == name]
            final[place, own["fold"].to_numpy(int), own["repeat"].to_numpy(int)] = own["best_value"]
        shared = np.isfinite(final).any(axis=2).all(axis=0) & bool(self.names)
        self._folds = np.flatnonzero(shared)
        self.final = final[:, shared]
        self.problems: list[dict[str, Any]] = [results.problems[fold] for fold in self._folds]

    @cached_property
    def means(self) -> np.ndarray:
        """(optimisers, problems)"""
        return np.nanmean(self.final, axis=2)

    @cached_property
    def suites(self) -> dict[str, list[int]]:
        """The problems of each suite in each dimension, by a label such as `bbob d10`."""
        suites: dict[str, list[int]] = {}
        for place, problem in enumerate(self.problems):
            suites.setdefault(f"{problem['suite']} d{problem['dimension']}", []).append(place)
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
        """The first optimiser's wins, ties and losses: by mean error, or by a rank-sum test."""
        signs = np.sign(self.means[rival, places] - self.means[0, places])
        if tested:
            signs = np.array([_tested_sign(*self.final[[rival, 0], place]) for place in places])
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
        """The numbers of evaluations at which `progress` is read, evenly spaced in logarithm."""
        budget = max(method.evaluations for method in self.methods)
        return np.unique(np.geomspace(1, budget, 150).round().astype(int))

    @cached_property
    def progress(self) -> np.ndarray:
        """(optimisers, problems, repeats, counts) the least error so far; NaN as in `final`."""
        trials = self.results.trials
        numbers, values = trials["number"].to_numpy(int), trials["value"].to_numpy(float)
        rows = trials.groupby(["method", "fold", "repeat"], observed=True).indices
        progress = np.full((*self.final.shape, len(self.counts)), np.nan)
        for method, problem, repeat in np.argwhere(np.isfinite(self.final)):
            at = rows[self.names[method], self._folds[problem], repeat]
            best = np.append(np.inf, values[at])
            progress[method, problem, repeat] = best[np.searchsorted(numbers[at], self.counts)]
        return progress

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
