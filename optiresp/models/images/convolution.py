"""Unpadded convolution, ReLU and max-pooling as one step, and its gradient.

Images are (items, rows, columns, channels) and kernels (rows, columns, channels, filters), as in
Keras. One row of pools is worked at a time, which keeps its patches in the processor's cache.
"""

import numpy as np
from numba import njit, uint64

Pool = tuple[int, int]


def convolve(
    images: np.ndarray, kernel: np.ndarray, bias: np.ndarray, pool: Pool
) -> tuple[np.ndarray, np.ndarray]:
    """The pooled maps, and the place that won each pool: from 1, or 0 if none was positive."""
    height, width, channels, filters = kernel.shape
    rows = (images.shape[1] - height + 1) // pool[0]
    columns = (images.shape[2] - width + 1) // pool[1]
    maps = np.zeros((len(images), rows, columns, filters), np.float32)
    winners = np.zeros(maps.shape, np.uint8)
    matrix = np.ascontiguousarray(kernel.reshape(-1, filters))
    biases = np.tile(bias, columns)
    _forward(_lines(images), matrix, biases, height, channels, pool, _lines(maps), _lines(winners))
    return maps, winners


def back_to_kernel(
    images: np.ndarray, kernel: np.ndarray, winners: np.ndarray, gradient: np.ndarray, pool: Pool
) -> tuple[np.ndarray, np.ndarray]:
    """From the gradient of the maps, those of the kernel and the bias: all a first layer needs."""
    height, _, channels, filters = kernel.shape
    of_matrix = np.zeros((kernel.size // filters, filters), np.float32)
    _back_to_kernel(
        _lines(images), _lines(winners), _lines(gradient), height, channels, pool, of_matrix
    )
    return of_matrix.reshape(kernel.shape), _of_bias(winners, gradient)


def back_to_images(
    images: np.ndarray, kernel: np.ndarray, winners: np.ndarray, gradient: np.ndarray, pool: Pool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From the gradient of the maps, those of the kernel, the bias and the images.

    Only a pool's winner, and only if it is positive, passes any gradient back. Visiting just
    those is about an eighth of the arithmetic of a dense backward pass.
    """
    height, width, channels, filters = kernel.shape
    by_filter = np.ascontiguousarray(kernel.transpose(3, 0, 1, 2)).reshape(filters, height, -1)
    of_kernel, of_images = np.zeros_like(by_filter), np.zeros(images.shape, np.float32)
    _back_to_images(
        _lines(images), by_filter, winners, gradient, channels, pool, of_kernel, _lines(of_images)
    )
    of_kernel = of_kernel.reshape(filters, height, width, channels).transpose(1, 2, 3, 0)
    return of_kernel, _of_bias(winners, gradient), of_images


def _of_bias(winners: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    passed = _lines(gradient * (winners > 0)).sum(axis=(0, 1))
    return passed.reshape(-1, winners.shape[3]).sum(axis=0)


def _lines(images: np.ndarray) -> np.ndarray:
    """Columns and channels as one axis, which makes the inner loops long enough to vectorise."""
    return np.ascontiguousarray(images).reshape(*images.shape[:2], -1)


# Unsigned offsets spare numba its test for negative indices, which would stop vectorisation.
@njit(cache=True)
def _gather(
    lines: np.ndarray, row: int, place: int, height: int, channels: int, pool: Pool, out: np.ndarray
) -> None:
    """For each pool of a row, the patch of one image under the kernel at this place."""
    top, shift = row * pool[0] + place // pool[1], place % pool[1]
    span = out.shape[1] // height
    for line in range(height):
        source, to = lines[top + line], uint64(line * span)
        if span < 8:  # too short to be the inner loop
            for step in range(uint64(span)):
                first, stride = uint64(shift * channels) + step, uint64(pool[1] * channels)
                for column in range(uint64(len(out))):
                    out[column, to + step] = source[first + column * stride]
            continue
        for column in range(uint64(len(out))):
            left = uint64(column * uint64(pool[1] * channels) + uint64(shift * channels))
            for step in range(uint64(span)):
                out[column, to + step] = source[left + step]


@njit(cache=True)
def _forward(
    lines: np.ndarray,
    matrix: np.ndarray,
    biases: np.ndarray,
    height: int,
    channels: int,
    pool: Pool,
    maps: np.ndarray,
    winners: np.ndarray,
) -> None:
    columns = maps.shape[2] // matrix.shape[1]
    patches = np.empty((columns, len(matrix)), np.float32)
    responses = np.empty((columns, matrix.shape[1]), np.float32)
    flat = responses.reshape(-1)
    for item in range(len(maps)):
        for row in range(maps.shape[1]):
            best, winner = maps[item, row], winners[item, row]
            for place in range(pool[0] * pool[1]):
                _gather(lines[item], row, place, height, channels, pool, patches)
                np.dot(patches, matrix, responses)
                # Written as arithmetic: a conditional store would not vectorise.
                for at in range(len(flat)):
                    value, so_far = flat[at] + biases[at], best[at]
                    winner[at] = max(winner[at], np.uint8((place + 1) * (value > so_far)))
                    best[at] = np.maximum(value, so_far)


@njit(cache=True)
def _back_to_kernel(
    lines: np.ndarray,
    winners: np.ndarray,
    gradient: np.ndarray,
    height: int,
    channels: int,
    pool: Pool,
    of_matrix: np.ndarray,
) -> None:
    columns = winners.shape[2] // of_matrix.shape[1]
    patches = np.empty((columns, len(of_matrix)), np.float32)
    of_responses = np.empty((columns, of_matrix.shape[1]), np.float32)
    flat, product = of_responses.reshape(-1), np.empty_like(of_matrix)
    for item in range(len(winners)):
        for row in range(winners.shape[1]):
            slope, winner = gradient[item, row], winners[item, row]
            for place in range(pool[0] * pool[1]):
                _gather(lines[item], row, place, height, channels, pool, patches)
                for at in range(len(flat)):
                    flat[at] = slope[at] * np.float32(winner[at] == np.uint8(place + 1))
                of_matrix += np.dot(patches.T, of_responses, product)


@njit(cache=True)
def _back_to_images(
    lines: np.ndarray,
    by_filter: np.ndarray,
    winners: np.ndarray,
    gradient: np.ndarray,
    channels: int,
    pool: Pool,
    of_kernel: np.ndarray,
    of_lines: np.ndarray,
) -> None:
    items, rows, columns, filters = winners.shape
    _, height, span = by_filter.shape
    places = np.arange(pool[0] * pool[1])
    down, across = places // pool[1], places % pool[1]
    for item in range(items):
        for row in range(rows):
            for column in range(columns):
                for unit in range(filters):
                    place = np.int64(winners[item, row, column, unit]) - 1
                    if place < 0:
                        continue
                    slope = gradient[item, row, column, unit]
                    top = row * pool[0] + down[place]
                    left = uint64((column * pool[1] + across[place]) * channels)
                    for line in range(height):
                        at = uint64(top + line)
                        for step in range(uint64(span)):
                            of_kernel[unit, line, step] += slope * lines[item, at, left + step]
                            of_lines[item, at, left + step] += slope * by_filter[unit, line, step]
