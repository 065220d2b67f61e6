"""A method's search space and starting points, checked by opening the search before any work."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from optiresp.search import Space
from optiresp.search._spaces.space_check import check_choices, refuse_bare_pairs
from optiresp.study.file.loading import StudyFile
from optiresp.study.method import Method
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.searches import open_search

_RESERVED_VARIABLES = {"method", "repeat", "fold", "number", "status", "value", "seconds", "reason"}


def with_search(
    file: StudyFile,
    draft: Draft,
    method: Method,
    default: dict[str, Any] | None,
    notice: Callable[[str], None],
    added: dict[str, Any] | None = None,
    classes: Sequence[str] = (),
) -> Method:
    """`default` is the model's own space, if there is a model. `added` joins whatever is given."""
    method = replace(method, space=_space(file, draft, default, added or {}))
    method = replace(method, start=_start(method, notice))
    method = replace(method, evaluations=check_search(file, draft, method))
    if method.model:
        _check_variables(file, draft, method, classes)
    elif any("None" in variable.get("values", ()) for variable in method.space.values()):
        notice("`None` is text in YAML, and reaches your function as text. For None, write null.")
    return method


def check_search(file: StudyFile, draft: Draft, method: Method) -> int:
    """The search's budget. Each setting goes on top of the last, so a refusal has the right key."""
    bare = replace(method, start=[], constraints=[], patience=None, pruner=None)
    for key in ("optimiser", "start", "constraints", "patience", "pruner"):
        if getattr(method, key):
            bare = replace(bare, **{key: getattr(method, key)})
            with file.blaming(*draft.origin(key)):
                search = open_search(bare, seed=0)
    return int(search.evaluations)


def _space(
    file: StudyFile, draft: Draft, default: dict[str, Any] | None, added: dict[str, Any]
) -> dict[str, Any]:
    given = draft.entry.space
    as_written = isinstance(given, list) and not draft.space_is_rewritten
    space: dict[str, Any] = {}
    for place, piece in enumerate(given if isinstance(given, list) else [given]):
        path = (*draft.origin("space"), *([place] if as_written else []))
        if piece == "default" and default is not None:
            space |= default
        elif isinstance(piece, dict):
            space |= piece
            if piece:
                with file.blaming(*path):
                    refuse_bare_pairs(piece)
                    Space(added | space)
        else:
            cause = "give the variables to tune, such as rate: {type: float, low: 0, high: 1}."
            raise file.document.error(path, cause)
    space |= {name: variable for name, variable in added.items() if name not in space}
    if not space:
        cause = "there is nothing to tune. Give variables here, or name no optimiser."
        raise file.document.error(draft.origin("space"), cause)
    for name in _RESERVED_VARIABLES & set(space):
        cause = f"trials.csv has a column '{name}' of its own. Rename the variable."
        raise file.document.error((*draft.origin("space"), name), cause)
    with file.blaming(*draft.origin("space")):
        return dict(Space(space).to_spec())


def _start(method: Method, notice: Callable[[str], None]) -> list[dict[str, Any]]:
    """Weights of sets that are absent, as they are from a ready table, are passed over."""
    if not method.model or "sets" not in method.model:
        return method.start
    given = dict.fromkeys(key for point in method.start for key in point)
    absent = [key for key in given if key.startswith("weight_") and key not in method.space]
    if absent:
        notice(f"These are not variables here, so `start` skips them: {', '.join(absent)}.")
    return [{key: point[key] for key in point if key not in absent} for point in method.start]


def _check_variables(file: StudyFile, draft: Draft, method: Method, classes: Sequence[str]) -> None:
    """Build the model at some points of the space, so that a mistyped variable shows now."""
    from optiresp.study.fitting.class_weights import key_weights_by_position
    from optiresp.study.fitting.pipeline import build_pipeline

    def build(params: dict[str, Any]) -> None:
        estimator = build_pipeline(method, params, rank=1, seed=0)[-1]
        if classes:
            key_weights_by_position(estimator, classes)

    with file.blaming(*draft.origin("space")):
        check_choices(Space(method.space), build)
