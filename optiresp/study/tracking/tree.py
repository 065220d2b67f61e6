"""The tree of runs that stands for a study's results: study, method, fold and trial."""

import io
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optiresp._support.spreadsheet import write_csv
from optiresp.study._traits import TRAITS
from optiresp.study.method import Method
from optiresp.study.record.results import Results
from optiresp.study.record.scores import RUN, fold_scores, summary
from optiresp.study.tracking import labels
from optiresp.study.tracking._problems import function_curves, overall_curve
from optiresp.study.tracking.contrasts import read_contrasts
from optiresp.study.tracking.curves import Curve, History, best_so_far, corners, steps_within
from optiresp.study.tracking.entries import (
    STUDY_KEY,
    WantedRun,
    as_json,
    as_metrics,
    as_params,
    as_text,
    digest,
)

# A run costs tens of milliseconds and a metric a fraction of one, so large studies log less.
MOST_FOLD_RUNS = 200
MOST_METHODS_WITH_TABLES = 20
CURVE_POINTS = 500
_ALL_CURVE_POINTS = 10_000

_STUDY_FILES = (
    *("study.yaml", "report.html", "summary.csv", "contrasts.csv", "trials.csv", "predictions.csv"),
    *("runs.csv", "references.bib"),
)
_TIMES = ("search_seconds", "fit_seconds", "predict_seconds")
_TRIAL_STATUS = {"complete": "FINISHED", "failed": "FAILED", "timed_out": "FAILED"}


def wanted_runs(results: Results, status: str, *, trial_runs: bool) -> Iterator[WantedRun]:
    """Every run, parents first. `status` is the study's, in MLflow's words."""
    return _Tree(results, status, trial_runs).runs()


