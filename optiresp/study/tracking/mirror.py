"""Brings MLflow's runs into line with their plans, writing only what is missing.

All that it knows is read back from the store, and each step can be repeated, so it may be killed
at any point.
"""

import json
import shutil
import time
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from optiresp._support.addresses import redact
from optiresp.study.tracking._client import StoredRun as _Run
from optiresp.study.tracking._client import ThroughClient
from optiresp.study.tracking._sqlite import SqliteStore
from optiresp.study.tracking.entries import (
    BUDGETS_TAG,
    COLOUR_TAG,
    CURVE,
    DESCRIPTION_TAG,
    STUDY_KEY,
    STUDY_TAG,
    WantedRun,
    digest,
)
from optiresp.study.tracking.view import saved_view, view_tag

_FOLDER_TAG = "optiresp.folder"
_KEY_TAG = "optiresp.key"
_CURVE_TAG = "optiresp.curve"  # release 0.1.0 had none, and logged means
_WRITTEN_TAG = "optiresp.written"
_PARENT_TAG = "mlflow.parentRunId"


def _can_become(run: _Run, plan: WantedRun) -> bool:
    """MLflow cannot change a parameter, and a curve of means must not go on as medians."""
    of_means = plan.tags.get("level") == "method" and _CURVE_TAG not in run.tags
    if of_means and CURVE in run.metrics and run.status != "FINISHED":
        return False
    if run.tags.get(BUDGETS_TAG) != plan.tags.get(BUDGETS_TAG):
        return False  # its scores are those of a smaller budget
    return all(run.params.get(key, new) == new for key, new in plan.params.items())


def _now() -> int:
    return int(time.time() * 1000)


def _experiment(store: ThroughClient | SqliteStore, name: str) -> str:
    """The experiment's id. A deleted one keeps its name, so its successor takes a number."""
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    kind = {"mlflow.experimentKind": "custom_model_development"}
    return next(found for each in names if (found := store.experiment(each, kind)))


