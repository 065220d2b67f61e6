"""What a model's settings may be, and the check of them."""

import math
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from optiresp.errors import InputError


class Rule(NamedTuple):
    """One kind of value: its name in an error, and the test for it."""

    words: str
    admits: Callable[[Any], bool]


def number(words: str, within: Callable[[Any], bool], kind: type = Real) -> Rule:
    return Rule(words, lambda value: isinstance(value, kind) and within(value))


def one_of(*words: str) -> Rule:
    return Rule(
        ", ".join(map(repr, words)), lambda value: isinstance(value, str) and value in words
    )


COUNT = number("a whole number from 1", lambda value: value >= 1, Integral)
FINITE = number("a finite number", lambda value: abs(value) < math.inf)
POSITIVE = number("a number above 0", lambda value: 0 < value < math.inf)
NOT_NEGATIVE = number("a number from 0", lambda value: 0 <= value < math.inf)
SHARE = number("a number from 0 to below 1", lambda value: 0 <= value < 1)
SWITCH = Rule("true or false", lambda value: isinstance(value, bool | np.bool_))
NOTHING = Rule("None (null in a study)", lambda value: value is None)
_WEIGHTS = Rule(
    "a mapping from labels to numbers from 0",
    lambda value: isinstance(value, dict) and all(map(NOT_NEGATIVE.admits, value.values())),
)
CLASS_WEIGHT = [one_of("balanced"), _WEIGHTS, NOTHING]


def check_rules(estimator: Any, rules: Mapping[str, Sequence[Rule]]) -> None:
    for name, allowed in rules.items():
        value = getattr(estimator, name)
        if not any(rule.admits(value) for rule in allowed):
            words = " or ".join(rule.words for rule in allowed)
            raise InputError(f"'{name}' must be {words}; got {value!r:.80}.")
