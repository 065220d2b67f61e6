"""Planning a study of optimisers on test problems. Each problem takes the place of a fold."""

from dataclasses import replace

from optiresp._support.budgets import Budget, evaluations_at
from optiresp.errors import InputError, suggest
from optiresp.search.optimisers.adapted._of_minionpy import SIZE, is_minionpy
from optiresp.study.file.schema import MAX_EVALUATIONS
from optiresp.study.file.views import _PROBLEM_AXES, View, _is_picked, _label_of_problem
from optiresp.study.method import Method
from optiresp.study.plan._planning import Planning
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.spaces import check_search

_ANY_SPACE = {name: {"type": "float", "low": -1.0, "high": 1.0} for name in "xy"}


def find_problems(planner: Planning) -> None:
    from optiresp.search.problems import list_problems

    with planner.file.blaming("problems"):
        planner.plan.problems = list_problems(planner.file.study.problems)
    for section in ("tables", "figures"):
        for place, view in enumerate(getattr(planner.file.study, section)):
            with planner.file.blaming(section, place, "where"):
                _check_where(view, planner)


def resolve_benchmark(planner: Planning, draft: Draft, method: Method) -> Method:
    method = replace(method, objectives=["error"], folds=len(planner.plan.problems))
    budgets = [budget := draft.entry.evaluations]
    if isinstance(budget, Budget):
        method = replace(method, evaluations=int(budget), by_dimension=budget.rule)
        with planner.file.blaming(*draft.origin("evaluations")):
            budgets = [_budget_in(budget.rule, each["dimension"]) for each in planner.plan.problems]
    check_search(planner.file, draft, replace(method, space=_ANY_SPACE, evaluations=min(budgets)))
    part = method.optimiser or {}
    shared = "population" in planner.file.study.model_fields_set
    if shared and is_minionpy(part["name"]) and SIZE not in part:
        planner.notice(
            "minionpy's algorithms size their own populations, as part of their design, so the "
            "study's `population` is not theirs. To overrule one, give it its own."
        )
    return method


def _budget_in(rule: str, dimension: int) -> int:
    try:
        budget = evaluations_at(rule, dimension)
    except (ArithmeticError, TypeError):
        budget = 0
    if not 1 <= budget <= MAX_EVALUATIONS:
        raise InputError(
            f"the study has a problem of {dimension} dimensions, for which this must give from 1 "
            f"to {MAX_EVALUATIONS:,} evaluations."
        )
    return budget


def _check_where(view: View, planner: Planning) -> None:
    problems = planner.plan.problems
    of_methods = {key.rpartition(".")[2] for m in planner.file.study.methods for key in m.each}
    where = {a: v for a, v in view.where.items() if a in _PROBLEM_AXES and a not in of_methods}
    for axis, labels in where.items():
        for label in labels:
            # A quick run may well have fewer problems than its views name.
            if not (planner.file.quick or any(_is_picked(p, {axis: [label]}) for p in problems)):
                known = {_label_of_problem(problem, axis) for problem in problems}
                raise InputError(f"no problem has the {axis} '{label}'. {suggest(label, known)}")
    if not any(_is_picked(problem, where) for problem in problems):
        if not planner.file.quick:
            raise InputError("no problem has all of these labels.")
        planner.notice(f"Left out, because this quick run has none of its problems: {view.name}.")
