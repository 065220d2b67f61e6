"""The options of `load`: what each accepts, and how a study's wishes meet other data."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from optiresp.errors import InputError, suggest


class OptionError(InputError):
    """An option is unknown or has a bad value. `key` is its name."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Option:
    """A default, and a check that returns the value to use or raises ValueError with the rule."""

    default: Any
    check: Callable[[Any], Any]


def one_of(*choices: str, optional: bool = False) -> Option:
    """The first choice is the default, unless the option is optional."""

    def check(value: Any) -> str:
        word = str(value).strip().lower().replace("_", "-").replace(" ", "-")
        if word not in choices:
            raise ValueError(f"must be one of {', '.join(choices)}")
        return word

    return Option(None if optional else choices[0], check)


def number(default: float | None, low: float, high: float, *, whole: bool = False) -> Option:
    def check(value: Any) -> float:
        kinds = int if whole else int | float
        if isinstance(value, bool) or not isinstance(value, kinds) or not low <= value <= high:
            raise ValueError(f"must be a {'whole ' * whole}number from {low:,} to {high:,}")
        return value

    return Option(default, check)


def label_text(value: Any) -> str:
    """A label or a column's name as YAML may deliver it: text, a number, or true or false."""
    if not isinstance(value, str | int | float):
        raise ValueError("must be one name")
    return " ".join(str(value).split())


def _names(value: Any) -> tuple[str, ...]:
    values = value if isinstance(value, list | tuple) else [value]
    if not values or not all(isinstance(name, str | int | float) for name in values):
        raise ValueError("must be a name or a list of names")
    return tuple(dict.fromkeys(label_text(name) for name in values))


def _classes(value: Any) -> dict[str, tuple[str, ...]] | tuple[str, ...]:
    if not isinstance(value, Mapping):
        return _names(value)
    merged = {label_text(new): _names(old) for new, old in value.items()}
    labels = [label.casefold() for old in merged.values() for label in old]
    if not labels or len(set(labels)) < len(labels):
        raise ValueError("must map each new class to labels that no other class takes")
    return merged


def _subject_rule(value: Any) -> str | re.Pattern[str]:
    if value in ("folder", "none"):
        return str(value)
    try:
        if (pattern := re.compile(value)).groups:
            return pattern
    except (re.error, TypeError):
        pass
    raise ValueError("must be folder, none, or a regular expression with a group, such as ^(.+?)_")


def _by_rule(rule: str | re.Pattern[str] | None) -> str:
    """The option `subject` in words."""
    if isinstance(rule, re.Pattern):
        return f"the rule '{rule.pattern}' on the files' names"
    return "the folder that each file lies in" * (rule == "folder")


SUBJECT = Option(None, _subject_rule)
NAME = Option(None, label_text)
NAMES = Option(None, _names)
COMMON = {
    "positive": NAME,
    "classes": Option(None, _classes),
    "part": one_of("train", "test", optional=True),
    "limit": number(None, 2, 10**9, whole=True),
    "seed": number(0, 0, 2**63 - 1, whole=True),
    "sounds": NAMES,
}


def settle(
    accepted: Mapping[str, Option],
    given: Mapping[str, Any],
    preferred: Mapping[str, Any],
    owner: str,
) -> tuple[dict[str, Any], list[str]]:
    """A value for every accepted option, and a notice for each preferred one that was dropped."""
    values = {key: option.default for key, option in accepted.items()}
    notices = []
    for key, value in {**preferred, **given}.items():
        try:
            if key not in accepted:
                hint = suggest(key, [*accepted, "layout"])
                raise OptionError(f"{owner} has no option '{key}'. {hint}", key)
            if value is not None:
                values[key] = _checked(accepted[key], key, value, owner)
        except OptionError:
            if key in given:
                raise
            notices.append(dropped(key, value, owner))
    return values, notices


def dropped(key: str, value: Any, owner: str) -> str:
    shown = f"[{', '.join(map(str, value))}]" if isinstance(value, list | tuple) else value
    return f"The option '{key}: {shown}' does not apply to {owner}, and is not used."


def _checked(option: Option, key: str, value: Any, owner: str) -> Any:
    try:
        return option.check(value)
    except ValueError as error:
        raise OptionError(f"for {owner}, '{key}' {error}, not {value!r:.80}.", key) from None
