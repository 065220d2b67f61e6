"""The trials of one `optimise`, evaluated by a study's workers."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Any

from optiresp._support.registry import WithSources
from optiresp.errors import InputError
from optiresp.frozen import Travelling, name_of
from optiresp.search import Outcome, Search, Trial
from optiresp.study.executors import WorkerDied, Workers
from optiresp.study.fitting.calls import call_at_point
from optiresp.study.record.journal import PointCoder

_LONE_TRIALS_TO_REMARK = 5


class SideBySide:
    def __init__(
        self,
        objective: Callable[..., Any],
        search: Search,
        workers: Workers,
        say: Callable[[str], None],
    ) -> None:
        self._workers, self._coder = workers, PointCoder(search.space)
        self._say, self._lone_trials = say, 0
        # They travel together, so that a choice's value is the very object that the function knows.
        task = Travelling((objective, self._coder.params, search.objectives), name_of(objective))
        self._task = workers.share(WithSources(task))

    def __call__(self, trials: Iterator[Trial]) -> Iterator[tuple[Trial, Outcome]]:
        """Each with its outcome, as it ends. A trial is taken only when a worker is free."""
        running: dict[Future[Outcome], Trial] = {}
        taken = 0
        while True:
            for trial in islice(trials, self._workers.capacity - len(running)):
                taken += 1
                point = self._coder.point(trial.params)
                running[self._workers.submit(call_at_point, self._task, point, trial.judge)] = trial
            if not running:
                self._remark_on_idle_workers(taken)
                return
            # The timeout lets Ctrl-C be noticed on Windows.
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                yield running.pop(future), _outcome(future)

    def _remark_on_idle_workers(self, taken: int) -> None:
        self._lone_trials += taken == 1
        if self._lone_trials == _LONE_TRIALS_TO_REMARK and self._workers.capacity > 1:
            self._lone_trials += 1
            self._say(
                "Note: this optimiser proposes one trial at a time, so only one worker is busy. "
                f'{{"name": "auto", "batch": {self._workers.capacity}}} proposes several, as do '
                "de, pso and random."
            )


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except WorkerDied as error:
        return Outcome("failed", reason=str(error))
    except Exception as error:
        raise InputError(
            f"a worker could not load the objective ({type(error).__name__}: {error}). "
            "Mend that, or use workers=1, which runs it in this process."
        ) from error
