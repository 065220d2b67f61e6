"""The variables by which a search weighs a method's features, or switches them off."""

from typing import Any

from optiresp.study.method import Method
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.planner import Planner
from optiresp.study.plan.spaces import with_search


def with_tuning(planner: Planner, draft: Draft, method: Method, default: dict[str, Any]) -> Method:
    """`default` is the model's own space."""
    return with_search(planner.file, draft, method, default, planner.notice)