class _Tree:
    def __init__(self, results: Results, status: str, trial_runs: bool) -> None:
        self.results, self.status, self.trial_runs = results, status, trial_runs
        self.rows = results.trials.groupby(RUN, observed=True).indices
        self.numbers = results.trials["number"].to_numpy(dtype=int)
        self.values = results.trials["value"].to_numpy(dtype=float)
        self.finished: dict[str, dict[tuple[int, int], dict[str, Any]]] = defaultdict(dict)
        for run in results.runs.to_dict("records"):
            self.finished[run["method"]][run["repeat"], run["fold"]] = run | {"scores": {}}
        for row in fold_scores(results).to_dict("records"):
            method, repeat, fold = (row.pop(column) for column in RUN)
            if run := self.finished[method].get((repeat, fold)):
                run["scores"] = row
        self.means = summary(results).set_index("method").select_dtypes("number").to_dict("index")
        self.points = int(np.clip(_ALL_CURVE_POINTS // len(results.methods), 20, CURVE_POINTS))
        self.searches = results.repeats * sum(m.folds for m in results.methods if m.optimiser)
        few = len(results.methods) <= MOST_METHODS_WITH_TABLES
        self.tables = self._files("tables/*") if few else {}
        self.contrasts = read_contrasts(results) if status == "FINISHED" else {}

    def runs(self) -> Iterator[WantedRun]:
        results = self.results
        yield WantedRun(
            STUDY_KEY,
            labels.study_name(results),
            self.status,
            params=labels.study_params(results),
            tags=labels.study_tags(results),
            artifacts=self._files(*_STUDY_FILES, "tables/*", "figures/*"),
            dataset=labels.dataset(results),
        )
        # The UI lists the newest run first, so this shows the methods in the study's order.
        nodes = [(method, self._method(method)) for method in reversed(results.methods)]
        yield from (node for _, node in nodes)
        for method, node in nodes:
            if self._has_fold_runs(method):
                for run in self.finished[method.name].values():
                    fold = self._fold(method, run, node.key)
                    yield fold
                    if self.trial_runs:
                        yield from self._trials(method, run, fold.key)

    def _files(self, *patterns: str) -> dict[str, str | Path]:
        """None while the study runs, as they are written at its end."""
        if self.status == "RUNNING":
            return {}
        folder = self.results.folder
        found = [path for pattern in patterns for path in sorted(folder.glob(pattern))]
        wanted = [path for path in found if path.is_file() and not path.name.startswith(".")]
        return {path.relative_to(folder).as_posix(): path for path in wanted}

    def _has_fold_runs(self, method: Method) -> bool:
        if self.trial_runs and method.optimiser:
            return True
        runs = self.searches if method.optimiser else self.results.planned_runs
        return not self.results.problems and runs <= MOST_FOLD_RUNS

    def _method(self, method: Method) -> WantedRun:
        results, runs = self.results, list(self.finished[method.name].values())
        places = [(r, f) for r in range(results.repeats) for f in range(method.folds)]
        done = len(runs) == len(places)
        metrics: dict[str, float] = {}
        artifacts: dict[str, str | Path] = {}
        curve = [] if results.problems else self._curve(method, places)
        curves = {}
        if done and results.problems:
            by_problem: dict[int, list[History]] = defaultdict(list)
            for repeat, fold in places:
                rows = self.rows[method.name, repeat, fold]
                by_problem[fold].append(History(self.numbers[rows], self.values[rows], True))
            curve = overall_curve(results, method, by_problem, self.points)
            curves = function_curves(results, method, by_problem)
        if done:
            metrics = self._means(method, runs)
            settings = as_json(asdict(method), indent=2)
            artifacts = {"settings.json": settings, "folds.csv": self._folds_csv(runs)}
            artifacts |= self.tables
        tags = labels.method_tags(results, method, "method")
        tags["progress"] = f"{len(runs)} of {len(places)}"
        if done and method.name in self.contrasts:
            own = self.contrasts[method.name]
            metrics, tags = metrics | own.metrics, tags | own.tags
            artifacts["contrasts.csv"] = own.csv
        return WantedRun(
            f"{STUDY_KEY}/{digest(method.name)}",
            labels.method_name(method),
            "FINISHED" if done else self.status.replace("FINISHED", "KILLED"),
            params=labels.method_params(results, method),
            tags=tags,
            metrics=metrics,
            curve=curve,
            curves=curves,
            artifacts=artifacts,
            dataset=labels.dataset(results),
        )

    def _means(self, method: Method, runs: list[dict[str, Any]]) -> dict[str, float]:
        means = {name: value for name, value in self.means[method.name].items() if name != "runs"}
        if not self.results.complete:
            means.pop("mean_rank", None)  # it depends on the methods still running
        if TRAITS[self.results.kind].has_data:
            for name in ("accuracy", "auc"):
                spread = pd.Series([run["scores"].get(name) for run in runs], dtype=float).std()
                means[f"{name}_sd"] = spread
        else:
            renamed = {name: f"best_value_{name}" for name in ("sd", "min", "max")}
            means = {renamed.get(name, name): value for name, value in means.items()}
        for name in self._times():
            means[name] = np.mean([run[name] for run in runs])
        return as_metrics(means)

    def _times(self) -> tuple[str, ...]:
        return _TIMES if TRAITS[self.results.kind].has_data else _TIMES[:1]

    def _folds_csv(self, runs: list[dict[str, Any]]) -> str:
        rows = []
        for run in runs:
            row = {"repeat": run["repeat"], "fold": run["fold"]}
            if self.results.problems:
                row["problem"] = self.results.problems[run["fold"]]["name"]
            rows.append(row | run["scores"] | {"params": as_json(run["params"])})
        text = io.StringIO()
        write_csv(pd.DataFrame(rows), text)
        return text.getvalue()

    def _curve(self, method: Method, places: list[tuple[int, int]]) -> Curve:
        finished = self.finished[method.name]
        found = [self.rows.get((method.name, *place)) for place in places]
        if not method.optimiser or any(rows is None for rows in found):
            return []
        histories = [
            History(self.numbers[rows], self.values[rows], place in finished)
            for place, rows in zip(places, found, strict=True)
        ]
        # Patience, a time limit or a small grid may end every search short of its budget.
        spent = max(
            int(finished[place]["evaluations"]) if place in finished else history.numbers[-1] + 1
            for place, history in zip(places, histories, strict=True)
        )
        steps = steps_within(max(method.evaluations, spent), self.points)
        steps = steps[steps <= spent]
        if all(history.finished for history in histories):
            steps = np.union1d(steps, [spent])
        return best_so_far(histories, steps, direction=method.directions[0], median=True)

    def _fold(self, method: Method, run: dict[str, Any], parent: str) -> WantedRun:
        repeat, fold = int(run["repeat"]), int(run["fold"])
        times = as_metrics({name: run[name] for name in self._times()})
        return WantedRun(
            f"{parent}/{repeat}.{fold}",
            labels.method_name(method, labels.fold_name(self.results, repeat, fold)),
            "FINISHED",
            params=as_params({"repeat": repeat, "fold": fold}) | as_params(run["params"], "best."),
            tags=labels.method_tags(self.results, method, "fold"),
            metrics=as_metrics(run["scores"]) | times,
            curve=corners(self._curve(method, [(repeat, fold)])),
            artifacts={"best_params.json": as_json(run["params"], 2)} if run["params"] else {},
            seconds=sum(times.values()),
        )

    def _trials(self, method: Method, run: dict[str, Any], parent: str) -> Iterator[WantedRun]:
        rows = self.rows.get((method.name, run["repeat"], run["fold"]), [])
        place = labels.fold_name(self.results, run["repeat"], run["fold"])
        tags = labels.method_tags(self.results, method, "trial")
        measured = [
            "value",
            *(f"value_{at + 1}" for at in range(1, len(method.directions))),
            "seconds",
        ]
        for trial in self.results.trials.iloc[rows].to_dict("records"):
            params = _variables(trial, method.space)
            long = any(len(as_json(value)) > len(as_text(value)) + 2 for value in params.values())
            reason = trial.get("reason")
            why = {"reason": as_text(reason)} if isinstance(reason, str) and reason else {}
            metrics = as_metrics({name: trial.get(name) for name in measured})
            yield WantedRun(
                f"{parent}/{trial['number']}",
                labels.method_name(method, f"{place}, trial {trial['number']}"),
                _TRIAL_STATUS.get(trial["status"], "KILLED"),
                params=as_params(params),
                tags=tags | {"outcome": trial["status"]} | why,
                metrics=metrics,
                artifacts={"params.json": as_json(params, 2)} if long else {},
                seconds=metrics.get("seconds", 0.0),
            )


def _variables(trial: dict[str, Any], space: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """A row of the trials table as parameters: vectors whole, inactive variables left out."""

    def cell(column: str, spec: dict[str, Any]) -> Any:
        value = trial.get(column)
        if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
            return None
        # A column with gaps holds its integers as floats.
        whole = isinstance(value, float) and value.is_integer() and spec.get("type") != "float"
        return int(value) if whole else value

    params = {}
    for name, spec in space.items():
        if spec.get("type") == "vector":
            vector = [cell(f"{name}[{at}]", spec.get("of", {})) for at in range(spec["length"])]
            params[name] = vector if any(value is not None for value in vector) else None
        else:
            params[name] = cell(name, spec)
    return {name: value for name, value in params.items() if value is not None}
