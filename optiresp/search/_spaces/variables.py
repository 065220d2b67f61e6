"""The kinds of variable that a search space holds."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import Any, ClassVar

from optiresp.errors import InputError, suggest

# Beyond this, a float cannot hold the half-way points between integers.
LARGEST_INTEGER = 2**52
# Algorithms multiply and square positions, which must not overflow.
LARGEST_BOUND = 1e150
# Every trial is kept, with a column per variable, so a slip of the finger could fill the memory.
MOST_VARIABLES = 10_000
MOST_CHOICES = 100_000


class SpaceError(InputError):
    """A fault in a search space.

    Args:
        message: the cause and the remedy.
        path: the keys that lead to the fault.

    Examples:
        >>> from optiresp import Float
        >>> try:
        ...     Float(1, 0)
        ... except SpaceError as error:
        ...     print(error.path)
        ('low',)
    """

    def __init__(self, message: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(message)
        self.path = path


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_finite(number: float) -> bool:
    try:
        return math.isfinite(number)
    except OverflowError:  # An int beyond the largest float.
        return False


@dataclass(frozen=True)
class _Range:
    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    step: float | None = None
    when: Mapping[str, Any] | None = None

    whole: ClassVar[bool]

    def __post_init__(self) -> None:
        for key in ("low", "high") if self.step is None else ("low", "high", "step"):
            object.__setattr__(self, key, self._number(key))
        if not isinstance(self.log, bool):
            raise SpaceError(f"log must be true or false, not {self.log!r}.", ("log",))
        if self.low > self.high or (self.low == self.high and not self.whole):
            raise SpaceError(
                f"the range is empty: low ({self.low}) must be below high ({self.high}). "
                "Swap them, or fix a value with a choice of one.",
                ("low",),
            )
        if not self.log and max(-self.low, self.high) > LARGEST_BOUND:
            raise SpaceError(
                f"the range is too wide: it must lie within {LARGEST_BOUND:g} of 0. "
                "Narrow it, or use a log scale.",
                ("high",),
            )
        if self.log and self.low <= 0:
            raise SpaceError(
                f"a log scale needs low above 0, not {self.low}. Raise low, or leave log out.",
                ("low",),
            )
        if self.step is None or (self.whole and self.step == 1):
            return
        if self.log:
            raise SpaceError("a range cannot have both a step and a log scale.", ("step",))
        if self.step <= 0 or self.levels < 2:
            raise SpaceError(
                f"step must be above 0 and at most high - low, not {self.step}.", ("step",)
            )
        if not self.whole and max(-self.low, self.high) / self.step > LARGEST_INTEGER:
            raise SpaceError(
                f"a step of {self.step} is too fine for floats of this size. Leave it out.",
                ("step",),
            )

    def _number(self, key: str) -> float:
        value = getattr(self, key)
        if not is_number(value) or not _is_finite(value):
            raise SpaceError(f"{key} must be a finite number, not {value!r}.", (key,))
        if not self.whole:
            return float(value)
        if value != int(value) or abs(value) >= LARGEST_INTEGER:
            raise SpaceError(
                f"{key} of an int must be a whole number below 2^52, not {value!r}. "
                "Round it, or use a float.",
                (key,),
            )
        return int(value)

    @property
    def spacing(self) -> float:
        """The distance between values; 0 for a continuous range."""
        return self.step or int(self.whole)

    @property
    def levels(self) -> int:
        """How many values there are; 0 for a continuous range."""
        if not self.spacing:
            return 0
        # In decimals, because 0.3 / 0.1 is 2.9999999999999996 in binary.
        return int((_decimal(self.high) - _decimal(self.low)) / _decimal(self.spacing)) + 1

    def level(self, index: int) -> float:
        value = _decimal(self.low) + index * _decimal(self.spacing)
        return int(value) if self.whole else float(value)

    def position(self, value: Any) -> float:
        """Where `value` lies in the box. Refuses a value that the variable cannot take."""
        if not is_number(value) or not self.low <= value <= self.high:
            raise InputError(f"must be a number from {self.low} to {self.high}, not {value!r}.")
        if self.spacing:
            index = (value - self.low) / self.spacing
            if abs(index - round(index)) > 1e-8:
                raise InputError(
                    f"must be {self.low} plus a multiple of {self.spacing}, not {value!r}."
                )
        return math.log(value) if self.log else float(value)


def _decimal(number: float) -> Decimal:
    return Decimal(str(number))


@dataclass(frozen=True)
class Float(_Range):
    """A real number from `low` to `high`, on a log scale or in steps if asked.

    Args:
        low: the smallest value.
        high: the largest value.
        log: give each decade an equal share of the search.
        step: allow only `low` plus multiples of this.
        when: the values that other variables must have for this one to count: {"kind": "dnn"}.

    Examples:
        >>> Float(0, 0.5, step=0.1).levels
        6
    """

    whole = False


@dataclass(frozen=True)
class Int(_Range):
    """A whole number from `low` to `high`, both included.

    Args:
        low, high, log, step, when: as for `Float`.

    Examples:
        >>> Int(8, 64, step=8).levels
        8
    """

    whole = True


@dataclass(frozen=True)
class Choice:
    """One of `values`, which have no order.

    Args:
        values: any objects, each listed once.
        when: as for `Float`.

    Examples:
        >>> Choice(["gini", "entropy", None]).values
        ('gini', 'entropy', None)
    """

    values: Sequence[Any]
    _: KW_ONLY
    when: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        given = self.values.tolist() if hasattr(self.values, "tolist") else self.values
        # A set's order changes from one process to the next, and the search would too.
        if isinstance(given, str | bytes | Mapping | set | frozenset) or not isinstance(
            given, Iterable
        ):
            raise SpaceError(f"values must be a list, not {given!r}.", ("values",))
        object.__setattr__(self, "values", tuple(islice(given, MOST_CHOICES + 1)))
        if len(self.values) > MOST_CHOICES:
            raise SpaceError(
                f"a choice holds at most {MOST_CHOICES:,} values. For a range, use an int.",
                ("values",),
            )
        if not self.values:
            raise SpaceError("a choice needs at least one value.", ("values",))
        if (cut := _cut_tuple(self.values)) is not None:
            raise SpaceError(
                f"'{cut}' is part of a tuple, which YAML cuts at its commas. Use square brackets: "
                "[[100, 50], [10]].",
                ("values",),
            )
        seen = set()
        for value in filter(_is_plain, self.values):
            if (type(value), value) in seen:
                raise SpaceError(f"the value {value!r} is listed twice.", ("values",))
            seen.add((type(value), value))

    @property
    def levels(self) -> int:
        return len(self.values)

    @property
    def plain(self) -> bool:
        """Whether Optuna can store the values and tell them apart."""
        return all(map(_is_plain, self.values)) and len(set(self.values)) == len(self.values)

    def level(self, index: int) -> Any:
        return self.values[index]

    def position(self, value: Any) -> float:
        for index, known in enumerate(self.values):
            if known is value:
                return index
        equal = [index for index, known in enumerate(self.values) if _equal(known, value)]
        if not equal:
            raise InputError(f"cannot be {value!r}. {suggest(value, map(str, self.values))}")
        return min(equal, key=lambda index: type(self.values[index]) is not type(value))


def _cut_tuple(values: Sequence[Any]) -> str | None:
    texts = [value for value in values if isinstance(value, str)]
    opened = (text for text in texts if re.fullmatch(r"\([\w.'-]+", text))
    return next(opened, None) if any(re.fullmatch(r"[\w.'-]*\)", text) for text in texts) else None


def _is_plain(value: object) -> bool:
    return value is None or isinstance(value, bool | int | float | str)


def _equal(first: Any, second: Any) -> bool:
    same = first == second
    return bool(same.all()) if hasattr(same, "all") else bool(same)


Scalar = Float | Int | Choice


@dataclass(frozen=True)
class Vector:
    """A list of `length` values, each drawn from `element`.

    Args:
        element: a Float, Int or Choice.
        length: how many values the list has.
        when: as for `Float`.

    Examples:
        >>> from optiresp.search import Float, Space
        >>> Space({"weights": Vector(Float(0, 1), 2)}).columns
        ['weights[0]', 'weights[1]']
    """

    element: Scalar
    length: int
    _: KW_ONLY
    when: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.element, Scalar):
            raise SpaceError(
                f"a vector holds floats, ints or choices, not {self.element!r}.", ("of",)
            )
        if self.element.when:
            raise SpaceError("put `when` on the vector, not on its element.", ("of", "when"))
        if not is_number(self.length) or self.length % 1 or self.length < 1:
            raise SpaceError(
                f"length must be a whole number from 1, not {self.length!r}.", ("length",)
            )
        if self.length > MOST_VARIABLES:
            raise SpaceError(
                f"a space holds at most {MOST_VARIABLES:,} variables, but length is "
                f"{self.length:,}. Shorten the vector.",
                ("length",),
            )
        object.__setattr__(self, "length", int(self.length))


Variable = Scalar | Vector

_TYPES: dict[str, tuple[type, tuple[str, ...], tuple[str, ...]]] = {
    "float": (Float, ("low", "high"), ("log", "step", "when")),
    "int": (Int, ("low", "high"), ("log", "step", "when")),
    "choice": (Choice, ("values",), ("when",)),
    "vector": (Vector, ("of", "length"), ("when",)),
}


def from_spec(spec: Any) -> Variable:
    """The variable that a study file's mapping describes."""
    if isinstance(spec, Variable):
        return spec
    if not isinstance(spec, Mapping):
        raise SpaceError(
            "a variable must be a Float, Int, Choice or Vector, a list of values, or a mapping "
            f"such as {{type: float, low: 0, high: 1}}, not {spec!r}."
        )
    if "type" not in spec:
        raise SpaceError(f"a variable needs a type: {', '.join(_TYPES)}.")
    kind = str(spec["type"])
    if kind not in _TYPES:
        raise SpaceError(f"there is no type '{kind}'. {suggest(kind, _TYPES)}", ("type",))
    build, required, optional = _TYPES[kind]
    given = {key: value for key, value in spec.items() if key != "type"}
    for key in given:
        if key not in required + optional:
            hint = suggest(key, required + optional)
            raise SpaceError(f"the type {kind} has no key '{key}'. {hint}", (key,))
    if missing := [key for key in required if key not in given]:
        raise SpaceError(f"the type {kind} needs {' and '.join(missing)}.")
    if kind == "vector":
        try:
            given["element"] = from_spec(given.pop("of"))
        except SpaceError as error:
            raise SpaceError(str(error), ("of", *error.path)) from None
    return build(**given)


def to_spec(variable: Variable) -> dict[str, Any]:
    spec: dict[str, Any] = {
        "type": next(kind for kind, row in _TYPES.items() if isinstance(variable, row[0]))
    }
    for field in fields(variable):
        value = getattr(variable, field.name)
        if field.name == "element":
            spec["of"] = to_spec(value)
        elif field.name == "values":
            spec["values"] = list(value)
        elif field.name == "when" and value:
            spec["when"] = {parent: allowed_values(wanted) for parent, wanted in value.items()}
        elif field.name != "when" and value is not None and value is not False:
            spec[field.name] = value
    return spec


def allowed_values(wanted: Any) -> list[Any]:
    """The right-hand side of a `when`, as a list."""
    return list(wanted) if isinstance(wanted, list | tuple | range) else [wanted]
