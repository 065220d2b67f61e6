"""The variables by which a search weighs a method's features, or switches them off."""

from dataclasses import replace
from typing import Any

from optiresp.search._spaces.variables import MOST_VARIABLES
from optiresp.search.optimisers import get_optimiser
from optiresp.study.method import Method
from optiresp.study.plan._planning import Planning
from optiresp.study.plan.expansion import Draft
from optiresp.study.plan.families import band_families, column_families
from optiresp.study.plan.spaces import with_search

_WEIGHT = {"type": "float", "low": 0.25, "high": 4.0, "log": True}
_OF_ALL = {
    "weight_power": {"type": "float", "low": 0.0, "high": 0.7},
    "weight_scale": {"type": "float", "low": 0.2, "high": 1.5, "log": True},
}
_SWITCH = {"type": "int", "low": 0, "high": 1}


def with_tuning(planner: Planning, draft: Draft, method: Method, default: dict[str, Any]) -> Method:
    """`default` is the model's own space."""
    added: dict[str, Any] = {}
    if method.weigh != "none" or method.subset:
        if planner.dataset is None:
            # The variables are named after columns, which depend on the data and its sounds.
            # Until it is read, those that all data has stand in for the space.
            return replace(method, space=dict(_OF_ALL))
        method = replace(method, weighing={"groups": _groups(planner, draft, method)})
        added = _variables(planner, draft, method, default)
    if method.metrics[1:] == ["columns"]:
        with planner.file.blaming(*draft.origin("optimiser")):
            optimiser = get_optimiser(method.optimiser, population=method.population)
        if not optimiser.several_objectives:
            method = _with_one_objective(method, draft.entry.column_cost)
    classes = planner.dataset.classes if planner.dataset else ()
    return with_search(planner.file, draft, method, default, planner.notice, added, classes)


def neutral(method: Method) -> dict[str, Any]:
    """The values of the weights and switches at which the model is the unweighted one."""
    groups = dict.fromkeys(method.weighing.get("groups", ()))
    values: dict[str, Any] = {"weight_power": 0.0, "weight_scale": 1.0} if groups else {}
    values |= {f"weight_of_{group}": 1.0 for group in groups}
    values |= {f"keep_{group}": 1 for group in groups}
    return {name: value for name, value in values.items() if name in method.space}


def _groups(planner: Planning, draft: Draft, method: Method) -> list[str]:
    """For each column or band, the name of the variables that it follows."""
    inputs, by_family = planner.plan.inputs[method.name], method.weigh == "families"
    if inputs.flat and any(len(features.shape) > 1 for features in inputs.sets):
        raise planner.file.document.error(
            draft.origin("subset" if method.weigh == "none" else "weigh"),
            "a model that chooses among feature sets cannot weigh or switch the bands of frames. "
            "Give it only sets of columns, or give the frames a method of their own.",
        )
    if inputs.rank > 1:
        return band_families(len(inputs.bands)) if by_family else inputs.bands
    kept = inputs.kept(method.columns)
    columns = list(inputs.columns if kept is None else (inputs.columns[at] for at in kept))
    groups = column_families(columns) if by_family else columns
    if by_family and len(set(groups)) == len(columns):
        planner.notice("The columns' names show no families, so each column is one.")
    return groups


def _variables(
    planner: Planning, draft: Draft, method: Method, default: dict[str, Any]
) -> dict[str, Any]:
    from optiresp.models.any_family import _estimators_of
    from optiresp.models.weighting import ignores_weights

    assert method.model is not None
    name, groups = method.model["name"], dict.fromkeys(method.weighing["groups"])
    variables: dict[str, Any] = {}
    if method.weigh != "none":
        parts = method.choices.get("model", {name: method.model}).values()
        if not all(ignores_weights(model) for part in parts for model in _estimators_of(part)):
            variables = {f"weight_of_{group}": _WEIGHT for group in groups} | _OF_ALL
        else:
            cause = (
                f"the model '{name}' predicts the same at any scale of a column, "
                "so weights cannot affect it"
            )
            remedy = "" if method.subset else " Use `subset: true`, which works for every model."
            if not (method.subset or default or draft.entry.space != "default"):
                raise planner.file.document.error(draft.origin("weigh"), f"{cause}.{remedy}")
            planner.notice(f"No weights are tuned: {cause}.{remedy}")
    if method.subset:
        variables |= {f"keep_{group}": _SWITCH for group in groups}
    if len(variables) > MOST_VARIABLES:
        raise planner.file.document.error(
            draft.origin("subset" if method.subset else "weigh"),
            f"this makes {len(variables):,} weights and switches, and a search takes at most "
            f"{MOST_VARIABLES:,}. Use `weigh: families`, or keep fewer columns with `columns`.",
        )
    if len(variables) > method.evaluations and method.weigh != "families":
        planner.notice(
            f"{len(variables):,} weights and switches are too many to learn from "
            f"{method.evaluations:,} evaluations. Raise `evaluations`, or use `weigh: families`."
        )
    return variables


def _with_one_objective(method: Method, cost: float) -> Method:
    label = f"{method.objectives[0]} + {cost:g} * share of columns"
    weighing = method.weighing | {"column_cost": cost}
    return replace(method, weighing=weighing, objectives=[label], directions=["minimise"])
