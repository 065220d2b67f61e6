"""The folder of `optimise(out=...)`: a study's journal with one run, and what that run is of."""

import json
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from math import inf
from pathlib import Path
from typing import Any

from optiresp._support.fingerprint import fingerprint
from optiresp._support.spreadsheet import write_csv
from optiresp._support.storage import replacing
from optiresp.errors import InputError
from optiresp.frozen import name_of
from optiresp.search import Outcome, Search, Trial
from optiresp.search.checks import split_part
from optiresp.search.optimisers.grid import Grid
from optiresp.search.outcome import evaluate
from optiresp.search.result import signs_of
from optiresp.search.revisions import at_revision, latest_revision
from optiresp.study.record._ledger import Ledger
from optiresp.study.record.changes import differences
from optiresp.study.record.folder import (
    JOURNAL,
    SEARCH,
    holds_a_study,
    locked,
    move_aside,
    remedies_for_python,
)
from optiresp.study.record.journal import Journal, PointCoder, RunKey
from optiresp.study.record.replay import StoredSearch, cannot_lower, stages_after

FORMAT_VERSION = 1
_KEY = RunKey("search", 0, 0)
_TIMED_CALL = "timed-call.json"  # there only until a call with a time limit has returned
_WAYS_OUT = "give another folder as `out`, or pass fresh=True to move it aside and start again."


@dataclass
class _Description:
    """What search.json holds."""

    arguments: dict[str, Any]
    evaluations: int
    revision: int
    stages: list[int] = field(default_factory=list)
    objective_code: str | None = None
    objective_values: dict[str, str] = field(default_factory=dict)
    format_version: int = FORMAT_VERSION


