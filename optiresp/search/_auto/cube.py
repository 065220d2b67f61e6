"""A box seen as the unit cube, as a surrogate model needs it."""

from collections.abc import Iterator

import numpy as np

from optiresp.search._spaces.box import Box

# Beyond this many, a choice's values share one-hot columns, which bounds the model's cost.
WIDEST_CHOICE = 64


class Cube:
    """Points scaled to [0, 1], their inputs to a model, and what makes two of them the same."""

    def __init__(self, box: Box) -> None:
        self.box = box
        self.dimension = box.dimension
        self._choices = np.flatnonzero(box.choice)
        self._ordered = np.flatnonzero(~box.choice)
        widths = np.minimum(box.levels[self._choices], WIDEST_CHOICE)
        self._first_columns = len(self._ordered) + np.cumsum(widths) - widths
        # The coordinate that each input column belongs to.
        self.owners = np.concatenate([self._ordered, np.repeat(self._choices, widths)])

    def to_box(self, units: np.ndarray) -> np.ndarray:
        return self.box.low + units * self.box.width

    def from_box(self, points: np.ndarray) -> np.ndarray:
        return (self.box.snap(points) - self.box.low) / self.box.width

    def snap(self, units: np.ndarray) -> np.ndarray:
        """Clip, and move each discrete coordinate onto its value."""
        clipped = np.minimum(np.maximum(units, 0), 1)
        if not self.box.discrete.any():
            return clipped
        return np.where(self.box.discrete, self.from_box(self.to_box(clipped)), clipped)

    def spacing(self, unit: np.ndarray) -> np.ndarray:
        """(D,) about how far the next value is from one point; 0 where continuous."""
        box = self.box
        stretch = np.exp(-np.where(box.log & box.discrete, self.to_box(unit), 0))
        return box.step * stretch / box.width

    def latin_hypercube(self, count: int, rng: np.random.Generator) -> np.ndarray:
        shape = (count, self.dimension)
        return self.snap((rng.random(shape).argsort(axis=0) + rng.random(shape)) / count)

    def active(self, units: np.ndarray) -> np.ndarray:
        return self.box.active(self.to_box(units))

    def inputs(self, units: np.ndarray) -> np.ndarray:
        """Model inputs: choices one-hot, and a variable that is switched off held constant."""
        if not len(self._choices) and not self.box.conditions:
            return units
        active = self.active(units)
        inputs = np.zeros((len(units), len(self.owners)))
        inputs[:, : len(self._ordered)] = np.where(active, units, 0.5)[:, self._ordered]
        indices = (units[:, self._choices] * self.box.levels[self._choices]).astype(int)
        columns = self._first_columns + indices % WIDEST_CHOICE
        # Two values are then 0.7 apart, a little more than two ends of an ordered pair.
        np.put_along_axis(inputs, columns, 0.5 * active[:, self._choices], axis=1)
        return inputs

    def key(self, unit: np.ndarray) -> bytes:
        """Equal for points that give the objective the same parameters."""
        point = self.to_box(unit[None])
        return np.where(self.box.active(point), self.box.values(point) + 0.0, np.inf).tobytes()

    def every_point(self) -> Iterator[np.ndarray]:
        """Each distinct setting of the discrete variables once; continuous ones stay central."""
        box = self.box
        # Parents come before their children, so that what is switched off is known in time.
        children = [np.arange(self.dimension)[each.coordinates] for each in box.conditions]
        conditional = dict.fromkeys(int(index) for group in children for index in group)
        order = [index for index in range(self.dimension) if index not in conditional]
        order = [index for index in [*order, *conditional] if box.levels[index] > 1]
        indices = np.zeros(self.dimension)
        while True:
            values = box.first + box.step * indices
            values[box.log] = np.log(values[box.log])
            unit = np.where(box.discrete, self.from_box(values), 0.5)
            yield unit
            active = self.active(unit[None])[0]
            for index in reversed(order):
                if active[index] and indices[index] + 1 < box.levels[index]:
                    indices[index] += 1
                    break
                indices[index] = 0
            else:
                return
