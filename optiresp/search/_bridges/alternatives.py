"""scikit-learn's list of spaces, any one of which a candidate comes from, as one space."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from optiresp.errors import InputError
from optiresp.search._spaces.constraints import Constraint
from optiresp.search._spaces.space import Params, Space
from optiresp.search._spaces.variables import Choice

_WHICH = "#"


class Alternatives:
    """A choice says which mapping counts, and `C` of the second is called `C#1` in `space`."""

    def __init__(self, mappings: Sequence[Mapping[str, Any]]) -> None:
        self._each: list[Mapping[str, Any]] = [Space(each) if each else {} for each in mappings]
        joined: dict[str, Any] = {_WHICH: Choice(range(len(mappings)))}
        for index, variables in enumerate(self._each):
            for name, variable in variables.items():
                when = {_WHICH: index} | _numbered(variable.when or {}, index)
                joined[f"{name}#{index}"] = replace(variable, when=when)
        self.space = Space(joined)

    @staticmethod
    def settings(params: Params) -> Params:
        """A point of `space`, under the user's own names."""
        return {name.rpartition("#")[0]: value for name, value in params.items() if name != _WHICH}

    def start(self, given: Any) -> Params:
        """A starting point, in the first mapping that holds it."""
        for index, variables in enumerate(self._each):
            if isinstance(given, Mapping) and given.keys() <= variables.keys():
                with suppress(InputError):
                    point = {_WHICH: index} | _numbered(given, index)
                    self.space.encode(point)
                    return point
        raise InputError(f"the starting point {given!r} is in none of the listed spaces.")

    def constraint(self, given: Any) -> Callable[[Params], bool]:
        every = {name: replace(each[name], when=None) for each in self._each for name in each}
        constraint = Constraint(given, Space(every))
        return lambda params: constraint.holds(self.settings(params))


def _numbered(by_name: Mapping[str, Any], index: int) -> dict[str, Any]:
    return {f"{name}#{index}": value for name, value in by_name.items()}
