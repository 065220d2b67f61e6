"""The few things that a mirror asks of a store, done through MLflow's own client."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Point = tuple[str, float, int]  # a metric's name, value and step


@dataclass
class StoredRun:
    id: str
    start: int
    status: str
    tags: dict[str, str]
    params: dict[str, str] = field(default_factory=dict)
    metrics: set[str] = field(default_factory=set)
    has_dataset: bool = False


@dataclass
class StoredModel:
    id: str
    ready: bool


class ThroughClient:
    """It serves every kind of store."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def experiment(self, name: str, tags: dict[str, str]) -> str | None:
        """Its id; None if it is deleted. It is made, with `tags`, if there is none."""
        from mlflow.exceptions import MlflowException

        if (found := self._client.get_experiment_by_name(name)) is None:
            try:
                return str(self._client.create_experiment(name, tags=tags))
            except MlflowException:  # Another study may just have made it.
                if (found := self._client.get_experiment_by_name(name)) is None:
                    raise
        return str(found.experiment_id) if found.lifecycle_stage == "active" else None

    def experiments_marked(self, key: str) -> list[str]:
        found = self._client.search_experiments(filter_string=f"tags.`{key}` = 'true'")
        return [experiment.experiment_id for experiment in found]

    def has_tag(self, experiment: str, key: str) -> bool:
        return key in self._client.get_experiment(experiment).tags

    def tag_experiment(self, experiment: str, key: str, value: str) -> None:
        self._client.set_experiment_tag(experiment, key, value)

    def runs(
        self, experiment: str, key: str, value: str, *, running: bool = False
    ) -> Iterator[StoredRun]:
        """Those with this tag that are not deleted, the newest first."""
        condition = f"tags.`{key}` = '{value}'" + " and attributes.status = 'RUNNING'" * running
        token = None
        while True:
            page = self._client.search_runs([experiment], condition, page_token=token)
            for run in page:
                info, data = run.info, run.data
                yield StoredRun(
                    *(info.run_id, info.start_time, info.status, dict(data.tags)),
                    params=dict(data.params),
                    metrics=set(data.metrics),
                    has_dataset=bool(run.inputs and run.inputs.dataset_inputs),
                )
            if not (token := page.token):
                return

    def create_run(self, experiment: str, name: str, start: int, tags: dict[str, str]) -> str:
        return str(self._client.create_run(experiment, start, tags, name).info.run_id)

    def delete_run(self, run: str) -> None:
        self._client.delete_run(run)

    def set_status(self, run: str, status: str, end: int | None = None) -> None:
        if status == "RUNNING":
            self._client.update_run(run, status=status)
        else:
            self._client.set_terminated(run, status, end)

    def set_tags(self, run: str, tags: dict[str, str]) -> None:
        from mlflow.entities import RunTag

        self._client.log_batch(run, tags=[RunTag(*tag) for tag in tags.items()], synchronous=True)

    def log(self, run: str, time: int, points: list[Point], params: dict[str, str]) -> None:
        """A point that the store already has, at the same time, is passed over."""
        from mlflow.entities import Metric, Param

        metrics = [Metric(name, value, time, step) for name, value, step in points]
        self._client.log_batch(run, metrics, [Param(*p) for p in params.items()], synchronous=True)

    def log_dataset(self, run: str, name: str, digest: str, kind: str, source: str) -> None:
        from mlflow.entities import Dataset, DatasetInput

        self._client.log_inputs(run, [DatasetInput(Dataset(name, digest, kind, source))])

    def upload(self, run: str, folder: Path) -> None:
        self._client.log_artifacts(run, str(folder))

    def model(self, experiment: str, run: str, key: str, value: str) -> StoredModel | None:
        """The run's model that has this tag."""
        found = self._client.search_logged_models([experiment], f"source_run_id = '{run}'")
        same = (model for model in found if model.tags.get(key) == value)
        return next((StoredModel(model.model_id, model.status == "READY") for model in same), None)

    def create_model(self, experiment: str, run: str, name: str, tags: dict[str, str]) -> str:
        return str(self._client.create_logged_model(experiment, name, run, tags).model_id)

    def finish_model(self, model: str, run: str, folder: Path) -> None:
        """Give it its files, and make it an output of the run."""
        from mlflow.entities import LoggedModelOutput

        self._client.log_model_artifacts(model, str(folder))
        outputs = self._client.get_run(run).outputs
        if not outputs or model not in [item.model_id for item in outputs.model_outputs]:
            self._client.log_outputs(run, [LoggedModelOutput(model, 0)])
        self._client.finalize_logged_model(model, "READY")
