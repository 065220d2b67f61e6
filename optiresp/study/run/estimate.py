"""How long a study will take, from a sample of its work."""

import json
from dataclasses import replace
from math import prod

import numpy as np

from optiresp._support.registry import WithSources
from optiresp.study._traits import TRAITS
from optiresp.study.executors import CallTimedOut, WorkerDied, Workers
from optiresp.study.fitting.calls import call_objective, solve_problem
from optiresp.study.method import Method
from optiresp.study.plan.preparation import Prepared
from optiresp.study.run._sampling import SECONDS_A_SAMPLE, Estimate, Sampler, fits_a_run

_SAMPLED_EVALUATIONS = (60, 10_000)
_BRIEF = 0.03  # seconds: so short a run is mostly its start, and a longer one is timed


def estimate(prepared: Prepared, workers: Workers) -> Estimate:
    sampler, kind = Sampler(prepared, workers), TRAITS[prepared.plan.kind]
    found, costs = sampler.found, dict[str, float]()
    study, export = prepared.file.study, 0.0
    for method in prepared.plan.methods:
        # Methods that differ only in their columns or their splits cost about the same.
        costly = method.model or method.objective or method.optimiser
        key = json.dumps(
            [costly, method.choices, method.features, method.validation, bool(method.optimiser)]
        )
        if key not in costs:
            try:
                costs[key] = _seconds_a_fit(sampler, method)
            except (CallTimedOut, WorkerDied):
                costs[key], found.at_least = SECONDS_A_SAMPLE, True
        a_run = costs[key] * fits_a_run(method)
        if prepared.plan.problems:
            a_run = costs[key] * prepared.plan.evaluations(method) / method.folds
        found.evaluation += a_run * method.folds * study.repeats
        if kind.has_data and study.export and not (method.leaks or method.search_of):
            export = max(export, a_run)  # Which method will win is not known.
    found.evaluation += export
    return found


def _seconds_a_fit(sampler: Sampler, method: Method) -> float:
    """The time of one evaluation, from a few that are really made."""
    dataset, plan = sampler.prepared.dataset, sampler.prepared.plan
    if plan.kind == "benchmark":
        for most in _SAMPLED_EVALUATIONS:
            count = min(method.evaluations_on(plan.problems[0]), most)
            short = WithSources(replace(method, evaluations=count, by_dimension=""))
            seconds = sampler.timed(solve_problem, short, plan.problems[0], 0, warm=True)[0]
            if seconds > _BRIEF:
                break
        return seconds / count
    if dataset is None:
        return sampler.seconds_a_trial(method, call_objective, WithSources(method), warm=False)
    from optiresp.study.plan._front_ends import front_ends, inputs_of, place_of, side_by_side
    from optiresp.study.plan.protocol import Protocol
    from optiresp.study.run.growth import seconds_a_fit

    inputs = plan.inputs[method.name]
    if inputs.key not in sampler.tables:
        sampler.found.faults.append(f"{method.name}: none of the sampled items gives features")
        return 0.0
    table = sampler.tables[inputs.key]
    if method.searches_front_end:
        # Trials are timed on the widest front end, with noise in place of its values.
        widest = max(
            (inputs_of(method, params) for params in front_ends(method)),
            key=lambda each: sum(prod(features.shape) for features in each.sets),
        )
        shape = place_of(widest, side_by_side([widest]), ()).positions.shape
        table = np.random.default_rng(0).standard_normal((len(table), *shape), np.float32)
    fold = Protocol(dataset, 0).fold(replace(method, leave_one_out=False), inputs, table, 0, 0)
    return seconds_a_fit(sampler, fold)
