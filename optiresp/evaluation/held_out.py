"""Differences between classifiers, from their predictions for held-out subjects.

A difference of mean scores is uncertain in two ways.

- Other subjects might have been tested. Each subject's influence on the scores, summed over its
  rows and over every run that tested it, gives that variance (Bayle et al., 2020). Repeats and
  further recordings of the same subjects therefore do not pass for new evidence.
- Other seeds would have fitted other models. That shows as spread between runs, beyond what
  their different test subjects explain.

Sellam et al. (2022) resample both. Here both are computed, so there is no Monte Carlo error.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan, sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.spatial.distance import pdist, squareform

from optiresp.evaluation.contrasts import Estimate
from optiresp.evaluation.luck import Spread, spread_of
from optiresp.evaluation.metrics import influence, positions, score_one
from optiresp.evaluation.significance import LEVEL

# One run cannot show the luck of the seed, so the test then allows each score this deviation.
ASSUMED_LUCK = 0.02
# Runs can agree by chance, so an error is at least this share of the subjects' own. At 1, the
# larger of two fair estimates would make intervals from five folds cover 98%.
_FLOOR = 0.85

RunKey = tuple[int, int]  # repeat, fold


@dataclass(frozen=True)
class Run:
    """One fitted model's score, and how its test subjects bear on it."""

    score: float
    subjects: np.ndarray  # each once
    influence: np.ndarray  # of each subject
    # The same, given the counts of the classes, which stratified folds hold equal.
    within_classes: np.ndarray
    skill: float  # the AUC less 0.5, or without probabilities the same from balanced accuracy
    skill_influence: np.ndarray

    @classmethod
    def of(
        cls,
        metric: str,
        subjects: ArrayLike,
        labels: ArrayLike,
        predicted: ArrayLike,
        probabilities: ArrayLike | None,
        classes: Sequence[Any],
        positive: Any = None,
    ) -> "Run":
        """`subjects` has a whole number from 0 for each row, the same in every run."""
        codes = positions(labels, classes)
        rows = (codes, positions(predicted, classes), probabilities, list(map(str, classes)))
        positive = None if positive is None else str(positive)
        slopes = influence(metric, *rows, positive)
        present, subject = np.unique(np.asarray(subjects), return_inverse=True)
        sizes = np.bincount(codes)[codes]
        of_class = np.bincount(codes, slopes)[codes] / sizes
        # A subject pulls its class's mean towards itself, and so hides that share of its variance.
        cell = subject * len(classes) + codes
        hidden = np.bincount(cell)[cell] / sizes
        within = np.bincount(subject, (slopes - of_class) / np.sqrt((1 - hidden).clip(1e-9)))
        total = within + np.bincount(subject, of_class)
        score = score_one(metric, *rows, positive)
        if metric == "auc":
            return cls(score, present, total, within, score - 0.5, total)
        gauge, chance = "auc", 0.5
        if probabilities is None or not np.isfinite(probabilities).all():
            gauge, chance = "balanced_accuracy", 1 / len(np.unique(codes))
        skill = np.nan_to_num(score_one(gauge, *rows, positive) - chance)
        of_skill = np.bincount(subject, influence(gauge, *rows, positive))
        return cls(score, present, total, within, float(skill), of_skill)


