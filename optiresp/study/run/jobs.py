"""One run of one method on one split, as a series of calls that ends in a journal entry."""

from abc import ABC, abstractmethod
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from optiresp._support.blame import where_in_own_code
from optiresp._support.registry import WithSources
from optiresp._support.seeds import derive_seed
from optiresp.errors import OptirespError
from optiresp.search.result import Trial
from optiresp.study.executors import Shared, WorkerDied, Workers
from optiresp.study.fitting.calls import call_objective
from optiresp.study.method import Method
from optiresp.study.progress import Progress
from optiresp.study.record.finished import FinishedRun
from optiresp.study.record.journal import Journal, RunKey
from optiresp.study.run.tuning import Call, Tuning


class RunFailed(OptirespError):
    """One method cannot be finished. The others can."""


@dataclass
class Context:
    seed: int
    journal: Journal
    workers: Workers
    progress: Progress

    def __post_init__(self) -> None:
        # The value is kept beside its handle, so that its id is not given to another.
        self._shared: dict[int, tuple[Shared, Any]] = {}

    def shared(self, value: Any) -> Shared:
        """The same handle each time, so that `value` travels to a worker only once."""
        if id(value) not in self._shared:
            self._shared[id(value)] = (self.workers.share(WithSources(value)), value)
        return self._shared[id(value)][0]

    def release(self, value: Any) -> None:
        if entry := self._shared.pop(id(value), None):
            self.workers.release(entry[0])


def steps_of(method: Method) -> int:
    """A run's share of the progress: its trials, and one step for its end."""
    return method.evaluations + 1


def search_seed(seed: int, key: RunKey) -> int:
    """Give the key its method's `seeded_by`. That is empty, so rivals draw the same numbers."""
    return derive_seed(seed, "search", *key)


class Job(ABC):
    def __init__(self, context: Context, method: Method, key: RunKey) -> None:
        self.context, self.method, self.key = context, method, key
        self.run = context.journal.open_run(key, method.directions)
        self.search_seed = search_seed(context.seed, key._replace(method=method.seeded_by))
        self._tunings: list[Tuning] = []

    @property
    def finished(self) -> bool:
        return self.run.result is not None

    @property
    def waits_for_another(self) -> bool:
        """True until the search that this job takes its settings from has ended."""
        return self.method.search_of is not None and self._searched is None

    @property
    def nearly_done(self) -> bool:
        """True if one quick call would end the job, and store work that a stop would lose."""
        return False

    @property
    def _searched(self) -> FinishedRun | None:
        run = self.context.journal.runs.get(self.key._replace(method=self.method.search_of or ""))
        return None if run is None else run.result

    @abstractmethod
    def next_call(self) -> Call | None:
        """None while it waits for running calls, or once it is finished."""

    def close(self) -> None:
        """An optimiser may hold a thread until its search is closed."""
        for tuning in self._tunings:
            tuning.search.close()

    def _finish(self, result: FinishedRun) -> None:
        self.context.journal.finish_run(self.key, result)
        self.context.progress.advance(steps_of(self.method) - len(self.run.trials))

    def _tuning(self, *scorer: Any) -> Tuning:
        journal, progress = self.context.journal, self.context.progress
        tuning = Tuning(self.key, self.method, self.search_seed, journal, progress, scorer)
        self._tunings.append(tuning)
        return tuning

    def _winners(self, tuning: Tuning) -> list[Trial]:
        blend = self.method.blend
        if not (winners := tuning.best(len(tuning.trials) if blend else self.method.ensemble)):
            statuses = sorted({trial.outcome.status for trial in self.run.trials.values()})
            raise RunFailed(
                f"{self.key} has no complete trial: all were {' or '.join(statuses)}. "
                "Loosen the constraints, the pruner or the limits."
            )
        return winners

    def _search_result(self, tuning: Tuning, best: Trial) -> FinishedRun:
        assert best.outcome is not None
        diagnostics = tuning.search.diagnostics()
        return FinishedRun(
            best_value=best.outcome.values[0],
            best_number=best.number,
            params=best.params,
            evaluations=len(self.run.trials),
            search_seconds=tuning.seconds,
            details={"diagnostics": diagnostics} if diagnostics else {},
        )


class ObjectiveJob(Job):
    def __init__(self, context: Context, method: Method, key: RunKey) -> None:
        super().__init__(context, method, key)
        self.tuning = self._tuning(call_objective, context.shared(method))

    def next_call(self) -> Call | None:
        call = self.tuning.next_call()
        if self.tuning.done and not self.finished:
            self._finish(self._search_result(self.tuning, self._winners(self.tuning)[0]))
        return call


def result_of(future: Future[Any], key: RunKey | str) -> Any:
    """A call's result, with a fault in the model or the optimiser blamed on its method."""
    try:
        return future.result()
    except Exception as error:
        if isinstance(error, OptirespError) and not isinstance(error, WorkerDied):
            raise
        raise _failure_of(key, error) from error


def _failure_of(key: RunKey | str, error: Exception) -> RunFailed:
    place = getattr(error, "own_line", "") or where_in_own_code(error)
    return RunFailed(f"{key} failed{f' in {place}' * bool(place)}: {type(error).__name__}: {error}")
