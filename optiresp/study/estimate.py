"""How long a study will take, from a sample of its work."""

import json
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any

import numpy as np

from optiresp.registry import WithSources
from optiresp.study.calls import call_objective, solve_problem
from optiresp.study.executors import TaskTimedOut, WorkerDied, Workers, restart_clock
from optiresp.study.extraction import extract, extract_recording
from optiresp.study.method import Method
from optiresp.study.preparation import Prepared
from optiresp.study.searches import open_search

_SAMPLED_ITEMS = 24
_SAMPLED_TRIALS = 3
_SAMPLED_EVALUATIONS = 60
_SECONDS_A_SAMPLE = 20.0


@dataclass
class Estimate:
    """Seconds of one core."""

    extraction: float = 0.0
    evaluation: float = 0.0
    at_least: bool = False  # a sample was stopped before its end
    faults: list[str] = field(default_factory=list)


def estimate(prepared: Prepared, workers: Workers) -> Estimate:
    found = Estimate()
    tables = _stand_in_tables(prepared, workers, found)
    costs: dict[str, float] = {}
    for method in prepared.plan.methods:
        # Methods that differ only in their columns or their splits cost about the same.
        kind = method.optimiser if prepared.plan.kind == "benchmark" else method.model
        key = json.dumps([kind, method.features, bool(method.optimiser)])
        if key not in costs:
            try:
                costs[key] = _seconds_a_fit(prepared, method, tables, workers, found)
            except (TaskTimedOut, WorkerDied):
                costs[key], found.at_least = _SECONDS_A_SAMPLE, True
        inner = max(int(method.validation), 1)
        fits = method.evaluations * inner + (method.ensemble if method.model else 0)
        found.evaluation += costs[key] * fits * method.folds * prepared.file.study.repeats
    return found


def _stand_in_tables(
    prepared: Prepared, workers: Workers, found: Estimate
) -> dict[str, np.ndarray]:
    """Tables of the real size, made of a few real rows with noise, so that this stays quick."""
    dataset, layouts = prepared.dataset, prepared.plan.inputs.values()
    if dataset is None:
        return {}
    if dataset.table is not None:
        return {inputs.key: dataset.table for inputs in layouts}
    rng = np.random.default_rng(0)
    sample = [dataset.items[row] for row in rng.permutation(len(dataset.items))[:_SAMPLED_ITEMS]]
    wanted = {
        (features.key(), sound): features
        for inputs in layouts
        for features in inputs.sets
        for sound in inputs.sounds
    }
    for (_, sound), features in wanted.items():
        clips = [item.clips[sound] for item in sample[:8] if sound in item.clips]
        calls = [(clip.path.read_bytes(), [(0, clip.start, clip.end)]) for clip in clips]
        seconds = workers.submit(_time_extraction, WithSources([features]), calls).result()
        found.extraction += seconds * len(dataset.items)
    tables = {}
    for key, rows in extract(sample, layouts, workers, lambda *_: None).tables.items():
        if len(rows):
            table = rows[rng.integers(len(rows), size=len(dataset.items))]
            tables[key] = (
                table + rng.standard_normal(table.shape, np.float32) * rows.std(axis=0) / 2
            )
    return tables


def _time_extraction(sets: list[Any], calls: list[tuple[bytes, Any]]) -> float:
    for first in calls[:1]:
        extract_recording(sets, *first)  # pays for imports and compilation
    started = perf_counter()
    for call in calls:
        extract_recording(sets, *call)
    return (perf_counter() - started) / max(len(calls), 1)


def _seconds_a_fit(
    prepared: Prepared,
    method: Method,
    tables: dict[str, np.ndarray],
    workers: Workers,
    found: Estimate,
) -> float:
    calls: list[tuple[Any, ...]]
    if prepared.plan.kind == "benchmark":
        short = replace(method, evaluations=min(method.evaluations, _SAMPLED_EVALUATIONS))
        calls = [(solve_problem, WithSources(short), prepared.plan.problems[0], 0)]
        return _timed(workers, calls, warm=True)[0] / short.evaluations
    settings: list[dict[str, Any]] = [{}]
    if method.optimiser:
        random = replace(method, optimiser={"name": "random"}, start=[], pruner=None, patience=None)
        trials = open_search(random, seed=0).ask()
        settings = [trial.params for trial in trials if trial.outcome is None][:_SAMPLED_TRIALS]
    if prepared.dataset is None:
        calls = [(call_objective, WithSources(method), params, None) for params in settings]
    else:
        from optiresp.study.protocol import Protocol
        from optiresp.study.scoring import score_candidate

        inputs = prepared.plan.inputs[method.name]
        if inputs.key not in tables:
            found.faults.append(f"{method.name}: none of the sampled items gives features")
            return 0.0
        fold = Protocol(prepared.dataset, 0).fold(method, inputs, tables[inputs.key], 0, 0)
        split = fold.training.validation[:1] or [(fold.training.train, fold.test)]
        table, training = WithSources(fold.table), replace(fold.training, validation=split)
        calls = [(score_candidate, table, training, params, None) for params in settings]
    seconds, returned = _timed(workers, calls, warm=prepared.dataset is not None)
    if returned and all(outcome.status == "failed" for outcome, _ in returned):
        found.faults.append(f"{method.name}: every sampled trial failed: {returned[0][0].reason}")
    return seconds


def _timed(
    workers: Workers, calls: list[tuple[Any, ...]], *, warm: bool
) -> tuple[float, list[Any]]:
    """The mean seconds of the calls, and what they returned."""
    timings = [
        workers.submit_limited(_SECONDS_A_SAMPLE, _time, warm, *call).result() for call in calls
    ]
    return sum(seconds for seconds, _ in timings) / max(len(calls), 1), [
        value for _, value in timings
    ]


def _time(warm: bool, function: Any, *arguments: Any) -> tuple[float, Any]:
    """With `warm`, a first call pays for compilation, which a study does only once."""
    for _ in range(2 if warm else 1):
        restart_clock()
        started = perf_counter()
        returned = function(*arguments)
    return perf_counter() - started, returned
