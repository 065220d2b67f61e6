"""`screen`: a front end is first heard on some of the subjects, and dropped if it does poorly."""

from collections.abc import Callable, Sequence

import numpy as np

from optiresp.search.outcome import Outcome
from optiresp.study.executors import Workers
from optiresp.study.fitting._screening import why_poor
from optiresp.study.fitting._training import Params, Training
from optiresp.study.plan._front_ends import inputs_of, side_by_side
from optiresp.study.plan.inputs import Inputs

# Fewer subjects of a class show nothing, and more rows cost more than they tell.
_FEWEST_SUBJECTS, _MOST_ROWS = 8, 2000


def heard_first(groups: np.ndarray, share: float) -> np.ndarray:
    """The rows of some subjects. No label picks them, so that every fold can use the same."""
    places = np.random.default_rng(0).permutation(groups.max() + 1)[groups]
    rows_so_far = np.bincount(places).cumsum()
    return np.flatnonzero(rows_so_far[places] <= min(share * len(groups), _MOST_ROWS))


class Screen:
    """One run's verdicts, from its training rows alone. `table_of` gives some rows' features."""

    def __init__(
        self,
        training: Training,
        table_of: Callable[[Inputs, Sequence[int]], np.ndarray],
        workers: Workers,
    ) -> None:
        method, groups = training.method, training.groups
        self._training, self._table_of, self._workers = training, table_of, workers
        self._rows = np.intersect1d(heard_first(groups, method.screen), training.train)
        labels = training.labels[self._rows]
        subjects = [len(set(groups[self._rows][labels == each])) for each in np.unique(labels)]
        self._can_judge = sum(count >= _FEWEST_SUBJECTS for count in subjects) >= 2
        self._trusted = {each.key: each for each in map(self._flat, method.unscreened)}
        self._reasons = dict.fromkeys(self._trusted, "")

    def outcome_of(self, params: Params) -> Outcome | None:
        """That of a trial whose front end is dropped; None if it is to be scored."""
        if not (self._can_judge and self._trusted):
            return None
        if (own := self._flat(params)).key not in self._reasons:
            rows, training = self._rows, self._training
            trusted = [self._table_of(each, rows.tolist()) for each in self._trusted.values()]
            table = self._table_of(own, rows.tolist())
            arguments = (table, trusted, training.labels[rows], training.groups[rows])
            self._reasons[own.key] = self._workers.submit(why_poor, *arguments).result()
        return Outcome("pruned", reason=why) if (why := self._reasons[own.key]) else None

    def _flat(self, params: Params) -> Inputs:
        return side_by_side([inputs_of(self._training.method, params)])
