"""Who is in the winner's ensemble, and with what say, judged on the validation rows alone."""

from math import copysign, gcd, inf

import numpy as np

from optiresp.evaluation.metrics import METRICS, influence, score_one
from optiresp.study.fitting._refitting import deciding
from optiresp.study.fitting._training import Params, Training, collecting_notices

# Leads, in standard errors. The best trial was picked on these rows, which inflates its own.
_FAR_BEHIND = 3.0
_FULL_TRUST, _NO_TRUST = 2.5, 0.5

Evidence = tuple[float, np.ndarray]


def choose_members(table: np.ndarray, training: Training, trials: list[Params]) -> list[Params]:
    """`trials` come best first. The untuned model, `{}`, is listed once for each share it has."""
    with collecting_notices():
        members = trials
        if training.method.diverse and trials[1:]:
            best, *others = (_evidence(table, training, [params]) for params in trials)
            close = [_lead(best, other) < _FAR_BEHIND for other in others]
            members = [params for params, kept in zip(trials, [True, *close], strict=True) if kept]
        if not training.method.keep_defaults:
            return members
        try:
            untuned = _evidence(table, training, [{}])
        except Exception:  # As in a trial: settings that do not work are no rival.
            return members
        return with_untuned(members, _lead(_evidence(table, training, members), untuned))


def with_untuned(members: list[Params], lead: float) -> list[Params]:
    """The members' say grows with their lead over the untuned model, in fifths."""
    fifths = round(5 * min(lead / _FULL_TRUST, 1)) if lead >= _NO_TRUST else 0
    if not fifths:
        return [{}]
    untuned = len(members) * (5 - fifths)
    common = gcd(fifths, untuned)
    return members * (fifths // common) + [{} for _ in range(untuned // common)]


def _evidence(table: np.ndarray, training: Training, members: list[Params]) -> Evidence:
    """The validation score, signed so that more is better, and each subject's part in its error."""
    rows, name = training.validation_rows, training.method.searched_metrics[0]
    winner, cases = deciding(table, training, members), training.cases_of(rows)
    probabilities = winner.adjusted(
        training.validated(table, members), training.recordings_of(rows), cases
    )
    rows = rows[cases.first]
    scored = (name, training.labels[rows], winner.decide(probabilities), probabilities)
    sign = 1 if METRICS[name].higher_is_better else -1
    score = sign * score_one(*scored, training.classes, training.positive)
    parts = sign * influence(*scored, training.classes, training.positive)
    return -inf if np.isnan(score) else score, np.bincount(training.groups[rows], parts)


def _lead(one: Evidence, other: Evidence) -> float:
    """By how many standard errors `one` is the better."""
    if one[0] == other[0]:
        return 0.0
    difference, error = one[0] - other[0], float(np.linalg.norm(one[1] - other[1]))
    return difference / error if error else copysign(inf, difference)
