"""Searches of the unit cube that end by themselves, of which the long optimisers are made.

Stored studies replay through these files, so a change to what they compute needs a new revision.
"""

from collections.abc import Generator

import numpy as np

# Yields (n, d) points of the unit cube, is sent their (n,) fitness, and ends when it has converged.
Descent = Generator[np.ndarray, np.ndarray, None]
