"""Two of pymoo 0.6.0's pairwise loops, rewritten with the same results in the same order.

HEBO pins that version, and spends about half of a search in them.
"""

import numpy as np
from pymoo.core.mixed import MixedVariableDuplicateElimination
from pymoo.util.dominator import Dominator
from pymoo.util.nds import non_dominated_sorting


def _duplicates(self, population, others, is_duplicate):
    """Within one population, the last of equal points is the one kept."""

    def point(individual):
        return frozenset(individual.X.items())

    seen = set() if others is None else set(map(point, others))
    for place in reversed(range(len(population))):
        is_duplicate[place] |= (own := point(population[place])) in seen
        if others is None:
            seen.add(own)
    return is_duplicate


def _fronts(objectives):
    """A front is in the order of its points' last dominators in the front before."""
    dominates = Dominator.calc_domination_matrix(objectives) == 1
    dominators = dominates.sum(axis=0)
    fronts, front = [], np.flatnonzero(dominators == 0)
    while len(front):
        fronts.append(front)
        beaten = dominates[front]
        dominators -= beaten.sum(axis=0)
        front = np.flatnonzero((dominators == 0) & beaten.any(axis=0))
        front = front[np.argsort(-beaten[::-1, front].argmax(axis=0), kind="stable")]
    return fronts


def install():
    MixedVariableDuplicateElimination._do = _duplicates
    non_dominated_sorting.load_function = lambda name: _fronts
