"""Finds, before any training, the values of a study's space that are slips."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from optiresp.errors import InputError
from optiresp.search._spaces.conversion import is_pair, unclear_pair
from optiresp.search._spaces.space import Params, Space
from optiresp.search._spaces.variables import Choice, SpaceError

_POINTS = 100
_MOST_VALUES = 100  # of one choice


def refuse_bare_pairs(variables: Mapping[str, Any]) -> None:
    """In a study file, `C: [0.01, 100]` is as likely meant for a range as for a choice."""
    for name, given in variables.items():
        if is_pair(given):
            as_range = f"{{type: float, low: {given[0]}, high: {given[1]}}}"
            error = unclear_pair(given, as_range, f"{{type: choice, values: {list(given)}}}")
            raise SpaceError(str(error), (name,))


def check_choices(space: Space, build: Callable[[Params], Any]) -> None:
    """Refuse a space, or a choice's value, with which `build` always raises InputError.

    A value that fails only beside some others is let through: those trials fail, and are counted.
    """
    points = space.box.sample(_POINTS, np.random.default_rng(0))
    if error := _unless_one_builds(space.decode(points), build):
        raise error
    for name, variable in space.items():
        if not isinstance(variable, Choice):
            continue
        for index, value in enumerate(variable.values[:_MOST_VALUES]):
            with_value = points.copy()
            with_value[:, space.columns.index(name)] = index
            active = (params for params in space.decode(with_value) if name in params)
            if error := _unless_one_builds(active, build):
                cause = f"no trial can run with {name} = {value!r}: {error}"
                raise SpaceError(cause, (name, "values", index))


def _unless_one_builds(
    points: Iterable[Params], build: Callable[[Params], Any]
) -> Exception | None:
    first = None
    for params in points:
        try:
            build(params)
            return None
        except InputError as error:
            first = first or error
    return first
