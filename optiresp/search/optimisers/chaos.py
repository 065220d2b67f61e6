"""The ten chaotic maps in the code of Khishe and Mosavi (2020)."""

from collections.abc import Callable, Iterator
from itertools import count
from math import acos, cos, pi, sin


def _piecewise(z: float, i: int) -> float:
    if z < 0.5:
        return z / 0.4 if z < 0.4 else (z - 0.4) / 0.1
    return (0.6 - z) / 0.1 if z < 0.6 else (1 - z) / 0.4


# Each gives the next z from z and the step's number i.
MAPS: dict[str, Callable[[float, int], float]] = {
    "chebyshev": lambda z, i: cos(i * acos(z)),
    "circle": lambda z, i: (z + 0.2 - 0.5 / (2 * pi) * sin(2 * pi * z)) % 1,
    "gauss": lambda z, i: (1 / z) % 1 if z else 0.0,
    "iterative": lambda z, i: sin(0.7 * pi / z),
    "logistic": lambda z, i: 4 * z * (1 - z),
    "piecewise": _piecewise,
    "sine": lambda z, i: sin(pi * z),
    "singer": lambda z, i: 1.07 * (7.86 * z - 23.31 * z**2 + 28.75 * z**3 - 13.302875 * z**4),
    "sinusoidal": lambda z, i: 2.3 * z**2 * sin(pi * z),
    "tent": lambda z, i: z / 0.7 if z < 0.7 else 10 / 3 * (1 - z),
}
_SIGNED = ("chebyshev", "iterative")


def chaotic_values(name: str) -> Iterator[float]:
    """The map's values, in [0, 1], without end."""
    # From 0.7, rounding error takes the tent map out of [0, 1], and it diverges.
    z = 0.6 if name == "tent" else 0.7
    for i in count(1):
        yield (z + 1) / 2 if name in _SIGNED else z
        z = MAPS[name](z, i)
