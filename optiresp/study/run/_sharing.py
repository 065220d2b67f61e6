"""Calls that give the same answer whichever method makes them, and so are made once in a fold.

Rival optimisers draw the same first trials, and NAME-single refits a member of NAME.
"""

import json
from dataclasses import dataclass, fields
from typing import Any

from optiresp.study._method_parts import PipelinePart, ProtocolPart, WinnerPart
from optiresp.study.method import Method
from optiresp.study.run.tuning import Call

# Rivals soon part ways, and each answer that is kept holds memory until its fold ends.
FIRST_TRIALS = 100


@dataclass(frozen=True)
class SharedCall(Call):
    """Within one fold of one repeat, calls with equal keys have equal answers."""

    key: tuple[Any, ...] = ()


def what_decides_a_fit(method: Method) -> str:
    """Besides the table, the fold and the candidate's variables."""
    front_ends = method.searches_front_end and method.space
    rows = (method.splits, method.shortcuts)
    # The user's own model may not follow its seed, and then each search must have its own luck.
    models = [method.model or {}, *method.choices.get("model", {}).values()]
    own = any(":" in model.get("name", "") for model in models)
    search = own and (method.search_of or method.name)
    return _text(method, [PipelinePart], method.covariates_only, front_ends, rows, search)


def what_decides_a_trial(method: Method) -> str:
    """Likewise. With a pruner, the search's other trials would count too."""
    limits = (method.directions, method.trial_timeout)
    return _text(method, [ProtocolPart, WinnerPart], what_decides_a_fit(method), limits)


def _text(method: Method, parts: list[Any], *more: Any) -> str:
    values = [getattr(method, field.name) for part in parts for field in fields(part)]
    return json.dumps([values, *more], default=repr)
