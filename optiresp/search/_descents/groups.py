"""Which variables act together, from second differences, as in DG2 (Omidvar et al. 2017)."""

import numpy as np
from scipy.sparse.csgraph import connected_components

# A second difference under this share of the values is rounding.
ROUNDING = 1e-13


def cost(dimension: int) -> int:
    return 1 + dimension * (dimension + 1) // 2


def probes(point: np.ndarray, other: np.ndarray) -> np.ndarray:
    """`point`, and then with each variable and each pair of them moved to `other`."""
    alone = np.eye(len(point), dtype=bool)
    first, second = np.triu_indices(len(point), 1)
    moved = np.vstack([np.zeros_like(alone[:1]), alone, alone[first] | alone[second]])
    return np.where(moved, other, point)


def shown_by(values: np.ndarray, dimension: int, weak: float) -> list[np.ndarray]:
    """Each group's columns, from the values at the `probes`.

    Two variables act together if their joint effect is not the sum of their own, by more than
    `weak` times the size of those. Where a value is missing, they are taken to.
    """
    first, second = np.triu_indices(dimension, 1)
    with np.errstate(all="ignore"):
        effects, joint = np.split(values[1:] - values[0], [dimension])
        surprise = np.abs(joint - effects[first] - effects[second])
        sizes = np.abs(effects)
        rounding = ROUNDING * (abs(values[0]) + np.abs(joint) + sizes[first] + sizes[second])
        apart = surprise <= rounding + weak * np.sqrt(sizes[first]) * np.sqrt(sizes[second])
    together = np.zeros((dimension, dimension), dtype=bool)
    together[first, second] = ~(apart & np.isfinite(surprise))
    return _connected(together)


def joined(some: list[np.ndarray], others: list[np.ndarray]) -> list[np.ndarray]:
    """The groups in which variables are together if they are so in either grouping."""
    together = np.zeros((sum(map(len, some)),) * 2, dtype=bool)
    for columns in (*some, *others):
        together[columns[0], columns] = True
    return _connected(together)


def _connected(together: np.ndarray) -> list[np.ndarray]:
    count, labels = connected_components(together, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]
