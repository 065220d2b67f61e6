"""The default optimiser: it takes its course from the budget, the variables and the noise.

Stored studies replay their trials through it, so a change to them needs a new revision.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from optiresp.errors import InputError
from optiresp.search._auto.additive_process import AdditiveProcess
from optiresp.search._auto.cube import Cube
from optiresp.search._auto.exploration import modelled
from optiresp.search._auto.tempered import Chains, smoothed
from optiresp.search._descents.dividing import Dividing
from optiresp.search.optimisers.auto_2 import WINDOW, Auto2, _State
from optiresp.search.optimisers.base import Box, Moves, Task
from optiresp.search.result import Trial

# The Gaussian process has the whole of a budget up to this much a variable, within these limits.
MODELLED, LEAST_MODELLED, MOST_MODELLED = 200, 500, 2000
# Of a budget under `LONG` a variable, it has half as much, as an opening.
LONG = 1000
# Noise is looked for between these numbers of trials. In a longer search, the model takes a rugged
# function for a noisy one, and there is time to descend it.
FIRST_SIGN_OF_NOISE, LAST_SIGN_OF_NOISE = 15, 100
# It is seen if the model leaves this share of the values' deviation unexplained.
NOISE = 0.1
# With fewer trials than this a variable, none has neighbours near enough to vouch for it.
NEIGHBOURLY = 6
# The temperature, as a share of the least loss, for each variable: more of them can fit more luck.
WARMTH, MOST_WARMTH = 0.015, 0.3


@dataclass(frozen=True, kw_only=True)
class Auto3(Auto2):
    """For any budget: a Gaussian process for hundreds of evaluations, and `coevolution` beyond.

    `population` is not used. It proposes about `batch` points or more at a time: 1 makes the most
    of each evaluation, and more keep several workers busy. `noisy` says whether part of each value
    is luck, as in a validation score; by default, a short search judges that for itself.
    """

    noisy: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.noisy, bool | None):
            raise InputError(f"noisy must be true or false, not {self.noisy!r}.")

    def search(self, box: Box, iterations: int, rng: np.random.Generator) -> Moves:
        if self._is_modelled(box):
            yield from self._modelled(box, rng)
        rest, opening = Dividing(box, rng, self.batch), _most_modelled(box) // 2
        rest.exact = not self.noisy
        if box.evaluations < LONG * box.dimension and len(box.start) < opening:
            with closing(self._modelled(replace(box, evaluations=opening), rng)) as moves:
                points = next(moves)
                while True:
                    fitness = yield points
                    rest.note(rest.cube.from_box(points), fitness)
                    if rest.spent >= opening:
                        break
                    points = moves.send(fitness)
        yield from rest.search()

    def _is_modelled(self, box: Box) -> bool:
        return box.evaluations <= (MOST_MODELLED if self.noisy else _most_modelled(box))

    def _may_be_noisy(self, box: Box) -> bool:
        return box.evaluations <= LAST_SIGN_OF_NOISE if self.noisy is None else self.noisy

    def _modelled(self, box: Box, rng: np.random.Generator) -> Moves:
        # A few starting points already hold the search back from luck: see `PULL`. Many are the
        # trials of an earlier stage.
        if self._may_be_noisy(box) and not 0 < len(box.start) < FIRST_SIGN_OF_NOISE:
            return self._driven(_Wary(box, rng, sure=bool(self.noisy)))
        return self._driven(_State(box, rng))

    def _best(self, task: Task, trials: Sequence[Trial]) -> Trial | None:
        """Under noise, the trial that is best once its neighbours' values are counted too."""
        if not (self._may_be_noisy(task.box) and self._is_modelled(task.box)):
            return None
        fitness = task.fitness([trial.outcome for trial in trials if trial.outcome])
        kept = np.sort(fitness.argsort(kind="stable")[:WINDOW])
        enough = max(FIRST_SIGN_OF_NOISE, NEIGHBOURLY * task.box.dimension)
        if len(kept) < enough or not (values := modelled(fitness[kept])).any():
            return None
        cube = Cube(task.box)
        points = np.array([task.space.encode(trials[at].params) for at in kept])
        inputs = cube.inputs(cube.from_box(np.where(np.isnan(points), task.box.low, points)))
        model = AdditiveProcess(cube.owners, int((~task.box.choice).sum()))
        for _ in range(25):
            model.fit(inputs, values, learn=True)
        return (
            trials[kept[smoothed(inputs, values).argmin()]] if model.unexplained > NOISE else None
        )


def _most_modelled(box: Box) -> int:
    return min(max(MODELLED * box.dimension, LEAST_MODELLED), MOST_MODELLED)


class _Wary(_State):
    """While the values look noisy, it draws from the good region and does not close in."""

    def __init__(self, box: Box, rng: np.random.Generator, *, sure: bool) -> None:
        super().__init__(box, rng)
        self.sure = sure
        self.chains: Chains | None = None

    @property
    def noisy(self) -> bool:
        enough = self.fits > 0 and len(self.values) >= FIRST_SIGN_OF_NOISE
        return self.sure or (enough and self.model.unexplained > NOISE)

    def restarts(self, last_stretch: float) -> bool:
        return not self.noisy and super().restarts(last_stretch)

    def _quadratic_step(self) -> list[np.ndarray]:
        return [] if self.noisy else super()._quadratic_step()

    def _nearest(self, index: int) -> np.ndarray:
        if self.noisy and len(self.values) > WINDOW:
            return np.append(index, np.delete(np.arange(len(self.values)), index)[1 - WINDOW :])
        return super()._nearest(index)

    def _most_promising(self, centre: np.ndarray) -> np.ndarray:
        if not self.noisy:
            return super()._most_promising(centre)
        # Halved, because the difference of two finite values can overflow.
        halves = self.values[np.isfinite(self.values)] / 2
        seen = self.values[self._nearest(self.best)] / 2
        least, span = halves.min(), np.ptp(seen[np.isfinite(seen)])
        # The loss's own size says nothing if it is far from 0, as an accuracy is.
        size = min(abs(least) or np.inf, 3 * (np.median(halves[:20]) - least) or span)
        warmth = min(WARMTH * len(centre), MOST_WARMTH)
        coldness = min(float(span) / (float(warmth * size) or 1.0), 1e6) or 1.0

        def energy(units: np.ndarray) -> np.ndarray:
            return coldness * self.model.hoped_values(self.cube.inputs(units), self.remaining)

        if self.chains is None:
            self.chains = Chains(
                self.cube, self.units[self.values.argsort(kind="stable")[:5]], self.rng
            )
        drawn = self.chains.draw(energy, centre)
        return drawn[energy(drawn).argsort(kind="stable")]
