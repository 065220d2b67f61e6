"""A study whose `evaluations` has changed: its searches are opened again, and keep their trials."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from optiresp.errors import InputError
from optiresp.search import Search
from optiresp.study.method import Method
from optiresp.study.plan.searches import open_search
from optiresp.study.record.journal import Journal, RunKey
from optiresp.study.record.replay import StoredSearch, cannot_lower, stages_after
from optiresp.study.record.stored import StoredStudy
from optiresp.study.run.jobs import search_seed
from optiresp.study.run.tuning import cannot_resume


def follow_budgets(old: StoredStudy, new: StoredStudy, journal: Journal, folder: Path) -> list[str]:
    """Give `new`'s methods their stages, and reopen their runs. Returns what to tell the user."""
    stored = {each.filed_as or each.name: each.evaluations for each in [*old.retired, *old.methods]}
    budgets = {each.name: stored.get(each.filed_as or each.name, 0) for each in new.methods}
    worked = {key.method for key, run in journal.runs.items() if run.has_worked}
    # Every method is settled before the journal is touched, so that a refusal alters nothing.
    changed = {
        method.name: _with_stages(method, budgets[method.name], new, journal, folder)
        for method in new.methods
        if method.name in worked and budgets[method.name] not in (0, method.evaluations)
    }
    new.methods = [changed.get(method.name, method) for method in new.methods]
    borrowers = {each.name for each in new.methods if each.search_of in changed}
    # A borrower that is away cannot be reopened, so it must not be matched when it returns.
    new.retired = [
        replace(each, search_of=f"{each.search_of}, at another budget")
        if each.search_of in changed
        else each
        for each in new.retired
    ]
    for key, run in list(journal.runs.items()):
        if (key.method in changed or key.method in borrowers) and run.result is not None:
            journal.reopen_run(key)
    how = "Finished trials are kept."
    if any(method.restarts for method in changed.values()):
        how += " An optimiser with a schedule begins a further stage, from what it has found."
    changes = (f"{budgets[name]:,} to {each.evaluations:,}" for name, each in changed.items())
    return [f"The budget goes from {change}. {how}" for change in dict.fromkeys(changes)]


def _with_stages(
    method: Method, was: int, study: StoredStudy, journal: Journal, folder: Path
) -> Method:
    runs = {k: run for k, run in journal.runs.items() if k.method == method.name and run.has_worked}

    def opened(key: RunKey, stages: list[int]) -> Search:
        seed = search_seed(study.settings["seed"], key._replace(method=method.seeded_by))
        return open_search(replace(method, stages=stages), seed=seed)

    searches = [StoredSearch(partial(opened, k), run.trials) for k, run in runs.items()]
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
