"""A search space, and the passage between its parameters and points in a box."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Any

import numpy as np

from optiresp.errors import InputError, suggest
from optiresp.search._spaces.box import Box, Condition
from optiresp.search._spaces.conversion import as_named, as_variable
from optiresp.search._spaces.variables import (
    MOST_VARIABLES,
    Choice,
    Float,
    Int,
    Scalar,
    SpaceError,
    Variable,
    Vector,
    allowed_values,
    to_spec,
)

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution

Params = dict[str, Any]


class Space(Mapping[str, Variable]):
    """Named variables, checked.

    Args:
        variables: for each name, a Float, Int, Choice or Vector; a study file's mapping; a list,
            range or array of values; or a distribution of SciPy's, Optuna's or skopt's.

    Examples:
        >>> space = Space({"rate": {"type": "float", "low": 0, "high": 1}, "kind": ["a", "b"]})
        >>> space["rate"].high, space["kind"].values
        (1.0, ('a', 'b'))
    """

    def __init__(self, variables: Mapping[str, Any]) -> None:
        variables = as_named(variables)
        if isinstance(variables, list | tuple) and any(isinstance(x, Mapping) for x in variables):
            raise SpaceError(
                "only SearchCV takes a list of spaces. Give one mapping, with conditional "
                "variables for what differs: Float(0, 1, when={'kernel': 'rbf'})."
            )
        if not isinstance(variables, Mapping) or not variables:
            raise SpaceError(
                f"a space must map at least one name to a variable, not be {variables!r}."
            )
        self._variables = {name: _variable(name, spec) for name, spec in variables.items()}
        size = sum(each.length if isinstance(each, Vector) else 1 for each in self.values())
        if size > MOST_VARIABLES:
            raise SpaceError(
                f"a space holds at most {MOST_VARIABLES:,} variables, counting each element of a "
                f"vector, but this one has {size:,}. Fix some of them, or shorten a vector."
            )
        self.scalars: dict[str, Scalar] = {}
        self._slots: dict[str, int | slice] = {}
        for name, variable in self._variables.items():
            self._place(name, variable)
        self.columns = list(self.scalars)
        self._vectors = [name for name in self if isinstance(self[name], Vector)]
        self._conditional = [name for name in self if self[name].when]
        self._conditions = {name: self._conditions_of(name) for name in self._conditional}
        self.parents_first = self._order()
        conditions = [
            each for name in self.parents_first for each in self._conditions.get(name, ())
        ]
        self.box = _make_box(list(self.scalars.values()), tuple(conditions))
        self._decoder = _Decoder(list(self.scalars.values()))

    def __getitem__(self, name: str) -> Variable:
        return self._variables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)

    def __repr__(self) -> str:
        return f"Space({self._variables!r})"

    def to_spec(self) -> dict[str, dict[str, Any]]:
        return {name: to_spec(variable) for name, variable in self.items()}

    def flatten(self, params: Mapping[str, Any]) -> Params:
        """`params` with an entry for each element of a vector, as `weights[0]`."""
        flat: Params = {}
        for name, value in params.items():
            if isinstance(slot := self._slots[name], slice):
                flat.update(zip(self.columns[slot], value, strict=True))
            else:
                flat[name] = value
        return flat

    def unflatten(self, flat: Mapping[str, Any]) -> Params:
        params: Params = {}
        for name, slot in self._slots.items():
            if isinstance(slot, slice):
                if self.columns[slot.start] in flat:
                    params[name] = [flat[column] for column in self.columns[slot]]
            elif name in flat:
                params[name] = flat[name]
        return params

    def columns_of(self, name: str) -> list[str]:
        return self.columns[self._span(name)]

    def is_active(self, name: str, params: Mapping[str, Any]) -> bool:
        """Whether the conditions of `name` hold, given the active variables on which it depends."""
        for condition in self._conditions.get(name, ()):
            key = self.columns[condition.parent]
            if key not in params:
                return False
            parent, value = self.scalars[key], params[key]
            if (
                parent.position(value) if isinstance(parent, Choice) else value
            ) not in condition.values:
                return False
        return True

    def copy_params(self, params: Params) -> Params:
        """A copy that an objective may change freely."""
        copied = params.copy()
        for name in self._vectors:
            if name in copied:
                copied[name] = copied[name].copy()
        return copied

    def distributions(self) -> "dict[str, BaseDistribution]":
        """Optuna's distribution for each column."""
        return {column: distribution(scalar) for column, scalar in self.scalars.items()}

    def decode(self, points: np.ndarray) -> list[Params]:
        """The parameters that (n, D) points stand for."""
        rows = self._decoder.rows(self.box.values(points))
        if self._vectors:
            slots = self._slots.items()
            decoded = [{name: row[slot] for name, slot in slots} for row in rows]
        else:
            decoded = [dict(zip(self.columns, row, strict=False)) for row in rows]
        if self._conditional:
            active = self.box.active(points)
            for name in self._conditional:
                for row in np.flatnonzero(~active[:, self._span(name).start]):
                    del decoded[row][name]
        return decoded

    def encode(self, params: Mapping[str, Any]) -> np.ndarray:
        """The (D,) point of `params`, NaN where one is left out. Refuses what is out of range."""
        point = np.full(len(self.columns), np.nan)
        for name, value in params.items():
            if name not in self:
                raise InputError(f"the space has no variable '{name}'. {suggest(name, self)}")
            variable, span = self[name], self._span(name)
            if not isinstance(variable, Vector):
                value = [value]
            elif not isinstance(value, Sequence | np.ndarray) or len(value) != variable.length:
                raise InputError(f"'{name}' must list {variable.length} values, not {value!r}.")
            for index, element in enumerate(value, span.start):
                column = self.columns[index]
                try:
                    point[index] = self.scalars[column].position(element)
                except InputError as error:
                    raise InputError(f"'{column}' {error}") from None
        return point

    def _place(self, name: str, variable: Variable) -> None:
        first = len(self.scalars)
        if isinstance(variable, Vector):
            added = {f"{name}[{index}]": variable.element for index in range(variable.length)}
            self._slots[name] = slice(first, first + variable.length)
        else:
            added = {name: variable}
            self._slots[name] = first
        if clashes := added.keys() & self.scalars.keys():
            raise SpaceError(
                f"two variables make the column '{min(clashes)}'. Rename one.", (name,)
            )
        self.scalars |= added

    def _span(self, name: str) -> slice:
        slot = self._slots[name]
        return slot if isinstance(slot, slice) else slice(slot, slot + 1)

    def _order(self) -> list[str]:
        """The names as given, but with the conditional ones last, each after its parents."""
        parents = {name: list(self[name].when or ()) for name in self._conditional}
        try:
            order = list(TopologicalSorter(parents).static_order())
        except CycleError as error:
            cycle = error.args[1]
            raise SpaceError(
                f"the conditions form a circle: {' > '.join(cycle)}. Remove one.",
                (cycle[0], "when"),
            ) from None
        always = [name for name in self if name not in parents]
        return always + [name for name in order if name in parents]

    def _conditions_of(self, name: str) -> list[Condition]:
        when = self[name].when
        if not isinstance(when, Mapping):
            raise SpaceError(
                f"when must be a mapping such as {{kind: lstm}}, not {when!r}.", (name, "when")
            )
        conditions = []
        for key, wanted in when.items():
            path = (name, "when", key)
            if key not in self:
                raise SpaceError(f"the space has no variable '{key}'. {suggest(key, self)}", path)
            parent = self[key]
            if not isinstance(parent, Choice | Int):
                raise SpaceError(f"a condition needs a choice or an int; '{key}' is neither.", path)
            if not (values := allowed_values(wanted)):
                raise SpaceError(f"list at least one value of '{key}'.", path)
            try:
                positions = [parent.position(value) for value in values]
            except InputError as error:
                raise SpaceError(f"'{key}' {error}", path) from None
            allowed = np.array(positions if isinstance(parent, Choice) else values, dtype=float)
            conditions.append(Condition(self._span(name), self._span(key).start, allowed))
        return conditions


