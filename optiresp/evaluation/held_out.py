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
from dataclasses import dataclass
from functools import cached_property
from math import nan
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
_VALUES_AT_ONCE = 2**17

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
        return Estimate(*self._of_pairs(np.array([[method, against]]))[0].tolist())

    def _of_pairs(self, pairs: np.ndarray) -> np.ndarray:
        """A row for each pair of places, with the first six fields of an `Estimate`."""
        rows = np.full((len(pairs), 6), nan)
        rows[:, 0] = self.means[pairs[:, 0]] - self.means[pairs[:, 1]]
        known = np.flatnonzero(~np.isnan(rows[:, 0]) & (self.subjects > 1))
        step = max(_VALUES_AT_ONCE // max(self._size, 1), 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            for at in (known[first : first + step] for first in range(0, len(known), step)):
                rows[at] = self._estimates(rows[at, 0], pairs[at, 0], pairs[at, 1])
        return rows

    def _estimates(self, gap: np.ndarray, method: np.ndarray, against: np.ndarray) -> np.ndarray:
        squares = (self._influence.T[method] - self._influence.T[against]) ** 2
        total = squares.sum(axis=1)
        # Two methods that agree on every subject might yet differ on the next one.
        sampling = np.maximum(total, self.subjects**-2.0)
        # If a few subjects make most of the variance, it is known no better than from those few.
        few = np.where(sampling == total, 2 * total**2 / (squares**2).sum(axis=1), np.inf)
        freedom = np.minimum(few, self.subjects - 1.0)
        critical = special.stdtrit(freedom, 1 - LEVEL / 2)
        spread, expected = self._between
        runs, variance = spread.runs[method, against], spread.variance[method, against]
        # What the runs cannot show, because they test the same subjects; and what they do show.
        shared, shown = np.maximum(sampling - expected[method, against] / runs, 0), variance / runs
        echo = self._echo(method, against) * sampling
        least = np.sqrt(np.maximum(_FLOOR**2 * sampling, shared) + echo)
        floor = _by_t(gap, least, freedom, critical)
        # Cochran and Cox's weighting: Satterthwaite's is too bold with two or three runs.
        between = special.stdtrit(spread.freedom[method, against], 1 - LEVEL / 2)
        whole = shared + echo + shown
        both = _freedom_of(((shared + echo) * critical + shown * between) / whole)
        joined = _by_t(gap, np.sqrt(whole), both, special.stdtrit(both, 1 - LEVEL / 2))
        # The wider interval of the two, and the larger p-value.
        rows = np.where(((shown == 0) | (floor[:, 2] > joined[:, 2]))[:, None], floor, joined)
        rows[:, 3] = np.where(shown == 0, floor[:, 3], np.maximum(floor[:, 3], joined[:, 3]))
        if (once := runs < 2).any():
            allowing = _by_t(gap, np.sqrt(sampling + 2 * ASSUMED_LUCK**2), freedom, critical)
            allowing[:, 1:3] = _by_t(gap, np.sqrt(sampling), freedom, critical)[:, 1:3]
            rows[once] = allowing[once]
        return rows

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

    def _echo(self, method: Any, against: Any) -> Any:
        """The share of the subjects' variance that counts twice, from 0 to 1.

        A chance likeness of two subjects helps in the fold that tests one and trains on the other,
        and again in the fold that does the reverse. For models that have learnt nothing else, that
        doubles the variance. It is allowed for in full up to 2 standard errors above chance.
        """
        return np.interp((self._skill[method] + self._skill[against]) / 2, [2, 4], [1, 0])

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


def _by_t(
    gap: np.ndarray, error: np.ndarray, freedom: np.ndarray, critical: np.ndarray
) -> np.ndarray:
    """`Estimate.by_t` of each, as rows. No error is 0."""
    reach, p = critical * error, 2 * special.stdtr(freedom, -np.abs(gap) / error)
    return np.column_stack([gap, gap - reach, gap + reach, p, error, freedom])


def _freedom_of(critical: np.ndarray) -> np.ndarray:
    """The degrees of freedom at which t has this critical value."""
    return 1 / np.interp(critical, _CRITICAL, _INVERSE_FREEDOM)


_INVERSE_FREEDOM = np.linspace(1e-6, 1, 1000)
_CRITICAL = special.stdtrit(1 / _INVERSE_FREEDOM, 1 - LEVEL / 2)
