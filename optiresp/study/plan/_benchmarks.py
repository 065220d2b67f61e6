"""Planning a study of optimisers on test problems. Each problem takes the place of a fold."""

from dataclasses import replace

from optiresp.study.method import Method
from optiresp.study.plan._planning import Planning
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.spaces import check_search

_ANY_SPACE = {name: {"type": "float", "low": -1.0, "high": 1.0} for name in "xy"}


def find_problems(planner: Planning) -> None:
    from optiresp.search.problems import list_problems

    with planner.file.blaming("problems"):
        planner.plan.problems = list_problems(planner.file.study.problems)


def resolve_benchmark(planner: Planning, draft: Draft, method: Method) -> Method:
    method = replace(method, objectives=["error"], folds=len(planner.plan.problems))
    check_search(planner.file, draft, replace(method, space=_ANY_SPACE))
    return method