def _variable(name: Any, spec: Any) -> Variable:
    if not isinstance(name, str) or not name:
        raise SpaceError(f"a variable's name must be text, not {name!r}.", (name,))
    try:
        return as_variable(name, spec)
    except SpaceError as error:
        raise SpaceError(f"variable '{name}': {error}", (name, *error.path)) from None


def _make_box(scalars: list[Scalar], conditions: tuple[Condition, ...]) -> Box:
    first, last, step = np.array([_extent(scalar) for scalar in scalars], dtype=float).T
    log = np.array([not isinstance(scalar, Choice) and scalar.log for scalar in scalars])
    low, high = first - step / 2, last + step / 2
    low[log], high[log] = np.log(low[log]), np.log(high[log])
    return Box(
        low=low,
        high=high,
        step=step,
        levels=np.array([scalar.levels for scalar in scalars]),
        choice=np.array([isinstance(scalar, Choice) for scalar in scalars]),
        log=log,
        first=first,
        start=np.empty((0, len(scalars))),
        conditions=conditions,
    )


def _extent(scalar: Scalar) -> tuple[float, float, float]:
    """The first value, the last, and the step between values."""
    if isinstance(scalar, Choice):
        return 0, scalar.levels - 1, 1
    last = scalar.level(scalar.levels - 1) if scalar.levels else scalar.high
    return scalar.low, last, scalar.spacing


class _Decoder:
    """Turns a batch of the box's values into Python's own floats, ints and chosen objects."""

    def __init__(self, scalars: list[Scalar]) -> None:
        self.first, self.last, _ = np.array([_extent(each) for each in scalars], dtype=float).T
        self.whole = [index for index, each in enumerate(scalars) if not isinstance(each, Float)]
        self.choices = [
            (index, each.values) for index, each in enumerate(scalars) if isinstance(each, Choice)
        ]
        self.decimals = [
            (index, max(_decimal_places(each.low), _decimal_places(each.step)))
            for index, each in enumerate(scalars)
            if isinstance(each, Float) and each.step
        ]

    def rows(self, values: np.ndarray) -> list[list[Any]]:
        # exp(log(high)) can exceed high by one bit.
        values = np.minimum(np.maximum(values, self.first), self.last)
        if self.whole:
            mixed = values.astype(object)
            mixed[:, self.whole] = values[:, self.whole].astype(np.int64)
            values = mixed
        rows = values.tolist()
        for index, options in self.choices:
            for row in rows:
                row[index] = options[row[index]]
        for index, places in self.decimals:
            for row in rows:
                row[index] = round(row[index], places) + 0.0  # Adding 0 turns -0.0 into 0.0.
        return rows


def _decimal_places(number: float) -> int:
    return -int(Decimal(str(number)).as_tuple().exponent)


def distribution(scalar: Scalar) -> "BaseDistribution":
    from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

    # Optuna warns of choices that are not plain data, and of steps that it rounds.
    with warnings.catch_warnings(action="ignore"):
        if isinstance(scalar, Choice):
            return CategoricalDistribution(scalar.values)
        low, high, step = _extent(scalar)
        if isinstance(scalar, Int):
            return IntDistribution(int(low), int(high), log=scalar.log, step=int(step))
        return FloatDistribution(low, high, log=scalar.log, step=scalar.step)