class SearchFolder:
    """Refuses a search that is not the one in the folder. `arguments` are those of `Search`."""

    def __init__(
        self,
        folder: Path,
        journal: Journal,
        objective: Callable[..., Any],
        arguments: Mapping[str, Any],
        say: Callable[[str], None],
    ) -> None:
        self._folder, self._journal, self._arguments, self._say = folder, journal, arguments, say
        self._objective = objective
        with closing(Search(**arguments)) as search:
            self._coder, self._objectives = PointCoder(search.space), search.objectives
        new = self._describe(search)
        if (run := journal.runs.get(_KEY)) and run.has_worked:
            new = self._carried_over(self._read(), new)
        elif run:  # Failures say nothing once their cause is mended.
            journal.discard_run(_KEY)
        with replacing(folder / SEARCH) as scratch:
            scratch.write_text(json.dumps(asdict(new), indent=1), encoding="utf-8")
        self.trials = journal.open_run(_KEY, new.arguments["direction"]).trials
        self.search = self._open(new.revision, new.stages)
        self._ledger = Ledger(self.search, journal, _KEY, lambda _: self._astray())
        with warnings.catch_warnings(action="ignore"):  # as Optuna's import gives in a notebook
            self._ledger.coder.distributions  # noqa: B018
        if self.trials:
            say(f"{folder} holds {len(self.trials):,} of the {new.evaluations:,} trials.")
        if new.stages and not isinstance(self.search.optimiser, Grid):
            say(
                "This optimiser follows a schedule, so the trials are not those of one straight "
                f"run: after {new.stages[-1]:,}, a further stage starts from what was found."
            )

    def recall(self, batch: list[Trial]) -> list[Trial]:
        """Tell the search the stored outcomes, and return the trials that have none."""
        for trial in batch:
            if outcome := self._ledger.recall(trial):
                self.search.tell(trial, outcome)
        return [trial for trial in batch if trial.number not in self.trials]

    def seconds_left(self, limit: float | None, workers: int) -> float:
        """A call that was interrupted goes on with the time that it had left, as a study does."""
        path, first = self._folder / _TIMED_CALL, len(self.trials)
        if limit is None:
            return inf
        with suppress(OSError, ValueError, LookupError, TypeError):
            if first and (call := json.loads(path.read_bytes()))["time_limit"] == limit:
                first, workers = int(call["first_trial"]), call["workers"]
        call = {"time_limit": float(limit), "first_trial": first, "workers": workers}
        path.write_text(json.dumps(call), encoding="utf-8")
        used = sum(each.outcome.seconds for each in [*self.trials.values()][first:]) / workers
        if used:
            self._say(f"The interrupted call had used {used:.3g} s of its {limit:g} s.")
        elif self.trials and len(self.trials) < self.search.evaluations:
            self._say(f"This call may take {limit:g} s, besides the time of those trials.")
        return limit - used

    def call_has_returned(self) -> None:
        (self._folder / _TIMED_CALL).unlink(missing_ok=True)

    def write_trials(self) -> None:
        """Only a view of the journal, so a file that Excel holds must not cost the result."""
        table = self.search.result().trials
        if len(table) >= len(self.trials):
            try:
                write_csv(table, self._folder / "trials.csv")
            except OSError as error:
                self._say(f"trials.csv could not be written: {error}")

    def add(self, trial: Trial, outcome: Outcome) -> None:
        self._ledger.add(trial, outcome)

    def _open(self, revision: int, stages: list[int]) -> Search:
        optimiser = at_revision(self._arguments["optimiser"], revision)
        return Search(**{**self._arguments, "optimiser": optimiser}, stages=stages)

    def _describe(self, search: Search) -> _Description:
        given = self._arguments
        # What else may differ in an optimiser shows when its trials are replayed.
        name, settings = split_part("optimiser", given["optimiser"])
        name = name.rpartition(":")[2].lower() if isinstance(name, str) else name_of(name)
        arguments = {
            "space": search.space.to_spec(),
            "variables": list(search.space),
            "optimiser": {"name": name, **settings},
            "direction": [
                "minimise" if s > 0 else "maximise" for s in signs_of(given["direction"])
            ],
            **{key: given[key] for key in ("population", "seed", "patience", "pruner")},
            **{key: given[key] or None for key in ("start", "constraints")},
        }
        code, values = fingerprint(self._objective)
        revision = latest_revision(given["optimiser"])
        plain = json.loads(json.dumps(arguments, default=_as_text, skipkeys=True))
        return _Description(plain, search.evaluations, revision, [], code, values)

    def _read(self) -> _Description:
        try:
            content = json.loads((self._folder / SEARCH).read_bytes())
            if content["format_version"] <= FORMAT_VERSION:
                return _Description(**content)
        except (OSError, ValueError, LookupError, TypeError):
            raise InputError(
                f"'{self._folder / SEARCH}' is missing or damaged. Restore it, {_WAYS_OUT}"
            ) from None
        raise InputError(f"'{self._folder}' was written by a later optiresp. Upgrade this one.")

    def _carried_over(self, old: _Description, new: _Description) -> _Description:
        found = [
            difference
            for key, value in new.arguments.items()
            for difference in differences(key, old.arguments.get(key), value)
        ]
        if found or (found := self._objective_differences(old, new)):
            listed = "".join(f"\n  {line}" for line in found[:10])
            raise InputError(
                f"'{self._folder}' holds the trials of a different search:{listed}\n"
                f"Undo the change to go on with it, {_WAYS_OUT}"
            )
        stages: list[int] | None = old.stages
        if new.evaluations != old.evaluations:
            trials = self._journal.runs[_KEY].trials
            stored = StoredSearch(lambda stages: self._open(old.revision, stages), trials)
            stages = stages_after(old.stages, old.evaluations, new.evaluations, [stored])
        if stages is not None:
            return replace(new, revision=old.revision, stages=stages)
        if new.evaluations > old.evaluations:
            raise self._astray()
        cause = cannot_lower(old.evaluations, new.evaluations)
        raise InputError(f"'{self._folder}' holds a search whose {cause}, {_WAYS_OUT}")

    def _objective_differences(self, old: _Description, new: _Description) -> list[str]:
        if old.objective_code not in (None, new.objective_code):
            return [
                "the objective: its code has been edited. If that alters none of its values, "
                f"delete the line 'objective_code' from {SEARCH}"
            ]
        was, now = old.objective_values, new.objective_values
        changed = ", ".join(f"`{name}`" for name in was if now.get(name, was[name]) != was[name])
        if changed and not self._gives_the_same():
            return [f"the objective: it uses {changed}, which changed, and gives other values"]
        if changed:
            self._say(
                f"The objective uses {changed}, which changed. It gives the same values for the "
                "best and the worst trial, so the search goes on."
            )
        return []

    def _gives_the_same(self) -> bool:
        """A changed variable may be the data, or only a flag or a log. Trying shows which."""
        trials = self._journal.runs[_KEY].trials.values()
        complete = [trial for trial in trials if trial.outcome.status == "complete"]
        complete.sort(key=lambda trial: trial.outcome.values)
        return bool(complete) and all(
            evaluate(self._objective, self._coder.params(point), None, self._objectives).values
            == outcome.values
            for point, outcome in complete[:1] + complete[1:][-1:]
        )

    def _astray(self) -> InputError:
        return InputError(
            f"'{self._folder}' holds the trials of a different search: the optimiser now proposes "
            f"others. Restore its code, settings and libraries and the space's order, {_WAYS_OUT}"
        )


def _as_text(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return dict(value) if isinstance(value, Mapping) else f"{name_of(value)} {fingerprint(value)}"


@contextmanager
def search_journal(folder: Path, *, fresh: bool, say: Callable[[str], None]) -> Iterator[Journal]:
    """The folder's journal, for this process alone."""
    with remedies_for_python(), locked(folder):
        if fresh and (aside := move_aside(folder, study_file=Path.cwd())):
            say(f"The former results are now in {aside}")
        if holds_a_study(folder) and (folder / "study.yaml").exists():
            raise InputError(f"'{folder}' holds a study's results. To search, {_WAYS_OUT}")
        with closing(Journal(folder / JOURNAL, writing=True)) as journal:
            yield journal
