"""The spread of results that may lie anywhere in the range of a float."""

import numpy as np
from numpy.typing import ArrayLike


def deviation(values: ArrayLike) -> float:
    """The sample standard deviation of the finite values; NaN for fewer than two."""
    given = np.asarray(values, dtype=float)
    finite = given[np.isfinite(given)]
    if len(finite) < 2:
        return np.nan
    # Optimisers reach errors such as 1e-200, whose squares are 0. A power of two scales exactly.
    exponent = np.frexp(np.abs(finite).max())[1]
    return float(np.ldexp(np.ldexp(finite, -exponent).std(ddof=1), exponent))
