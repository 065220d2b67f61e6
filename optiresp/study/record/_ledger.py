"""One search beside its run in the journal. Studies and `optimise` both resume through this."""

from base64 import b64decode, b64encode
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optiresp._support.addresses import redact
from optiresp.search import Outcome, Search, Trial
from optiresp.study.record.journal import Journal, PointCoder, RunKey


class Ledger:
    """`astray` makes the error for a trial that is not the one stored under its number."""

    def __init__(
        self, search: Search, journal: Journal, key: RunKey, astray: Callable[[int], Exception]
    ) -> None:
        self._journal, self._key, self._astray = journal, key, astray
        self.coder = PointCoder(search.space)
        self.trials = journal.runs[key].trials

    def recall(self, trial: Trial) -> Outcome | None:
        """The stored outcome; None if the trial is yet to be run."""
        stored = self.trials.get(trial.number)
        if stored and not self.coder.matches(trial.params, stored.point):
            raise self._astray(trial.number)
        return stored.outcome if stored else None

    def validated(self, trial: Trial) -> np.ndarray | None:
        if (text := self._journal.runs[self._key].validated.get(trial.number)) is None:
            return None
        classes, _, content = text.partition(" ")
        return np.frombuffer(b64decode(content), "<f4").reshape(-1, int(classes))

    def add(self, trial: Trial, outcome: Outcome, validated: np.ndarray | None = None) -> Outcome:
        """`validated` is the trial's validation probabilities. Returns the outcome as stored."""
        if outcome.reason:
            outcome = replace(outcome, reason=redact(outcome.reason)[:2000])
        point, text = self.coder.point(trial.params), ""
        if validated is not None:
            text = f"{validated.shape[1]} {b64encode(validated.astype('<f4').tobytes()).decode()}"
        self._journal.add_trial(self._key, trial.number, point, outcome, self.coder, text)
        return outcome
