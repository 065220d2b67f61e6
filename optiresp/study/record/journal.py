"""The record: every trial and every finished run, in the format of Optuna's `JournalStorage`.

Each run is an Optuna study, so Optuna's own tools open the file. The lines are written here and
not through that class, which parses each trial's distributions again and keeps a copy of them:
that is most of the time and memory of a long study.
"""

import json
import os
import shutil
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from enum import IntEnum
from functools import cached_property
from math import isclose
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from optiresp.errors import OptirespWarning
from optiresp.search import Choice, Space
from optiresp.search.outcome import Outcome
from optiresp.study.record.finished import FinishedRun

ALL_ROWS = -1  # the `fold` of the exported model's search, which no table shows
_WRITER = "optiresp"
_SECONDS_BETWEEN_SYNCS = 1.0
# Optuna's TrialState and StudyDirection.
_STATES = {"complete": 1, "pruned": 2, "failed": 3, "timed_out": 3, "infeasible": 3}
_DIRECTIONS = {"minimise": 1, "maximise": 2}


class _Operation(IntEnum):
    CREATE_STUDY = 0
    DELETE_STUDY = 1
    SET_STUDY_USER_ATTR = 2
    CREATE_TRIAL = 4


class RunKey(NamedTuple):
    method: str
    repeat: int
    fold: int

    def __str__(self) -> str:
        fold = "all-data" if self.fold == ALL_ROWS else f"fold-{self.fold}"
        return f"{self.method}/repeat-{self.repeat}/{fold}"

    @classmethod
    def parse(cls, name: str) -> "RunKey":
        method, repeat, fold = name.rsplit("/", 2)
        number = ALL_ROWS if fold == "all-data" else int(fold.removeprefix("fold-"))
        return cls(method, int(repeat.removeprefix("repeat-")), number)


class StoredTrial(NamedTuple):
    point: dict[str, float]  # a number a column; for a choice, its position
    outcome: Outcome


@dataclass
class Run:
    """One method on one split. It is finished once it has a `result`."""

    study_id: int
    trials: dict[int, StoredTrial] = field(default_factory=dict)
    result: FinishedRun | None = None
    former: FinishedRun | None = None  # its result before its budget changed
    validated: dict[int, str] = field(default_factory=dict)  # by trial: see `Ledger.add`

    @property
    def has_worked(self) -> bool:
        worked = (trial.outcome.status in ("complete", "pruned") for trial in self.trials.values())
        return self.result is not None or any(worked)


