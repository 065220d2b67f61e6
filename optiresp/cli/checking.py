"""`optiresp check`: everything that a run would refuse, and what it would cost."""

from optiresp.cli._networks import check_networks
from optiresp.errors import OptirespError
from optiresp.study.executors import open_workers
from optiresp.study.file.loading import load_study
from optiresp.study.plan.parts import load_sets, plan_sets
from optiresp.study.progress import duration, showing_progress
from optiresp.study.run.estimate import estimate


def check_study(
    study: str, *, data: str | None, settings: list[str], workers: int | None, quick: bool
) -> None:
    with showing_progress() as progress, open_workers(workers=workers) as pool:
        file = load_study(study, data_source=data, settings=settings, quick=quick)
        sets = load_sets(plan_sets(file), progress, workers)
        parts = [part for each in sets for part in (each, *each.tested_on)]
        for prepared in parts:
            if prepared.dataset is not None:
                print(prepared.described(), end="\n\n")
            for notice in [*prepared.plan.notices, *check_networks(prepared, pool)]:
                progress.notice(notice)
        methods = [method for prepared in parts for method in prepared.plan.methods]
        names = list(dict.fromkeys(method.name for method in methods))
        runs = file.study.repeats * sum(method.folds for method in methods)
        trials = file.study.repeats * sum(
            part.plan.evaluations(m) for part in parts for m in part.plan.methods
        )
        print(f"{file.document.name} is valid.")
        print(f"Methods ({len(names)}): {', '.join(names[:12])}{', ...' if names[12:] else ''}")
        print(f"Runs: {runs:,}. Evaluations: {trials:,}.", flush=True)
        progress.say("Timing a sample of the work...")
        found, cores = [estimate(prepared, pool) for prepared in parts], pool.capacity
    if faults := [fault for each in found for fault in each.faults]:
        raise OptirespError("\n".join(faults))
    for remark in (remark for each in found for remark in each.remarks):
        print(remark)
    about = "at least" if any(each.at_least for each in found) else "about"
    time = f"Estimated time with {cores} worker{'s' * (cores > 1)}: "
    time += f"{about} {duration(max(sum(each.evaluation for each in found) / cores, 1))}"
    if extraction := sum(each.extraction for each in found):
        time += f", after {duration(max(extraction / cores, 1))} for features not yet cached"
    print(f"{time}.")
    for warning in dict.fromkeys(warning for each in found for warning in each.warnings):
        print(f"Warning: {warning}")
