"""One run of CMA-ES, with negative weights. Equations are those of Hansen's (2016) tutorial."""

from collections import deque

import numpy as np

from optiresp.search._descents import Descent

# Within this distance of a bound, the cube is bent so that an optimum on the bound is smooth.
EDGE = 0.05


def usual_size(dimension: int) -> int:
    return 4 + int(3 * np.log(dimension))  # Eq. 48


def largest_size(dimension: int, budget: float) -> int:
    """About the largest population that has time to converge."""
    return max(usual_size(dimension), int(budget / (100 + 13 * dimension)))


def covariance_adaptation(
    centre: np.ndarray,
    sigma: float,
    size: int,
    rng: np.random.Generator,
    spacing: np.ndarray,
    *,
    level: float = 1e-13,
) -> Descent:
    """With `size` points a generation, until its values differ by under `level` of their size.

    `spacing` is the distance between a discrete variable's values, and 0 for a continuous one.
    """
    n = len(centre)
    weights = np.log((size + 1) / 2) - np.log(np.arange(1, size + 1))  # Eq. 49
    good = weights > 0
    mass, bad_mass = (each.sum() ** 2 / (each @ each) for each in (weights[good], weights[~good]))
    c_sigma = (mass + 2) / (n + mass + 5)  # Eq. 55
    damping = 1 + 2 * max(0, np.sqrt((mass - 1) / (n + 1)) - 1) + c_sigma
    c_c = (4 + mass / n) / (n + 4 + 2 * mass / n)  # Eq. 56
    c_1 = 2 / ((n + 1.3) ** 2 + mass)  # Eq. 57
    c_mu = min(1 - c_1, 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass))  # Eq. 58
    bad = min(1 + c_1 / c_mu, 1 + 2 * bad_mass / (mass + 2), (1 - c_1 - c_mu) / (n * c_mu))
    weights /= np.where(good, weights[good].sum(), -weights[~good].sum() / max(bad, 1e-12))
    recombining, kept = weights * good, 1 - c_1 - c_mu * weights.sum()
    expected = np.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n**2))
    between_decompositions = max(1, int(0.5 / (n * (c_1 + c_mu))))
    # So that about one point in `n` leaves a discrete variable's value, however small the steps.
    least = spacing * min(0.3, 0.5 / np.sqrt(2 * np.log(n + 1)))

    mean, covariance, root, longest = _unbent(centre), np.eye(n), np.eye(n), 1.0
    path, sigma_path = np.zeros(n), np.zeros(n)
    recent: deque[float] = deque(maxlen=10 + 30 * n // size)
    best, generation, last_gain = np.inf, 0, 0
    while True:
        generation += 1
        normal = rng.standard_normal((size, n))
        steps = normal @ root
        stretch = np.maximum(sigma, least / np.sqrt(covariance.diagonal()))
        fitness = yield _bent(mean + stretch * steps)
        order = fitness.argsort(kind="stable")
        normal, steps = normal[order], steps[order]

        step = recombining @ steps
        mean = mean + stretch * step  # Eq. 42
        sigma_path *= 1 - c_sigma
        sigma_path += np.sqrt(c_sigma * (2 - c_sigma) * mass) * (recombining @ normal)  # Eq. 43
        length = np.sqrt(sigma_path @ sigma_path) / expected
        steady = length < (1.4 + 2 / (n + 1)) * np.sqrt(1 - (1 - c_sigma) ** (2 * generation))
        path = (1 - c_c) * path + steady * np.sqrt(c_c * (2 - c_c) * mass) * step  # Eq. 45
        shares = np.where(good, weights, weights * n / (normal**2).sum(axis=1))  # Eq. 46
        covariance *= kept + (not steady) * c_1 * c_c * (2 - c_c)
        covariance += c_1 * path[:, None] * path + (steps.T * (c_mu * shares)) @ steps  # Eq. 47
        sigma = min(sigma * np.exp(c_sigma / damping * (length - 1)), 1 / longest)  # Eq. 44

        if generation % between_decompositions == 0:
            variances, axes = np.linalg.eigh(covariance)
            if not variances[0] > 1e-16 * variances[-1] or covariance.diagonal().min() <= 0:
                return
            root, longest = (axes * np.sqrt(variances)) @ axes.T, np.sqrt(variances[-1])
        recent.append(found := float(fitness[order[0]]))
        if found < best:
            best, last_gain = found, generation
        full = len(recent) == recent.maxlen
        if (
            (full and not max(recent) - min(recent) > level * abs(best))
            or sigma * longest < 1e-15
            or generation - last_gain > 100 + 30 * n // size + generation // 5
        ):
            return


def _bent(points: np.ndarray) -> np.ndarray:
    """All of space onto the cube: mirrored beyond each bound, and a parabola near it."""
    if points.min() > EDGE and points.max() < 1 - EDGE:
        return points
    width = 1 + 2 * EDGE
    folded = width - np.abs((points + EDGE) % (2 * width) - width) - EDGE
    below, above = np.maximum(EDGE - folded, 0), np.maximum(folded - 1 + EDGE, 0)
    return np.minimum(np.maximum(folded + (below**2 - above**2) / (4 * EDGE), 0), 1)


def _unbent(point: np.ndarray) -> np.ndarray:
    below, above = np.sqrt(4 * EDGE * point) - EDGE, 1 + EDGE - np.sqrt(4 * EDGE * (1 - point))
    return np.where(point < EDGE, below, np.where(point > 1 - EDGE, above, point))
