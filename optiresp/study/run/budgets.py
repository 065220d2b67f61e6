"""A study whose `evaluations` has changed: its searches are opened again, and keep their trials."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from optiresp.errors import InputError
from optiresp.search import Search
from optiresp.study._traits import TRAITS
from optiresp.study.method import Method
from optiresp.study.plan.searches import open_search
from optiresp.study.record.journal import Journal, RunKey
from optiresp.study.record.replay import StoredSearch, cannot_lower, stages_after
from optiresp.study.record.stored import StoredStudy
from optiresp.study.run.jobs import search_seed
from optiresp.study.run.tuning import cannot_resume


def follow_budgets(old: StoredStudy, new: StoredStudy, journal: Journal, folder: Path) -> list[str]:
    """Give `new`'s methods their stages, and reopen their runs. Returns what to tell the user."""
    budgets = {method.name: method.evaluations for method in [*old.retired, *old.methods]}
    worked = {key.method for key, run in journal.runs.items() if run.has_worked}
    keeps_trials = TRAITS[new.kind].keeps_every_trial
    # Every method is settled before the journal is touched, so that a refusal alters nothing.
    changed = {
        method.name: _with_stages(method, was, new, journal, folder)
        for method in new.methods
        if method.name in worked
        and (was := budgets.get(method.name, method.evaluations)) != method.evaluations
    }
    new.methods = [changed.get(method.name, method) for method in new.methods]
    borrowers = {each.name for each in [*new.methods, *new.retired] if each.search_of in changed}
    for key, run in list(journal.runs.items()):
        if key.method in changed and not (keeps_trials and run.has_worked):
            journal.discard_run(key)
        elif (key.method in changed or key.method in borrowers) and run.result is not None:
            journal.reopen_run(key)
    how = (
        "Finished trials are kept."
        if keeps_trials
        else "A benchmark keeps only each run's improvements, so its runs are made again."
    )
    changes = (f"{budgets[name]:,} to {each.evaluations:,}" for name, each in changed.items())
    if any(method.restarts for method in changed.values()):
        how += " An optimiser with a schedule begins a further stage, from what it has found."
    return [f"The budget goes from {change}. {how}" for change in dict.fromkeys(changes)]


def _with_stages(
    method: Method, was: int, study: StoredStudy, journal: Journal, folder: Path
) -> Method:
    runs = {k: run for k, run in journal.runs.items() if k.method == method.name and run.has_worked}

    def opened(key: RunKey, stages: list[int]) -> Search:
        seed = search_seed(study.settings["seed"], key)
        return open_search(replace(method, stages=stages), seed=seed)

    searches = [StoredSearch(partial(opened, k), run.trials) for k, run in runs.items()]
    stages: list[int] | None = [] if method.evaluations > was else None
    if TRAITS[study.kind].keeps_every_trial:
        stages = stages_after(method.stages, was, method.evaluations, searches)
    if stages is not None:
        return replace(method, stages=stages, earlier_budgets=[*method.earlier_budgets, was])
    if method.evaluations > was:
        raise cannot_resume(method.name, "other trials")
    raise InputError(
        f"'{folder}' holds finished work of {method.name}, for which "
        f"{cannot_lower(was, method.evaluations)}, give another folder with --out, "
        "or add --fresh to move it aside and start again."
    )
