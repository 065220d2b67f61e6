"""Brings MLflow's runs into line with their plans, writing only what is missing.

All that it knows is read back from the store, and each step can be repeated, so it may be killed
at any point.
"""

import json
import shutil
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mlflow.entities import Dataset, DatasetInput, LoggedModelOutput, Metric, Param, RunTag
from mlflow.exceptions import MlflowException

from optiresp._support.addresses import redact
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


@dataclass
class _Run:
    id: str
    start: int
    status: str
    tags: dict[str, str]
    params: dict[str, str] = field(default_factory=dict)
    metrics: set[str] = field(default_factory=set)
    has_dataset: bool = False

    def can_become(self, plan: WantedRun) -> bool:
        """MLflow cannot change a parameter, and a curve of means must not go on as medians."""
        of_means = plan.tags.get("level") == "method" and _CURVE_TAG not in self.tags
        if of_means and CURVE in self.metrics and self.status != "FINISHED":
            return False
        if self.tags.get(BUDGETS_TAG) != plan.tags.get(BUDGETS_TAG):
            return False  # its scores are those of a smaller budget
        return all(self.params.get(key, new) == new for key, new in plan.params.items())


def _now() -> int:
    return int(time.time() * 1000)


def _experiment(client: Any, name: str) -> str:
    """The experiment's id. A deleted one keeps its name, so its successor takes a number."""
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    while True:
        candidate = next(names)
        if (found := client.get_experiment_by_name(candidate)) is None:
            kind = {"mlflow.experimentKind": "custom_model_development"}
            try:
                return str(client.create_experiment(candidate, tags=kind))
            except MlflowException:  # Another study may just have made it.
                if (found := client.get_experiment_by_name(candidate)) is None:
                    raise
        if found.lifecycle_stage == "active":
            return str(found.experiment_id)


class Mirror:
    """One study's runs. After any error it is out of date, and a new one must be made."""

    def __init__(self, client: Any, *, experiment: str, identity: str, folder: str) -> None:
        self._client, self._identity, self._folder = client, identity, folder
        self._experiment = _experiment(client, experiment)
        self._runs: dict[str, _Run] = {}
        self._upload_error: Exception | None = None
        for run in self._search(self._experiment, f"tags.`{STUDY_TAG}` = '{identity}'"):
            info, data = run.info, run.data
            self._runs[data.tags[_KEY_TAG]] = _Run(
                *(info.run_id, info.start_time, info.status, dict(data.tags), dict(data.params)),
                metrics=set(data.metrics),
                has_dataset=bool(run.inputs and run.inputs.dataset_inputs),
            )
        self._close_predecessors()

    @property
    def status(self) -> str | None:
        """That of the study's own run, if there is one."""
        return self._runs[STUDY_KEY].status if STUDY_KEY in self._runs else None

    def _search(self, experiment: str, condition: str) -> Iterator[Any]:
        token = None
        while True:
            page = self._client.search_runs([experiment], condition, page_token=token)
            yield from page
            if not (token := page.token):
                return

    def _close_predecessors(self) -> None:
        """A folder has one study at a time, so any other that ran there has been killed."""
        # A shared server may have thousands of experiments, so the folder's own are marked.
        mark = f"{_FOLDER_TAG}.{self._folder}"
        marked = self._client.search_experiments(filter_string=f"tags.`{mark}` = 'true'")
        homes = [found.experiment_id for found in marked]
        if self._experiment not in homes:
            self._client.set_experiment_tag(self._experiment, mark, "true")
            homes.append(self._experiment)
        for home in homes:
            for parent in list(self._search(home, f"tags.`{_FOLDER_TAG}` = '{self._folder}'")):
                identity = parent.data.tags[STUDY_TAG]
                running = f"tags.`{STUDY_TAG}` = '{identity}' and attributes.status = 'RUNNING'"
                if (home, identity) != (self._experiment, self._identity):
                    for run in list(self._search(home, running)):
                        self._client.set_terminated(run.info.run_id, "KILLED")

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
        if tag not in self._client.get_experiment(self._experiment).tags:
            start = self._runs[STUDY_KEY].start
            view = saved_view(name, self._identity, start, metrics, curve_title)
            self._client.set_experiment_tag(self._experiment, tag, view)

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
        if run and run.can_become(plan):
            return run
        if run:
            if run.status == "RUNNING":
                self._set_status(run, "KILLED")
            self._client.delete_run(run.id)
        tags = {**plan.tags, **self._place(plan.key), STUDY_TAG: self._identity, _KEY_TAG: plan.key}
        if plan.tags.get("level") == "method":
            tags[_CURVE_TAG] = "median"
        start = _now() - round(plan.seconds * 1000)
        made = self._client.create_run(self._experiment, start, tags, plan.name)
        self._runs[plan.key] = _Run(made.info.run_id, start, "RUNNING", tags)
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
            data = Dataset(**plan.dataset, source_type="code", source='{"tags": {}}')
            self._client.log_inputs(run.id, [DatasetInput(data)])
            run.has_dataset = True

        # MLflow ignores a point that it already has, if the time is the same too.
        points = [(name, value, 0) for name, value in plan.metrics.items()]
        points = [point for point in points if point[0] not in run.metrics]
        points += [(CURVE, value, step) for step, value in plan.curve if step > last_step]
        whole = [(name, curve) for name, curve in plan.curves.items() if name not in run.metrics]
        points += [(name, value, step) for name, curve in whole for step, value in curve]
        metrics = [Metric(name, value, run.start, step) for name, value, step in points]
        params = [Param(key, value) for key, value in plan.params.items() if key not in run.params]
        if metrics or params:
            self._client.log_batch(run.id, metrics, params, synchronous=True)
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
        if changed := [RunTag(k, value) for k, value in tags.items() if run.tags.get(k) != value]:
            self._client.log_batch(run.id, tags=changed, synchronous=True)
            run.tags |= tags

    def _set_status(self, run: _Run, status: str, end: int | None = None) -> None:
        if status != run.status:
            if status == "RUNNING":
                self._client.update_run(run.id, status=status)
            else:
                self._client.set_terminated(run.id, status, end)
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
            self._client.log_artifacts(run.id, folder)

    def log_model(self, folder: Path, *, name: str, edition: str, tags: dict[str, str]) -> None:
        """Make `folder` a model of the study's run, unless this `edition` of it is there."""
        client, run_id = self._client, self._runs[STUDY_KEY].id
        found = client.search_logged_models([self._experiment], f"source_run_id = '{run_id}'")
        same = [model for model in found if model.tags.get(_KEY_TAG) == edition]
        tags = tags | {_KEY_TAG: edition}
        model = (
            same[0] if same else client.create_logged_model(self._experiment, name, run_id, tags)
        )
        if model.status == "READY":
            return
        client.log_model_artifacts(model.model_id, str(folder))
        outputs = client.get_run(run_id).outputs
        if not outputs or model.model_id not in [item.model_id for item in outputs.model_outputs]:
            client.log_outputs(run_id, [LoggedModelOutput(model.model_id, 0)])
        client.finalize_logged_model(model.model_id, "READY")


def _fingerprint(artifacts: dict[str, str | Path]) -> str:
    def mark(content: str | Path) -> object:
        if isinstance(content, str):
            return content
        return content.stat().st_size, content.stat().st_mtime_ns

    return digest({name: mark(content) for name, content in artifacts.items()})
