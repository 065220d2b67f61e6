"""Best-so-far curves, thinned so that a long search costs no more to log than a short one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

Curve = list[tuple[int, float]]  # (evaluations spent, best value so far)


class History(NamedTuple):
    """One search: the trials on record, by number, with NaN where there is no value."""

    numbers: np.ndarray
    values: np.ndarray
    finished: bool


def steps_within(budget: int, points: int) -> np.ndarray:
    """Every step if they fit; else even steps, and geometric ones for the steep early part."""
    if budget <= points:
        return np.arange(1, budget + 1)
    spaced = [space(1, budget, points // 2) for space in (np.linspace, np.geomspace)]
    return np.unique(np.rint(np.concatenate(spaced)).astype(int))


def bests_by(histories: Sequence[History], steps: np.ndarray, *, direction: str) -> np.ndarray:
    """Each search's best value after each of `steps` evaluations, as (searches, steps).

    It is NaN until a trial has succeeded, and a search that stopped early keeps its last value.
    A finished search in which none succeeded is left out.
    """
    better = np.fmax if direction == "maximise" else np.fmin
    rows = []
    for history in histories:
        values = np.where(np.isfinite(history.values), history.values, np.nan)
        if not (history.finished and np.isnan(values).all()):
            best = np.append(np.nan, better.accumulate(values))
            rows.append(best[np.searchsorted(history.numbers, steps)])
    return np.reshape(rows, (len(rows), len(steps)))


def best_so_far(
    histories: Sequence[History], steps: np.ndarray, *, direction: str, median: bool = False
) -> Curve:
    """The searches' mean (or median) at each of `steps` that later trials cannot change.

    MLflow cannot take a point back, so the curve stops where any unfinished search has a gap.
    """
    for history in histories:
        if not history.finished:
            unbroken = np.count_nonzero(history.numbers == np.arange(len(history.numbers)))
            steps = steps[steps <= unbroken]
    if not len(rows := bests_by(histories, steps, direction=direction)):
        return []
    middle = (np.median if median else np.mean)(rows, axis=0)
    known = np.isfinite(middle)
    return list(zip(steps[known].tolist(), middle[known].tolist(), strict=True))


def corners(curve: Curve) -> Curve:
    """The same line, without the points inside its flat stretches."""
    return [
        point
        for at, point in enumerate(curve)
        if at in (0, len(curve) - 1) or not curve[at - 1][1] == point[1] == curve[at + 1][1]
    ]
