"""One search against the journal: stored trials are replayed, and new ones become calls."""

import errno
import json
import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from optiresp.errors import InputError
from optiresp.search.outcome import Outcome
from optiresp.search.result import Trial
from optiresp.study.executors import CallTimedOut, WorkerDied
from optiresp.study.method import Method
from optiresp.study.plan.searches import open_search
from optiresp.study.progress import Progress
from optiresp.study.record._ledger import Ledger
from optiresp.study.record.journal import Journal, RunKey

_FULL_DISK = tuple(f"OSError: [Errno {number}]" for number in (errno.ENOSPC, errno.EDQUOT))


@dataclass(frozen=True)
class Call:
    """A call for a worker. `record` is given its future, and must be quick."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    record: Callable[[Future[Any]], None]
    seconds: float | None = None


class Tuning:
    """`scorer` is a worker's function and its first arguments; a trial's follow them."""

    def __init__(
        self,
        key: RunKey,
        method: Method,
        seed: int,
        journal: Journal,
        progress: Progress,
        scorer: tuple[Any, ...],
    ) -> None:
        self.key, self.method, self.journal, self.progress = key, method, journal, progress
        self.scorer = scorer
        # Replaced where trials differ in the table that they are scored on.
        self.scorer_of: Callable[[dict[str, Any]], tuple[Any, ...]] = lambda _: self.scorer
        # Replaced where a trial may end before it is scored.
        self.foregone: Callable[[dict[str, Any]], Outcome | None] = lambda _: None
        self.search = open_search(method, seed=seed)
        self.stored = journal.open_run(key, method.directions).trials
        self._ledger = Ledger(
            self.search, journal, key, lambda number: cannot_resume(key, f"another trial {number}")
        )
        self.coder = self._ledger.coder
        self.trials: list[Trial] = []
        self.seconds = sum(trial.outcome.seconds for trial in self.stored.values())
        self._last_stored = max(self.stored, default=0)
        self._ready: deque[Trial] = deque()
        self._untold: deque[tuple[Trial, Outcome]] = deque()
        self._running = 0
        # A model's score follows from its settings, so one that is proposed again is looked up.
        # The user's own function may be noisy, and is called every time.
        self._scored: dict[str, Outcome] = {}
        self._twins: dict[str, list[Trial]] = {}
        # What the scorer gave besides an outcome, for the best trials of this launch, by setting.
        self.kept: dict[str, Any] = {}

    @property
    def done(self) -> bool:
        return not self._running and not self._untold and (self.search.done or self._out_of_time)

    @property
    def _out_of_time(self) -> bool:
        limit = self.method.time_limit
        return limit is not None and self.seconds >= limit and len(self.trials) > self._last_stored

    def next_call(self) -> Call | None:
        while True:
            # Told at once, so that a search in which nothing works stops within its first batch.
            while self._untold:
                self.search.tell(*self._untold.popleft())
            if len(self.kept) > 2 * self.method.ensemble and not self.method.blend:
                wanted = set(map(_setting, self.best(self.method.ensemble)))
                self.kept = {key: self.kept[key] for key in wanted & self.kept.keys()}
            if self._ready and not self._out_of_time:
                if (outcome := self.foregone(self._ready[0].params)) is None:
                    break
                self._end(self._ready.popleft(), outcome)
                continue
            if self._out_of_time or not (batch := self.search.ask()):
                return None
            self._take(batch)
        trial = self._ready.popleft()
        self._running += 1
        scorer = self.scorer_of(trial.params)
        arguments = (*scorer[1:], trial.params, trial.judge)
        return Call(scorer[0], arguments, partial(self._land, trial), self.method.trial_timeout)

    def best(self, count: int) -> list[Trial]:
        """The best trials with distinct settings, by the first objective; ties go to the first.

        With `diverse`, one from each of `count` stretches of the search: an optimiser that learns
        ends among near-copies of its best trial, and their average is no better than one of them.
        """
        sign = 1 if self.method.directions[0] == "minimise" else -1
        complete = [
            (sign * trial.outcome.values[0], trial.number, trial)
            for trial in self.trials
            if trial.outcome and trial.outcome.status == "complete"
        ]
        distinct: dict[str, Trial] = {}
        stretches: set[int] = set()
        # `patience` or `time_limit` may have ended it early.
        made = len(self.stored) if self.done else self.method.evaluations
        # With `diverse`, every stretch has its say, and none is to be preferred.
        first = self.search._called_best() if self.done and not self.method.diverse else None
        for _, number, trial in sorted(complete, key=lambda each: (each[2] is not first, each[:2])):
            # Early trials differ most, so early stretches are short.
            stretch = int(count * (number / made) ** (2 / 3))
            if _setting(trial) in distinct or (self.method.diverse and stretch in stretches):
                continue
            distinct[_setting(trial)] = trial
            stretches.add(stretch)
            if len(distinct) == count:
                break
        return list(distinct.values())

    def _take(self, batch: list[Trial]) -> None:
        self.trials += batch
        fresh = []
        for trial in batch:
            if (outcome := self._ledger.recall(trial)) is None:
                fresh.append(trial)
                continue
            self._untold.append((trial, outcome))
            if self.method.model:
                self._scored.setdefault(_setting(trial), outcome)
            if (validated := self._ledger.validated(trial)) is not None:
                self.kept[_setting(trial)] = validated
        for trial in fresh:
            if trial.outcome is not None:
                self._settle(trial, trial.outcome)
            elif not self.method.model:
                self._ready.append(trial)
            elif (setting := _setting(trial)) in self._scored:
                self._settle(trial, replace(self._scored[setting], seconds=0.0))
            elif setting in self._twins:
                self._twins[setting].append(trial)
            else:
                self._twins[setting] = []
                self._ready.append(trial)

    def _land(self, trial: Trial, future: Future[tuple[Any, ...]]) -> None:
        self._running -= 1
        more: list[Any] = []
        try:
            outcome, notices, *more = future.result()
        except CallTimedOut:
            limit = self.method.trial_timeout or 0.0
            outcome, notices = Outcome("timed_out", (), limit, f"it took over {limit:g} s"), []
        except WorkerDied as error:
            outcome, notices = Outcome("failed", reason=str(error)), []
        if outcome.reason.startswith(_FULL_DISK):
            # The machine's fault and not the trial's, which must be tried again.
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        self._end(trial, outcome, more[0] if more and self.method.blend else None)
        if more and more[0] is not None:
            self.kept[_setting(trial)] = more[0]
        for notice in notices:
            self.progress.notice(notice)

    def _end(self, trial: Trial, outcome: Outcome, validated: Any = None) -> None:
        self._settle(trial, outcome, validated)
        if self.method.model:
            self._scored[_setting(trial)] = outcome
            for twin in self._twins.pop(_setting(trial)):
                self._settle(twin, replace(outcome, seconds=0.0))

    def _settle(self, trial: Trial, outcome: Outcome, validated: Any = None) -> None:
        self._untold.append((trial, self._ledger.add(trial, outcome, validated)))
        self.seconds += outcome.seconds
        self.progress.advance()


def cannot_resume(search: RunKey | str, proposal: str) -> InputError:
    return InputError(
        f"{search} cannot be resumed: its optimiser now proposes {proposal} than the journal "
        "holds. Use the library versions in the folder's study.yaml, or add --fresh to move the "
        "folder aside and start again."
    )


def _setting(trial: Trial) -> str:
    return json.dumps(trial.params)
