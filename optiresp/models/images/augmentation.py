"""Random shifts and masks for training on frames, after SpecAugment (Park et al. 2019)."""

import numpy as np


def augment(items: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    """Each of (items, time, bands) rotated in time, with a run of frames and one of bands at 0.

    A run covers up to `share` of its axis. The items are standardised, so 0 is a band's mean.
    """
    count, frames, bands = items.shape
    times = (np.arange(frames) + rng.integers(frames, size=(count, 1))) % frames
    rotated = items[np.arange(count)[:, None], times]
    rotated *= _outside_a_run(count, frames, share, rng)[:, :, None]
    rotated *= _outside_a_run(count, bands, share, rng)[:, None, :]
    return rotated


def _outside_a_run(count: int, size: int, share: float, rng: np.random.Generator) -> np.ndarray:
    widths = rng.integers(int(share * size) + 1, size=(count, 1))
    offsets = np.arange(size) - rng.integers(size - widths + 1)
    return (offsets < 0) | (offsets >= widths)