class Mirror:
    """One study's runs. After any error it is out of date, and a new one must be made."""

    def __init__(self, client: Any, *, experiment: str, identity: str, folder: str) -> None:
        self._store = client if isinstance(client, SqliteStore) else ThroughClient(client)
        self._identity, self._folder = identity, folder
        self._experiment = _experiment(self._store, experiment)
        self._upload_error: Exception | None = None
        found = self._store.runs(self._experiment, STUDY_TAG, identity)
        self._runs = {run.tags[_KEY_TAG]: run for run in found}
        self._close_predecessors()

    @property
    def status(self) -> str | None:
        """That of the study's own run, if there is one."""
        return self._runs[STUDY_KEY].status if STUDY_KEY in self._runs else None

    def _close_predecessors(self) -> None:
        """A folder has one study at a time, so any other that ran there has been killed."""
        # A shared server may have thousands of experiments, so the folder's own are marked.
        mark = f"{_FOLDER_TAG}.{self._folder}"
        homes = self._store.experiments_marked(mark)
        if self._experiment not in homes:
            self._store.tag_experiment(self._experiment, mark, "true")
            homes.append(self._experiment)
        for home in homes:
            for parent in list(self._store.runs(home, _FOLDER_TAG, self._folder)):
                identity = parent.tags[STUDY_TAG]
                if (home, identity) != (self._experiment, self._identity):
                    for run in list(self._store.runs(home, STUDY_TAG, identity, running=True)):
                        self._store.set_status(run.id, "KILLED")

    def write(self, plans: Iterable[WantedRun]) -> set[str]:
        """Write each plan, parents first, and return their keys."""
        keys = set()
        for plan in plans:
            run = self._find_or_create(plan)
            self._fill(run, plan)
            end = run.start + round(plan.seconds * 1000) if plan.seconds else None
            self._set_status(run, plan.status, end)
            keys.add(plan.key)
        return keys

    def save_view(self, name: str, metrics: list[str], curve_title: str = CURVE) -> None:
        """Once only, since the user may change the view in the UI."""
        tag = view_tag(self._identity)
        if not self._store.has_tag(self._experiment, tag):
            start = self._runs[STUDY_KEY].start
            view = saved_view(name, self._identity, start, metrics, curve_title)
            self._store.tag_experiment(self._experiment, tag, view)

    def close_others(self, planned: set[str]) -> None:
        """Runs that are no longer planned stay, under the right parent and not as running."""
        for key, run in self._runs.items():
            if key not in planned:
                self._set_tags(run, self._place(key))
                if run.status == "RUNNING":
                    self._set_status(run, "KILLED")

    def check_uploads(self) -> None:
        """Raise what kept any artifact from being written. It has held up nothing else."""
        if self._upload_error:
            raise self._upload_error

    def _place(self, key: str) -> dict[str, str]:
        if key == STUDY_KEY:
            return {_FOLDER_TAG: self._folder}
        parent = self._runs.get(key.rpartition("/")[0])
        return {_PARENT_TAG: parent.id} if parent else {}

    def _find_or_create(self, plan: WantedRun) -> _Run:
        run = self._runs.get(plan.key)
        if run and _can_become(run, plan):
            return run
        if run:
            if run.status == "RUNNING":
                self._set_status(run, "KILLED")
            self._store.delete_run(run.id)
        tags = {**plan.tags, **self._place(plan.key), STUDY_TAG: self._identity, _KEY_TAG: plan.key}
        if plan.tags.get("level") == "method":
            tags[_CURVE_TAG] = "median"
        start = _now() - round(plan.seconds * 1000)
        made = self._store.create_run(self._experiment, plan.name, start, tags)
        self._runs[plan.key] = _Run(made, start, "RUNNING", tags)
        return self._runs[plan.key]

    def _fill(self, run: _Run, plan: WantedRun) -> None:
        last_step, artifacts = json.loads(run.tags.get(_WRITTEN_TAG, '[0, ""]'))
        if plan.artifacts and (wanted := _fingerprint(plan.artifacts)) != artifacts:
            try:
                self._upload(run, plan.artifacts)
                artifacts = wanted
            except Exception as error:  # Each kind of store has its own. The run must still end.
                self._upload_error = error
        if plan.dataset and not run.has_dataset:
            self._store.log_dataset(run.id, **plan.dataset, kind="code", source='{"tags": {}}')
            run.has_dataset = True

        points = [(name, value, 0) for name, value in plan.metrics.items()]
        points = [point for point in points if point[0] not in run.metrics]
        points += [(CURVE, value, step) for step, value in plan.curve if step > last_step]
        whole = [(name, curve) for name, curve in plan.curves.items() if name not in run.metrics]
        points += [(name, value, step) for name, curve in whole for step, value in curve]
        params = {key: value for key, value in plan.params.items() if key not in run.params}
        if points or params:
            self._store.log(run.id, run.start, points, params)
            run.params |= plan.params
            run.metrics |= {*plan.metrics, *plan.curves}

        tags = plan.tags | self._place(plan.key)
        if plan.curve or plan.artifacts:
            last_step = max(last_step, plan.curve[-1][0] if plan.curve else 0)
            tags[_WRITTEN_TAG] = json.dumps([last_step, artifacts])
        for tag in (DESCRIPTION_TAG, COLOUR_TAG):
            tags.pop(tag, None)  # set once, since the user may edit it in the UI
        self._set_tags(run, tags)

    def _set_tags(self, run: _Run, tags: dict[str, str]) -> None:
        if changed := {key: value for key, value in tags.items() if run.tags.get(key) != value}:
            self._store.set_tags(run.id, changed)
            run.tags |= tags

    def _set_status(self, run: _Run, status: str, end: int | None = None) -> None:
        if status != run.status:
            self._store.set_status(run.id, status, end)
            run.status = status

    def _upload(self, run: _Run, artifacts: dict[str, str | Path]) -> None:
        with TemporaryDirectory() as folder:
            for name, content in artifacts.items():
                target = Path(folder, name)
                target.parent.mkdir(exist_ok=True)
                if isinstance(content, Path):
                    shutil.copyfile(content, target)
                else:
                    target.write_bytes(redact(content).encode(errors="backslashreplace"))
            self._store.upload(run.id, Path(folder))

    def log_model(self, folder: Path, *, name: str, edition: str, tags: dict[str, str]) -> None:
        """Make `folder` a model of the study's run, unless this `edition` of it is there."""
        store, place = self._store, (self._experiment, self._runs[STUDY_KEY].id)
        found = store.model(*place, _KEY_TAG, edition)
        if found and found.ready:
            return
        model = found.id if found else store.create_model(*place, name, tags | {_KEY_TAG: edition})
        store.finish_model(model, place[1], folder)


def _fingerprint(artifacts: dict[str, str | Path]) -> str:
    def mark(content: str | Path) -> object:
        if isinstance(content, str):
            return content
        return content.stat().st_size, content.stat().st_mtime_ns

    return digest({name: mark(content) for name, content in artifacts.items()})
