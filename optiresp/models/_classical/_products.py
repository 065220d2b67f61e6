"""What the ridge models share: the products of rows, and leaving out subjects without refitting."""

from collections import OrderedDict
from hashlib import sha1

import numpy as np
from scipy.linalg import get_lapack_funcs

from optiresp.errors import InputError

_MOST_BYTES = 200 * 2**20
# With fewer columns, the products cost less than recognising the rows does.
_FEWEST_COLUMNS = 256
_recent: OrderedDict[bytes, np.ndarray] = OrderedDict()


def products(rows: np.ndarray) -> np.ndarray:
    """`rows @ rows.T`. Trials that differ only in the model's settings share it."""
    if rows.shape[1] < _FEWEST_COLUMNS or len(rows) ** 2 * rows.itemsize > _MOST_BYTES:
        return rows @ rows.T
    key = sha1(np.ascontiguousarray(rows).data, usedforsecurity=False).digest() + b"%d" % len(rows)
    found = _recent.pop(key, None)
    _recent[key] = found = rows @ rows.T if found is None else found
    while sum(each.nbytes for each in _recent.values()) > _MOST_BYTES:
        _recent.popitem(last=False)
    return found.copy()


def left_out_estimates(
    kernel: np.ndarray, penalty: float, labels: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    """Each row's one-hot estimate by the ridge fit that lacks its group. Overwrites `kernel`.

    With A the inverse of (kernel + penalty * I), a group's residuals are inv(A[g, g]) (A y)[g]
    (An, Liu and Venkatesh, 2007).
    """
    targets = np.eye(labels.max() + 1, dtype=kernel.dtype)[labels]
    shares = targets.mean(axis=0)
    kernel[np.diag_indices(len(kernel))] += penalty
    factorise, invert = get_lapack_funcs(("potrf", "trtri"), (kernel,))
    factor, failed = factorise(kernel.T, lower=True, overwrite_a=True)
    if failed:
        raise InputError("`alpha` is too small for columns that are so alike. Raise it.")
    root = invert(factor, lower=True, overwrite_c=True)[0].T  # A = root @ root.T
    duals = root @ (root.T @ (targets - shares))
    residuals = duals / np.einsum("ij,ij->i", root, root)[:, None]
    order = np.argsort(groups, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        if len(rows) > 1:
            own = root[rows]
            residuals[rows] = np.linalg.solve(own @ own.T, duals[rows])
    return (targets - residuals).astype(float)
