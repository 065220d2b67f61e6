"""Unpadded convolution, ReLU and max-pooling as one step, and its gradient.

Only the winner of each pool, and only if it is positive, passes any gradient back. Visiting just
those is about an eighth of the arithmetic of a dense backward pass.
"""

import numpy as np
from numba import njit, uint64

_INACTIVE = 255


def convolve(
    images: np.ndarray, kernel: np.ndarray, bias: np.ndarray, pool: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """The pooled maps of (items, rows, columns, channels) images, and each pool's winner.

    `kernel` is (rows, columns, channels, filters), as in Keras.
    """
    height, width, _, filters = kernel.shape
    rows = (images.shape[1] - height + 1) // pool[0]
    columns = (images.shape[2] - width + 1) // pool[1]
    maps = np.zeros((len(images), rows, columns, filters), np.float32)
    winners = np.full(maps.shape, _INACTIVE, np.uint8)
    matrix = np.ascontiguousarray(kernel.reshape(-1, filters))
    _forward(_lines(images), matrix, bias, height, images.shape[3], *pool, maps, winners)
    return maps, winners


def convolve_back(
    images: np.ndarray,
    kernel: np.ndarray,
    winners: np.ndarray,
    gradient: np.ndarray,
    pool: tuple[int, int],
    *,
    to_images: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From the gradient of the maps, those of the kernel, the bias and (if asked) the images."""
    height, width, channels, filters = kernel.shape
    by_filter = np.ascontiguousarray(kernel.transpose(3, 0, 1, 2)).reshape(filters, height, -1)
    of_kernel = np.zeros_like(by_filter)
    of_bias = np.zeros(filters, np.float64)
    of_images = np.zeros(images.shape if to_images else (0, 0, 0, 0), np.float32)
    _backward(
        _lines(images),
        by_filter,
        winners,
        np.ascontiguousarray(gradient),
        channels,
        *pool,
        of_kernel,
        of_bias,
        _lines(of_images),
    )
    of_kernel = of_kernel.reshape(filters, height, width, channels).transpose(1, 2, 3, 0)
    return of_kernel, of_bias.astype(np.float32), of_images


def _lines(images: np.ndarray) -> np.ndarray:
    """Columns and channels as one axis, along which a row of a patch is contiguous."""
    items, rows, columns, channels = images.shape
    return np.ascontiguousarray(images).reshape(items, rows, columns * channels)


# Unsigned offsets spare numba its test for negative indices, which would stop vectorisation.
@njit(cache=True)
def _forward(
    lines: np.ndarray,
    matrix: np.ndarray,
    bias: np.ndarray,
    height: int,
    channels: int,
    pool_rows: int,
    pool_columns: int,
    maps: np.ndarray,
    winners: np.ndarray,
) -> None:
    items, rows, columns, filters = maps.shape
    span, places = len(matrix) // height, pool_rows * pool_columns
    # One row of pools at a time keeps the patches in the processor's cache.
    patches = np.empty((columns * places, len(matrix)), np.float32)
    responses = np.empty((columns * places, filters), np.float32)
    for item in range(items):
        for row in range(rows):
            for place in range(places):
                top, shift = row * pool_rows + place // pool_columns, place % pool_columns
                for line in range(height):
                    for column in range(columns):
                        patch, to = column * places + place, uint64(line * span)
                        left = uint64((column * pool_columns + shift) * channels)
                        for step in range(uint64(span)):
                            patches[patch, to + step] = lines[item, top + line, left + step]
            np.dot(patches, matrix, responses)
            for column in range(columns):
                for place in range(places):
                    for unit in range(filters):
                        value = responses[column * places + place, unit] + bias[unit]
                        best, winner = (
                            maps[item, row, column, unit],
                            winners[item, row, column, unit],
                        )
                        maps[item, row, column, unit] = value if value > best else best
                        winners[item, row, column, unit] = place if value > best else winner


@njit(cache=True)
def _backward(
    lines: np.ndarray,
    by_filter: np.ndarray,
    winners: np.ndarray,
    gradient: np.ndarray,
    channels: int,
    pool_rows: int,
    pool_columns: int,
    of_kernel: np.ndarray,
    of_bias: np.ndarray,
    of_lines: np.ndarray,
) -> None:
    items, rows, columns, filters = winners.shape
    _, height, span = by_filter.shape
    places = np.arange(pool_rows * pool_columns)
    down, across = places // pool_columns, places % pool_columns
    to_images = of_lines.size > 0
    for item in range(items):
        for row in range(rows):
            for column in range(columns):
                for unit in range(filters):
                    place = winners[item, row, column, unit]
                    if place == _INACTIVE:
                        continue
                    slope = gradient[item, row, column, unit]
                    of_bias[unit] += slope
                    top = row * pool_rows + down[place]
                    left = uint64((column * pool_columns + across[place]) * channels)
                    for line in range(height):
                        at = uint64(top + line)
                        for step in range(uint64(span)):
                            of_kernel[unit, line, step] += slope * lines[item, at, left + step]
                        if to_images:
                            for step in range(uint64(span)):
                                of_lines[item, at, left + step] += (
                                    slope * by_filter[unit, line, step]
                                )
