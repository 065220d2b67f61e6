"""Reading a store back, through MLflow's public client alone."""

from pathlib import Path
from tempfile import TemporaryDirectory

from mlflow import MlflowClient


class Store:
    def __init__(self, uri=None):
        self.client = MlflowClient(uri or f"sqlite:///{Path('mlflow.db').absolute()}")

    @property
    def experiments(self):
        return [experiment.experiment_id for experiment in self.client.search_experiments()]

    def runs(self, level=None):
        return self.client.search_runs(self.experiments, f"tags.level = '{level}'" if level else "")

    def run(self, name):
        (run,) = [run for run in self.runs() if run.info.run_name == name]
        return run

    def curve(self, run, name="best_so_far"):
        points = self.client.get_metric_history(run.info.run_id, name)
        return sorted((point.step, point.value) for point in points)

    def artifact(self, run, name):
        with TemporaryDirectory() as folder:
            path = self.client.download_artifacts(run.info.run_id, name, folder)
            return Path(path).read_text(encoding="utf-8")

    def statuses(self):
        return {run.info.run_name: run.info.status for run in self.runs()}

    def contents(self, experiment=None):
        """All that a reader can see but ids and times, in a form that compares."""
        wanted = self.client.get_experiment_by_name(experiment) if experiment else None
        runs = self.client.search_runs([wanted.experiment_id] if wanted else self.experiments)
        names = {run.info.run_id: run.info.run_name for run in runs}
        return sorted(
            (
                run.info.run_name,
                names.get(run.data.tags.get("mlflow.parentRunId"), ""),
                run.info.status,
                sorted(run.data.params.items()),
                sorted(run.data.metrics.items()),
                [self.curve(run, name) for name in ("best_so_far", "search_seconds")],
                [file.path for file in self.client.list_artifacts(run.info.run_id)],
                len(run.inputs.dataset_inputs),
            )
            for run in runs
        )
