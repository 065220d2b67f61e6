"""`optiresp check`: everything that a run would refuse, and what it would cost."""

from optiresp.data import describe
from optiresp.errors import OptirespError
from optiresp.study.executors import open_workers
from optiresp.study.file.loading import load_study
from optiresp.study.plan.planner import make_plan
from optiresp.study.plan.preparation import load_data
from optiresp.study.progress import duration, showing_progress
from optiresp.study.run.estimate import estimate


def check_study(
    study: str, *, data: str | None, settings: list[str], workers: int | None, quick: bool
) -> None:
    with showing_progress() as progress, open_workers(workers=workers) as pool:
        file = load_study(study, data_source=data, settings=settings, quick=quick)
        prepared = load_data(file, make_plan(file), progress, workers)
        if prepared.dataset is not None:
            print(describe(prepared.dataset.summary(), short=True), end="\n\n")
        for notice in prepared.plan.notices:
            progress.notice(notice)
        methods, repeats = prepared.plan.methods, file.study.repeats
        names = ", ".join(method.name for method in methods[:12]) + (
            ", ..." if methods[12:] else ""
        )
        runs = repeats * sum(method.folds for method in methods)
        trials = repeats * sum(method.folds * method.evaluations for method in methods)
        print(f"{file.document.name} is valid.")
        print(f"Methods ({len(methods)}): {names}")
        print(f"Runs: {runs:,}. Evaluations: {trials:,}.", flush=True)
        progress.say("Timing a sample of the work...")
        found, cores = estimate(prepared, pool), pool.capacity
    if found.faults:
        raise OptirespError("\n".join(found.faults))
    about = "at least" if found.at_least else "about"
    time = f"Estimated time with {cores} worker{'s' * (cores > 1)}: "
    time += f"{about} {duration(max(found.evaluation / cores, 1))}"
    if found.extraction:
        time += f", after {duration(max(found.extraction / cores, 1))} for features not yet cached"
    print(f"{time}.")
