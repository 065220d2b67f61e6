"""A study names classes by their labels, and its models see them as 0, 1, 2..."""

from collections.abc import Sequence
from typing import Any

from optiresp.errors import InputError, suggest
from optiresp.models._steps import ABOUT_CLASS_1, ClassesSwapped


def key_weights_by_position(estimator: Any, classes: Sequence[str]) -> None:
    """Rewrite every `class_weight` of the estimator, those of its parts included."""
    for name, value in estimator.get_params().items():
        if _holds_weights(name, value):
            estimator.set_params(**{name: _recoded(name, value, list(classes))})


def _about_class_1(estimator: Any) -> bool:
    """Whether it has a setting, such as scale_pos_weight, that takes class 1 for the positive."""
    return any(
        key.rpartition("__")[2] in ABOUT_CLASS_1 and value is not None
        for key, value in estimator.get_params().items()
    )


def _for_classes(estimator: Any, classes: Sequence[str], positive: str | None) -> Any:
    """The estimator, such that each of its settings means the class that the study means."""
    swapped = len(classes) == 2 and classes[0] == positive and _about_class_1(estimator)
    key_weights_by_position(estimator, classes[::-1] if swapped else classes)
    return ClassesSwapped(estimator) if swapped else estimator


def _holds_weights(name: Any, value: Any) -> bool:
    if isinstance(value, dict):
        inner = (_holds_weights(*entry) for entry in value.items())
        return str(name).endswith("class_weight") or any(inner)
    return isinstance(value, list) and any(_holds_weights("", each) for each in value)


def _recoded(name: Any, value: Any, classes: list[str]) -> Any:
    if not _holds_weights(name, value):
        return value
    if isinstance(value, list):
        return [_recoded("", each, classes) for each in value]
    if not str(name).endswith("class_weight"):
        return {key: _recoded(key, each, classes) for key, each in value.items()}
    by_label = {str(key): weight for key, weight in value.items()}
    strangers = [key for key in value if str(key) not in classes]
    # Python code, which cannot know the labels, may give positions already.
    if strangers and all(isinstance(key, int) and 0 <= key < len(classes) for key in value):
        by_label = {classes[key]: weight for key, weight in value.items()}
    elif strangers:
        raise InputError(
            f"class_weight names '{strangers[0]}', which is not a class of the data. "
            + suggest(strangers[0], classes)
        )
    return {place: by_label.get(label, 1.0) for place, label in enumerate(classes)}