class PointCoder:
    """A space's parameters as Optuna stores them."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.choices = {
            name: scalar for name, scalar in space.scalars.items() if isinstance(scalar, Choice)
        }

    @cached_property
    def distributions(self) -> dict[str, str]:
        from optuna.distributions import CategoricalDistribution, distribution_to_json

        known = self.space.distributions()
        for name, choice in self.choices.items():
            try:
                json.dumps(choice.values)
            except (TypeError, ValueError):  # `optimise` takes any objects
                known[name] = CategoricalDistribution(range(choice.levels))
        return {name: distribution_to_json(each) for name, each in known.items()}

    def params(self, point: Mapping[str, float]) -> dict[str, Any]:
        chosen = self.choices.keys() & point.keys()
        values = {name: self.choices[name].level(int(point[name])) for name in chosen}
        return self.space.unflatten({**point, **values})

    def point(self, params: dict[str, Any]) -> dict[str, float]:
        flat = self.space.flatten(params)
        for name in self.choices.keys() & flat.keys():
            flat[name] = int(self.choices[name].position(flat[name]))
        return flat

    def matches(self, params: dict[str, Any], stored: dict[str, float]) -> bool:
        point = self.point(params)
        return point.keys() == stored.keys() and all(
            isclose(point[name], stored[name], rel_tol=1e-6, abs_tol=1e-12) for name in point
        )


class Journal:
    """Reads the file at once. With `writing`, which needs the folder's lock, it also appends."""

    def __init__(self, path: Path, *, writing: bool = False) -> None:
        self.path = path
        self.runs: dict[RunKey, Run] = {}
        self._by_id: list[RunKey | None] = []  # None for a study that another tool added
        self._names: set[str] = set()  # of every study in the file
        self._filed_names: Mapping[str, str] = {}
        self._filed_folds: Sequence[int] | None = None
        sound_bytes = self._read()
        if writing:
            self._cut_after(sound_bytes)
            self._file = path.open("ab", buffering=0)
            self._synced = monotonic()

    def close(self) -> None:
        with self._file:
            os.fsync(self._file.fileno())

    def relabel(self, names: Mapping[str, str], folds: Sequence[int] | None) -> None:
        """From here on, keys use these methods' names and these folds' places. Call it once.

        `names` and `folds` give each one's name and number in the file, which never change. Any
        other run stays in the file, out of sight.
        """
        self._filed_names, self._filed_folds = names, folds
        methods = {filed: name for name, filed in names.items()}
        places = {filed: place for place, filed in enumerate(folds or ())}
        filed_runs, self.runs = self.runs, {}
        for key, run in filed_runs.items():
            fold = key.fold if folds is None else places.get(key.fold)
            shown = None
            if key.method in methods and fold is not None:
                shown = RunKey(methods[key.method], key.repeat, fold)
                self.runs[shown] = run
            self._by_id[run.study_id] = shown

    def open_run(self, key: RunKey, directions: Sequence[str]) -> Run:
        if key not in self.runs:
            fold = key.fold if self._filed_folds is None else self._filed_folds[key.fold]
            filed = RunKey(self._filed_names.get(key.method, key.method), key.repeat, fold)
            codes = [_DIRECTIONS[direction] for direction in directions]
            self._write(_Operation.CREATE_STUDY, study_name=str(filed), directions=codes)
            self._create(str(filed), key)
        return self.runs[key]

    def add_trial(
        self,
        key: RunKey,
        number: int,
        point: dict[str, float],
        outcome: Outcome,
        coder: PointCoder,
        validated: str = "",
    ) -> None:
        end = datetime.now(UTC)
        values = list(outcome.values)
        # Trials end in any order, so Optuna's own numbers are not the search's.
        notes = {"number": number, "status": outcome.status, "seconds": outcome.seconds}
        self._append(
            _Operation.CREATE_TRIAL,
            study_id=self.runs[key].study_id,
            datetime_start=(end - timedelta(seconds=outcome.seconds)).isoformat(),
            datetime_complete=end.isoformat(),
            state=_STATES[outcome.status],
            value=values[0] if len(values) == 1 else None,
            values=values if len(values) > 1 else None,
            distributions={name: coder.distributions[name] for name in point},
            params=point,
            user_attrs=notes | ({"reason": outcome.reason} if outcome.reason else {}),
            system_attrs={"validated": validated} if validated else {},
            intermediate_values=dict(enumerate(outcome.steps)),
        )

    def finish_run(self, key: RunKey, result: Mapping[str, Any]) -> None:
        study_id = self.runs[key].study_id
        self._append(
            _Operation.SET_STUDY_USER_ATTR, study_id=study_id, user_attr={"result": dict(result)}
        )

    def reopen_run(self, key: RunKey) -> None:
        """Take back a run's result, and keep its trials."""
        study_id = self.runs[key].study_id
        self._append(_Operation.SET_STUDY_USER_ATTR, study_id=study_id, user_attr={"result": None})

    def discard_run(self, key: RunKey) -> None:
        self._append(_Operation.DELETE_STUDY, study_id=self.runs[key].study_id)

    def _append(self, operation: _Operation, **fields: Any) -> None:
        self._apply(self._write(operation, **fields))

    def _write(self, operation: _Operation, **fields: Any) -> dict[str, Any]:
        entry = {"op_code": int(operation), "worker_id": _WRITER, **fields}
        line = memoryview(json.dumps(entry, separators=(",", ":")).encode() + b"\n")
        # Unbuffered, so a killed process loses nothing; a power failure loses a second at most.
        while line:
            line = line[self._file.write(line) :]
        if monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
            os.fsync(self._file.fileno())
            self._synced = monotonic()
        return entry

    def _read(self) -> int:
        """Apply every whole line, and return how many bytes those take."""
        sound_bytes = 0
        if not self.path.exists():
            return 0
        with self.path.open("rb") as file:
            for line in file:
                try:
                    if not line.endswith(b"\n"):
                        break
                    self._apply(json.loads(line))
                except (ValueError, LookupError, TypeError):
                    break
                sound_bytes += len(line)
        return sound_bytes

    def _cut_after(self, sound_bytes: int) -> None:
        if not self.path.exists() or self.path.stat().st_size == sound_bytes:
            return
        with self.path.open("rb") as file:
            file.seek(sound_bytes)
            file.readline()
            only_the_last_line = not file.read(1)
        if not only_the_last_line:
            copy = self.path.with_name(f"journal-damaged-{datetime.now():%Y%m%d-%H%M%S}.log")
            shutil.copyfile(self.path, copy)
            notice = f"The journal is damaged part-way. What follows is run again; see {copy}."
            warnings.warn(notice, OptirespWarning, stacklevel=2)
        os.truncate(self.path, sound_bytes)

    def _apply(self, entry: dict[str, Any]) -> None:
        operation, ours = entry["op_code"], entry["worker_id"] == _WRITER
        if operation == _Operation.CREATE_STUDY:
            name = entry["study_name"]
            # `create_study(load_if_exists=True)` logs an attempt, but a name in use gets no id.
            if ours or name not in self._names:
                self._create(name, RunKey.parse(name) if ours else None)
        elif operation == _Operation.DELETE_STUDY:
            if key := self._by_id[entry["study_id"]]:
                del self.runs[key]
                self._names.discard(str(key))
                self._by_id[entry["study_id"]] = None
        elif ours and (key := self._by_id[entry["study_id"]]):
            if operation == _Operation.SET_STUDY_USER_ATTR:
                run, result = self.runs[key], entry["user_attr"]["result"]
                run.former = run.result if result is None else None
                run.result = None if result is None else FinishedRun(**result)
            else:
                notes = entry["user_attrs"]
                values = entry["values"] or ([] if entry["value"] is None else [entry["value"]])
                steps = tuple(entry["intermediate_values"].values())
                outcome = Outcome(
                    notes["status"], tuple(values), notes["seconds"], notes.get("reason", ""), steps
                )
                self.runs[key].trials[notes["number"]] = StoredTrial(entry["params"], outcome)
                if validated := entry["system_attrs"].get("validated"):
                    self.runs[key].validated[notes["number"]] = validated

    def _create(self, name: str, key: RunKey | None) -> None:
        if key:
            self.runs[key] = Run(len(self._by_id))
        self._names.add(name)
        self._by_id.append(key)
