"""Supervised discretisation by minimum description length (Fayyad and Irani, 1993)."""

import numpy as np
from scipy.special import xlogy


def find_cuts(rows: np.ndarray, labels: np.ndarray) -> list[np.ndarray]:
    """The cut points of each column, ascending; none for a column that says nothing of `labels`."""
    indicators = np.eye(labels.max() + 1)[labels]
    return [_column_cuts(column, indicators) for column in rows.T]


def to_bins(rows: np.ndarray, cuts: list[np.ndarray]) -> np.ndarray:
    return np.column_stack(
        [np.searchsorted(points, column) for points, column in zip(cuts, rows.T, strict=True)]
    )


def _column_cuts(column: np.ndarray, indicators: np.ndarray) -> np.ndarray:
    order = np.argsort(column, kind="stable")
    values = column[order]
    counts_before = np.vstack([np.zeros(indicators.shape[1]), indicators[order].cumsum(axis=0)])
    cuts, spans = [], [(0, len(values))]
    while spans:
        start, stop = spans.pop()
        places = start + 1 + np.flatnonzero(np.diff(values[start:stop]) > 0)
        if len(places) == 0:
            continue
        left = counts_before[places] - counts_before[start]
        right = counts_before[stop] - counts_before[places]
        best = np.argmin(_bits(left) + _bits(right))
        if _pays(left[best], right[best]):
            place = places[best]
            cuts.append((values[place - 1] + values[place]) / 2)
            spans += [(start, place), (place, stop)]
    return np.sort(cuts)


def _bits(counts: np.ndarray) -> np.ndarray:
    """The number of rows times the entropy of their classes, which lie along the last axis."""
    total = counts.sum(axis=-1)
    return (xlogy(total, total) - xlogy(counts, counts).sum(axis=-1)) / np.log(2)


def _pays(left: np.ndarray, right: np.ndarray) -> bool:
    """Whether a cut saves more bits than it takes to describe."""
    whole = left + right
    on_whole, on_left, on_right = (
        np.count_nonzero(part) * _bits(part) / part.sum() for part in (whole, left, right)
    )
    cost = np.log2(whole.sum() - 1) + np.log2(3.0 ** np.count_nonzero(whole) - 2)
    return _bits(whole) - _bits(left) - _bits(right) > cost - on_whole + on_left + on_right
