"""The constrained designs on which papers about metaheuristics try them.

Several circulate in more than one form. Each one's least known cost tells which this is.
"""

from math import sqrt

import numpy as np

from optiresp.search._spaces.variables import Float, Int, Scalar
from optiresp.search.problems._designs import Design

_Values = tuple[np.ndarray, list[np.ndarray]]


def _welded_beam(x: np.ndarray) -> _Values:
    weld, length, height, width = x.T
    load, span, young, shear = 6000, 14, 30e6, 12e6
    radius = np.hypot(length / 2, (weld + height) / 2)
    polar = 2 * sqrt(2) * weld * length * (length**2 / 12 + ((weld + height) / 2) ** 2)
    direct, twist = load / (sqrt(2) * weld * length), load * (span + length / 2) * radius / polar
    stress = np.sqrt(direct**2 + direct * twist * length / radius + twist**2)
    buckling = 4.013 * young * height * width**3 / 6 / span**2
    buckling *= 1 - height / (2 * span) * sqrt(young / (4 * shear))
    bar = 0.04811 * height * width * (span + length)
    return 1.10471 * weld**2 * length + bar, [
        stress / 13600 - 1,
        6 * load * span / (width * height**2) / 30000 - 1,
        weld - width,
        (0.10471 * weld**2 + bar) / 5 - 1,
        0.125 - weld,
        4 * load * span**3 / (young * height**3 * width) / 0.25 - 1,
        1 - buckling / load,
    ]


def _pressure_vessel(x: np.ndarray) -> _Values:
    shell, head, radius, length = x.T
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost += 3.1661 * shell**2 * length + 19.84 * shell**2 * radius
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return cost, [0.0193 * radius - shell, 0.00954 * radius - head, 1 - volume / 1296000]


def _spring(x: np.ndarray) -> _Values:
    wire, coil, turns = x.T
    stress = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    return (turns + 2) * coil * wire**2, [
        1 - coil**3 * turns / (71785 * wire**4),
        stress + 1 / (5108 * wire**2) - 1,
        1 - 140.45 * wire / (coil**2 * turns),
        (wire + coil) / 1.5 - 1,
    ]


def _speed_reducer(x: np.ndarray) -> _Values:
    face, module, teeth, length_1, length_2, shaft_1, shaft_2 = x.T
    pitch = module * teeth
    weight = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    weight += 7.4777 * (shaft_1**3 + shaft_2**3) - 1.508 * face * (shaft_1**2 + shaft_2**2)
    weight += 0.7854 * (length_1 * shaft_1**2 + length_2 * shaft_2**2)
    return weight, [
        27 / (face * module * pitch) - 1,
        397.5 / (face * pitch**2) - 1,
        1.93 * length_1**3 / (pitch * shaft_1**4) - 1,
        1.93 * length_2**3 / (pitch * shaft_2**4) - 1,
        np.sqrt((745 * length_1 / pitch) ** 2 + 16.9e6) / (110 * shaft_1**3) - 1,
        np.sqrt((745 * length_2 / pitch) ** 2 + 157.5e6) / (85 * shaft_2**3) - 1,
        pitch / 40 - 1,
        5 * module / face - 1,
        face / (12 * module) - 1,
        (1.5 * shaft_1 + 1.9) / length_1 - 1,
        (1.1 * shaft_2 + 1.9) / length_2 - 1,
    ]


def _three_bar_truss(x: np.ndarray) -> _Values:
    outer, middle = x.T
    both = sqrt(2) * outer**2 + 2 * outer * middle
    # The load and the stress allowed are both 2, so they cancel.
    stresses = [(sqrt(2) * outer + middle) / both, middle / both, 1 / (sqrt(2) * middle + outer)]
    return 100 * (2 * sqrt(2) * outer + middle), [stress - 1 for stress in stresses]


def _cantilever_beam(x: np.ndarray) -> _Values:
    return 0.0624 * x.sum(axis=1), [(np.array([61, 37, 19, 7, 1]) / x**3).sum(axis=1) - 1]


def _gear_train(x: np.ndarray) -> _Values:
    return (1 / 6.931 - x[:, 1] * x[:, 2] / (x[:, 0] * x[:, 3])) ** 2, []


def _floats(*bounds: tuple[float, float]) -> list[Scalar]:
    return [Float(*ends) for ends in bounds]


_VESSEL = _floats((10, 200), (10, 200))
_PLATE = Float(0.0625, 6.1875, step=0.0625)
_SHAFTS = _floats((7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5))
DESIGNS = {
    "welded-beam": Design(
        _welded_beam, _floats((0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)), 1.7248523085973648
    ),
    "pressure-vessel": Design(
        _pressure_vessel, _floats((0, 99), (0, 99)) + _VESSEL, 5885.332773616459
    ),
    "pressure-vessel-discrete": Design(
        _pressure_vessel, [_PLATE, _PLATE, *_VESSEL], 6059.714335048436
    ),
    "spring": Design(_spring, _floats((0.05, 2), (0.25, 1.3), (2, 15)), 0.012665232788319),
    "speed-reducer": Design(
        _speed_reducer,
        [*_floats((2.6, 3.6), (0.7, 0.8)), Int(17, 28), *_SHAFTS],
        2994.4710661468202,
    ),
    "three-bar-truss": Design(_three_bar_truss, _floats((0, 1), (0, 1)), 263.8958433764684),
    "cantilever-beam": Design(_cantilever_beam, _floats((0.01, 100)) * 5, 1.339956360599074),
    "gear-train": Design(_gear_train, [Int(12, 60)] * 4, 2.7008571488865134e-12),
}
