"""Rivals in a study start from the same agents, so that their comparison is paired."""

import numpy as np

from optiresp.search._spaces.box import Box
from optiresp.search.optimisers.adapted.library import LibraryAlgorithm
from optiresp.search.optimisers.base import Optimiser


def agents_to_give(optimiser: Optimiser, box: Box, seed: int) -> np.ndarray:
    """The first agents, for another library's algorithm. Ours draw these very points themselves."""
    count = optimiser.population if isinstance(optimiser, LibraryAlgorithm) else 0
    return box.sample(count, np.random.default_rng(seed))[: box.evaluations or None]
