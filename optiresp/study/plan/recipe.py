"""`recipe: careful`: values for the keys of the search and of the winner that a study leaves out.

docs/tuning.md gives the evidence. A method records the values, and not the recipe's name.
"""

from dataclasses import replace
from math import inf, prod
from typing import Any

from optiresp.search import Choice, Space
from optiresp.study.file.schema import MethodEntry
from optiresp.study.method import Method
from optiresp.study.plan._autotune import autotune_keys, with_trusted
from optiresp.study.plan._planning import Planning
from optiresp.study.plan.expansion import Draft

# From this many items, three inner folds tell trials apart well enough, and cost half of five.
_MANY_ITEMS = 1000
_MOST_MEMBERS = 6
_NONE = (None, "None", "none", [None])
# Calibrated probabilities are cut where they serve these metrics best.
_SERVED_BY_LIKELIEST = {"accuracy", "auc", "average_precision", "brier", "log_loss"}
_SERVED_BY_THRESHOLD = {"balanced_accuracy", "f1", "mcc", "score", "icbhi_score"}


def following_recipe(planner: Planning, draft: Draft) -> Draft:
    """An untuned method stays the plain model: it takes only the metric that it is judged by."""
    entry, dataset = draft.entry, planner.dataset
    if entry.recipe == "none":
        return draft
    given = _given(planner, draft)
    if entry.recipe == "autotune":
        found = autotune_keys(planner, draft)
        update = {key: value for key, value in found.items() if key not in given}
        return replace(draft, entry=entry.model_copy(update=update))
    many = dataset is not None and len(dataset.items) >= _MANY_ITEMS
    values: dict[str, Any] = {"metric": ["auc"], "validation": 3 if many else 5}
    if entry.optimiser:
        values |= {"revised_space": True, "diverse": not entry.metric[1:]}
        values |= {"keep_defaults": not (entry.metric[1:] or entry.constraints)}
        values |= {} if "metric" in given else {"tune_by": "brier"}
        values |= _decision(entry, two_classes=dataset is None or len(dataset.classes) == 2)
    update = {key: value for key, value in values.items() if key not in given}
    return replace(draft, entry=entry.model_copy(update=update))


def with_ensemble(planner: Planning, draft: Draft, method: Method) -> Method:
    """At most a third of the settings that can be tried. With several objectives, just one."""
    if method.blend:
        return with_trusted(planner, draft, method)
    if (
        draft.entry.recipe != "careful"
        or "ensemble" in _given(planner, draft)
        or method.metrics[1:]
    ):
        return method
    if not method.space:  # Feature weights wait for the data.
        return method
    settings = prod(
        float(len(scalar.values) if isinstance(scalar, Choice) else scalar.levels or inf)
        for scalar in Space(method.space).scalars.values()
    )
    third = int(min(method.evaluations, settings)) // 3
    return replace(method, ensemble=min(max(third, 1), _MOST_MEMBERS))


def _given(planner: Planning, draft: Draft) -> set[str]:
    return planner.file.study.model_fields_set | set(draft.origins)


def _decision(entry: MethodEntry, *, two_classes: bool) -> dict[str, Any]:
    metric = entry.metric[0]
    if metric in _SERVED_BY_THRESHOLD and two_classes:
        return {"calibrate": True, "threshold": metric}
    # Calibration would undo a tilt towards the rare classes that the study asks for.
    tilted = entry.smote or _weighs_classes([entry.model, entry.space])
    return {"calibrate": metric in _SERVED_BY_LIKELIEST and not tilted}


def _weighs_classes(value: Any) -> bool:
    if isinstance(value, dict):
        own = (
            str(key).endswith("class_weight") and each not in _NONE for key, each in value.items()
        )
        return any(own) or _weighs_classes(list(value.values()))
    return isinstance(value, list) and any(map(_weighs_classes, value))