class HeldOut:
    """The runs of methods that were scored on the same splits. Call it with two methods' places.

    A method's score is the mean over its runs in which the metric is defined.
    """

    def __init__(self, methods: Sequence[Mapping[RunKey, Run]]) -> None:
        self._methods = [
            {key: run for key, run in runs.items() if np.isfinite(run.score)} for runs in methods
        ]
        self.keys = sorted({key for runs in self._methods for key in runs})
        self.scores = np.array(
            [[r[key].score if key in r else nan for r in self._methods] for key in self.keys]
        ).reshape(len(self.keys), len(methods))
        self.means = np.ma.masked_invalid(self.scores).mean(axis=0).filled(nan)
        tested = [run.subjects for runs in self._methods for run in runs.values()]
        seen = np.bincount(np.concatenate([np.zeros(0, np.intp), *tested]))
        self._size, self.subjects = len(seen), int(np.count_nonzero(seen))

    def __call__(self, method: int, against: int, /) -> Estimate:
        gap = float(self.means[method] - self.means[against])
        if np.isnan(gap) or self.subjects < 2:
            return Estimate(gap)
        squares = (self._influence[:, method] - self._influence[:, against]) ** 2
        # Two methods that agree on every subject might yet differ on the next one.
        sampling = max(float(squares.sum()), self.subjects**-2.0)
        # If a few subjects make most of the variance, it is known no better than from those few.
        few = 2 * squares.sum() ** 2 / (squares**2).sum() if sampling == squares.sum() else np.inf
        freedom = min(float(few), self.subjects - 1.0)
        spread, expected = self._between
        runs, variance = spread.runs[method, against], spread.variance[method, against]
        if runs < 2:
            allowing = Estimate.by_t(gap, sqrt(sampling + 2 * ASSUMED_LUCK**2), freedom)
            fitted = Estimate.by_t(gap, sqrt(sampling), freedom)
            return replace(allowing, low=fitted.low, high=fitted.high)
        # What the runs cannot show, because they test the same subjects; and what they do show.
        shared, shown = max(sampling - expected[method, against] / runs, 0.0), variance / runs
        echo = self._echo(method, against) * sampling
        floor = Estimate.by_t(gap, sqrt(max(_FLOOR**2 * sampling, shared) + echo), freedom)
        if not shown:
            return floor
        # Cochran and Cox's weighting: Satterthwaite's is too bold with two or three runs.
        parts = np.array([shared + echo, shown])
        critical = special.stdtrit([freedom, spread.freedom[method, against]], 1 - LEVEL / 2)
        both = _freedom_of(float(parts @ critical / parts.sum()))
        return Estimate.by_t(gap, sqrt(parts.sum()), both).no_surer_than(floor)

    def of_mean(self, method: int) -> tuple[float, float]:
        """The variance of one method's mean score, and the t at which to take its interval."""
        sampling = float((self._influence[:, method] ** 2).sum())
        variance, luck = sampling * (1 + self._echo(method, method)), 0.0
        runs = list(self._methods[method].values())
        if len(runs) > 1:
            each = np.mean([(run.within_classes**2).sum() for run in runs])
            common = (self._summed(self.keys, "within_classes")[:, method] ** 2).sum()
            explained = (each - common) * len(runs) / (len(runs) - 1)
            luck = max(np.var([run.score for run in runs], ddof=1) - explained, 0) / len(runs)
        # Satterthwaite's. Luck that two runs show is mostly chance, and its one degree of freedom
        # would swamp what hundreds of subjects say, so it counts as that of five runs.
        doubt = variance**2 / max(self.subjects - 1, 1) + luck**2 / max(len(runs) - 1, 4)
        freedom = (variance + luck) ** 2 / doubt if doubt else max(self.subjects - 1, 1)
        return float(variance + luck), float(special.stdtrit(freedom, 1 - LEVEL / 2))

    def _echo(self, method: int, against: int) -> float:
        """The share of the subjects' variance that counts twice, from 0 to 1.

        A chance likeness of two subjects helps in the fold that tests one and trains on the other,
        and again in the fold that does the reverse. For models that have learnt nothing else, that
        doubles the variance. It is allowed for in full up to 2 standard errors above chance.
        """
        return float(np.interp(self._skill[[method, against]].mean(), [2, 4], [1, 0]))

    @cached_property
    def _skill(self) -> np.ndarray:
        """How many standard errors each method is above chance."""
        if all(len(run.subjects) == self.subjects for r in self._methods for run in r.values()):
            return np.full(len(self._methods), np.inf)  # no test subject ever trains a model
        skills = [sum(run.skill / len(runs) for run in runs.values()) for runs in self._methods]
        errors = np.linalg.norm(self._summed(self.keys, "skill_influence"), axis=0)
        return np.array(skills) / errors.clip(1 / self.subjects)

    @cached_property
    def _influence(self) -> np.ndarray:
        """(subjects, methods): on each method's mean score."""
        return self._summed(self.keys, "influence")

    @cached_property
    def _between(self) -> tuple[Spread, np.ndarray]:
        """The spread between runs, and the part of it that their test subjects explain."""
        explained = self._explained([[key] for key in self.keys])
        by_run = spread_of(self.scores, explained)
        repeats = [[key for key in self.keys if key[0] == r] for r in dict(self.keys)]
        folds = len(self.keys) // len(repeats)
        balanced = all(len(keys) == folds for keys in repeats) and np.isfinite(self.scores).all()
        if len(repeats) < 2 or folds < 2 or not balanced:
            return by_run, explained
        # The folds of a repeat may be lucky together. If they are, only repeats are independent.
        of_repeats = self._explained(repeats)
        by_repeat = spread_of(self.scores.reshape(len(repeats), folds, -1).mean(axis=1), of_repeats)
        chance = of_repeats.sum() + max((by_run.variance - explained).sum(), 0) / folds
        freedom = np.median(by_repeat.freedom[np.triu_indices_from(explained, 1)])
        if chance and special.chdtrc(freedom, freedom * by_repeat.variance.sum() / chance) < LEVEL:
            return by_repeat, of_repeats
        return by_run, explained

    def _explained(self, units: list[list[RunKey]]) -> np.ndarray:
        """The variance between sets of runs that the choice of test subjects gives each pair."""
        each = sum(_distances(self._summed(keys, "within_classes")) for keys in units) / len(units)
        common = _distances(self._summed(self.keys, "within_classes"))
        explained = (each - common) * len(units) / max(len(units) - 1, 1)
        return np.where(explained > 1e-9 * common, explained, 0.0)

    def _summed(self, keys: list[RunKey], part: str) -> np.ndarray:
        """(subjects, methods): each subject's influence on a mean over these runs."""
        summed = np.zeros((len(self._methods), self._size))
        for row, runs in zip(summed, self._methods, strict=True):
            own = [runs[key] for key in keys if key in runs]
            for run in own:
                row[run.subjects] += getattr(run, part) / len(own)
        return summed.T


def _distances(columns: np.ndarray) -> np.ndarray:
    """The squared distance between each pair of columns."""
    return squareform(pdist(columns[columns.any(axis=1)].T, "sqeuclidean"))


def _freedom_of(critical: float) -> float:
    """The degrees of freedom at which t has this critical value."""
    return float(1 / np.interp(critical, _CRITICAL, _INVERSE_FREEDOM))


_INVERSE_FREEDOM = np.linspace(1e-6, 1, 1000)
_CRITICAL = special.stdtrit(1 / _INVERSE_FREEDOM, 1 - LEVEL / 2)
