"""Synthetic studies whose truth is known, for checking what the contrasts claim.

A model scores a row by its class, times the model's quality, plus standard normal noise. So its
AUC on new subjects is known. The noise is partly the subject's and the row's, which every model
shares, and partly the method's and the run's own.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from optiresp.evaluation.contrasts import judge
from optiresp.evaluation.held_out import HeldOut, Run

CLASSES = ["healthy", "ill"]


@dataclass(frozen=True)
class Setting:
    methods: int = 9
    subjects: int = 1000
    recordings: int = 1  # the mean for a subject; the numbers are geometric, so very unequal
    folds: int = 5
    repeats: int = 1
    split: str = "folds"  # or "hold-out", or "official"
    luck: float = 0.01  # the deviation of a run's true AUC
    reference_luck: float | None = None
    luck_by_repeat: bool = False  # the folds of a repeat share their luck
    shared: float = 0.7  # the share of the noise that all models have in common
    gap: float = 0.0  # method 1's true AUC, less the others' 0.8
    metric: str = "auc"

    @property
    def truth(self):
        """Method 1's true score less the reference's."""
        if self.metric == "auc":
            return self.gap
        return np.diff(ndtr(ndtri([0.8, 0.8 + self.gap]) / np.sqrt(2)))[0]  # accuracy


def simulate(setting, rng):
    s = setting
    subject = np.repeat(np.arange(s.subjects), rng.geometric(1 / s.recordings, s.subjects))
    labels = (subject % 5 < 2).astype(int)

    def noise():
        return (rng.normal(size=s.subjects)[subject] + rng.normal(size=len(subject))) / np.sqrt(2)

    common = np.sqrt(s.shared) * noise()
    # Half of the rest stays with a method in every run, as a model's blind spots do.
    habits = [common + np.sqrt((1 - s.shared) / 2) * noise() for _ in range(s.methods)]
    deviations = np.full(s.methods, s.luck, dtype=float)
    deviations[0] = s.luck if s.reference_luck is None else s.reference_luck
    methods = [{} for _ in habits]
    for repeat in range(s.repeats):
        for fold, tested in enumerate(_tested(s, rng)):
            rows = tested[subject]
            if fold == 0 or not s.luck_by_repeat:
                true = 0.8 + s.gap * (np.arange(s.methods) == 1) + rng.normal(0, deviations)
            for runs, habit, auc in zip(methods, habits, true, strict=True):
                scores = habit + np.sqrt((1 - s.shared) / 2) * noise()
                scores = (scores + np.sqrt(2) * ndtri(auc) * (labels - 0.5))[rows]
                outcome = (labels[rows], (scores > 0).astype(int), ndtr(np.c_[-scores, scores]))
                runs[repeat, fold] = Run.of(s.metric, subject[rows], *outcome, CLASSES)
    return HeldOut(methods)


def _tested(setting, rng):
    """For each fold, whether each subject is tested. Splits are stratified."""
    everyone = np.arange(setting.subjects)
    if setting.split == "official":
        return [everyone >= 0]

    def dealt(parts):
        return np.argsort(np.lexsort((rng.random(len(everyone)), everyone % 5 < 2))) % parts

    if setting.split == "hold-out":
        return [dealt(4) == 0 for _ in range(setting.folds)]
    return dealt(setting.folds) == np.arange(setting.folds)[:, None]


@dataclass(frozen=True)
class Rates:
    claimed: float  # studies with any `better` or `worse`
    found: float  # studies in which method 1 is `better`
    covered: float  # intervals that hold the truth
    detectable: float  # the mean of the smallest gap that method 1's contrast could have found


def rates(setting, studies, seed=0):
    """Each method is set against method 0, with no margin."""
    rng = np.random.default_rng(seed)
    pairs = [(method, 0) for method in range(1, setting.methods)]
    truths = [setting.truth] + [0.0] * (len(pairs) - 1)
    outcomes = []
    for _ in range(studies):
        found = judge(simulate(setting, rng), pairs)
        outcomes.append(
            [
                any(each.verdict in ("better", "worse") for each in found),
                found[0].verdict == "better",
                np.mean([c.low <= truth <= c.high for c, truth in zip(found, truths, strict=True)]),
                found[0].detectable,
            ]
        )
    return Rates(*np.mean(outcomes, axis=0))
