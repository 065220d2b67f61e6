"""Nemenyi's difference, and how much more evidence a pair would need. The report uses none."""

from math import comb, inf, sqrt

import numpy as np
from scipy import stats

from optiresp.evaluation.significance import LEVEL, Design, fewest_runs

_MOST_RUNS = 1000


def critical_difference(methods: int, runs: int, design: Design) -> float:
    """The gap in mean ranks that Nemenyi's test needs (Demšar, 2006)."""
    reach = stats.studentized_range.isf(LEVEL, methods, inf) / sqrt(2)
    return float(reach * sqrt(methods * (methods + 1) / (6 * design.effective(runs))))


def runs_needed(effect: float, methods: int, design: Design) -> int | None:
    """The runs at which a pair with this effect size would hold. None if no number would."""
    level = LEVEL / max(comb(methods, 2), 1)
    runs = np.arange(fewest_runs(methods, design), _MOST_RUNS + 1)
    if design.unit == "fold":
        reached = np.sqrt([design.effective(count) for count in runs.tolist()])
        critical = stats.t.isf(level / 2, runs - 1)
    else:
        # The ranks' normal approximation: z is about the effect size times this.
        reached = np.sqrt(runs * (1.5 if design.unit == "run" else 0.75))
        critical = stats.norm.isf(level / 2)
    enough = runs[abs(effect) * reached >= critical]
    return int(enough[0]) if len(enough) else None


def data_needed(effect: float, methods: int, runs: int, design: Design) -> float:
    """How many times as much data would make a pair of folds' scores hold, at the same gap."""
    critical = stats.t.isf(LEVEL / max(comb(methods, 2), 1) / 2, runs - 1)
    return float(critical**2 / (effect**2 * design.effective(runs))) if effect else inf
