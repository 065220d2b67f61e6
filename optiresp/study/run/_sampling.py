"""Times a sample of a study's work on its own workers."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any

import numpy as np

from optiresp._support.registry import WithSources
from optiresp.errors import OptirespWarning
from optiresp.features import FeatureSet
from optiresp.study.executors import Workers, restart_clock
from optiresp.study.method import Method
from optiresp.study.plan.extraction import extract, extract_recording
from optiresp.study.plan.preparation import Prepared
from optiresp.study.plan.searches import open_search
from optiresp.study.progress import duration

_SAMPLED_ITEMS = 24
_SAMPLED_TRIALS = 3
_TIMED_SETS = 16
_USUAL_MEMBERS = 8
SECONDS_A_SAMPLE = 20.0


@dataclass
class Estimate:
    """Seconds of one core."""

    extraction: float = 0.0
    evaluation: float = 0.0
    at_least: bool = False  # a sample was stopped before its end
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def fits_a_run(method: Method) -> int:
    """The winner takes its trials' validation as it stands; only other settings need their own."""
    inner = 2 if method.leave_one_out else max(int(method.validation), 1)
    if not method.model:
        return method.evaluations
    members = min(method.evaluations, _USUAL_MEMBERS) if method.blend else method.ensemble
    validated = method.keep_defaults if method.optimiser else method.validates_winner
    return (method.evaluations + validated) * inner + members + method.keep_defaults


class Sampler:
    """Times a few calls on the study's own workers."""

    def __init__(self, prepared: Prepared, workers: Workers) -> None:
        self.prepared, self.workers, self.found = prepared, workers, Estimate()
        self.tables = _stand_in_tables(prepared, workers, self.found)

    def timed(self, *call: Any, warm: bool) -> tuple[float, Any]:
        """The seconds of one call, and what it returned."""
        return self.workers.submit_limited(SECONDS_A_SAMPLE, _time, warm, *call).result()

    def seconds_a_trial(self, method: Method, *scorer: Any, warm: bool) -> float:
        """`scorer` is a worker's function and its first arguments; a trial's follow them."""
        settings: list[dict[str, Any]] = [{}]
        if method.optimiser:
            blind = replace(method, optimiser={"name": "random"}, revision=1)
            trials = open_search(replace(blind, start=[], pruner=None, patience=None), seed=0).ask()
            settings = [trial.params for trial in trials if trial.outcome is None][:_SAMPLED_TRIALS]
        timings = [self.timed(*scorer, params, None, warm=warm) for params in settings]
        outcomes = [outcome for _, (outcome, _) in timings]
        if outcomes and all(outcome.status == "failed" for outcome in outcomes):
            fault = f"{method.name}: every sampled trial failed: {outcomes[0].reason}"
            self.found.faults.append(fault)
        return sum(seconds for seconds, _ in timings) / max(len(timings), 1)


def _stand_in_tables(
    prepared: Prepared, workers: Workers, found: Estimate
) -> dict[str, np.ndarray]:
    """Tables of the real size, made of a few real rows with noise, so that this stays quick."""
    dataset, all_inputs = prepared.dataset, prepared.plan.inputs.values()
    if dataset is None:
        return {}
    if dataset.table is not None:
        return {inputs.key: dataset.table for inputs in all_inputs}
    rng = np.random.default_rng(0)
    sample = [dataset.items[row] for row in rng.permutation(len(dataset.items))[:_SAMPLED_ITEMS]]
    wanted = {
        (features.key(), sound): features
        for inputs in all_inputs
        for features in inputs.sets
        for sound in inputs.sounds
    }

    def seconds_of(features: FeatureSet, sound: str, clips_timed: int = 8) -> float:
        clips = [item.clips[sound] for item in sample[:clips_timed] if sound in item.clips]
        calls = [(clip.path.read_bytes(), [(0, clip.start, clip.end)]) for clip in clips]
        seconds = workers.submit(_time_extraction, WithSources([features]), calls).result()
        return seconds * len(dataset.items)

    found.extraction += sum(seconds_of(features, sound) for (_, sound), features in wanted.items())
    _add_front_ends(prepared, seconds_of, {key for key, _ in wanted}, found)
    tables = {}
    for key, rows in extract(sample, all_inputs, workers, lambda *_: None).tables.items():
        if len(rows):
            table = rows[rng.integers(len(rows), size=len(dataset.items))]
            tables[key] = (
                table + rng.standard_normal(table.shape, np.float32) * rows.std(axis=0) / 2
            )
    return tables


def _add_front_ends(
    prepared: Prepared, seconds_of: Callable[..., float], counted: set[str], found: Estimate
) -> None:
    """What the searches may go on to extract. Those in `counted` are in the estimate already."""
    from optiresp.study.plan._front_ends import distinct_sets, front_ends

    methods = [method for method in prepared.plan.methods if method.searches_front_end]
    if not methods:
        return
    sets = {key: each for method in methods for key, each in distinct_sets(method).items()}
    ends = {repr(params) for method in methods for params in front_ends(method)}
    sounds = dict.fromkeys(sound for method in methods for sound in method.sounds)
    timed = np.random.default_rng(0).permutation(list(sets))[:_TIMED_SETS]
    each = np.mean([sum(seconds_of(sets[key], sound, 4) for sound in sounds) for key in timed])
    trials = sum(m.evaluations * (m.folds * prepared.file.study.repeats + 1) for m in methods)
    found.extraction += float(each) * min(len(sets.keys() - counted), trials)
    found.remarks.append(
        f"Front ends: up to {len(ends):,}. Each is extracted once, when a trial first wants it; "
        f"all of them would take about {duration(max(float(each) * len(sets), 1))} of one core."
    )


def _time_extraction(sets: list[Any], calls: list[tuple[bytes, Any]]) -> float:
    for first in calls[:1]:
        extract_recording(sets, *first)  # pays for imports and compilation
    started = perf_counter()
    for call in calls:
        extract_recording(sets, *call)
    return (perf_counter() - started) / max(len(calls), 1)


def _time(warm: bool, function: Any, *arguments: Any) -> tuple[float, Any]:
    """With `warm`, a first call pays for compilation, which a study does only once."""
    for _ in range(2 if warm else 1):
        restart_clock()
        started = perf_counter()
        # What is true of a shortened search, such as that it ends too soon, is not of the study.
        with warnings.catch_warnings(action="ignore", category=OptirespWarning):
            returned = function(*arguments)
    return perf_counter() - started, returned
