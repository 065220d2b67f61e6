"""Variables as users of other searches write them: scikit-learn, SciPy, Optuna and skopt.

Their objects are known by their attributes, so that none of those libraries is imported.
"""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence, ValuesView
from typing import Any

import numpy as np

from optiresp.errors import OptirespWarning
from optiresp.search._spaces.variables import (
    MOST_CHOICES,
    Choice,
    Float,
    Int,
    SpaceError,
    Variable,
    from_spec,
    is_number,
)

# The share of a distribution that is left out at each end, unless it is uniform.
_TAIL = 0.001
_DRAWS = 200
_SKOPT_PRIORS = ("uniform", "log-uniform")


def as_named(space: Any) -> Any:
    """A list of one mapping, or of skopt's named dimensions, as a mapping. Else `space` itself."""
    if not isinstance(space, list | tuple) or not space:
        return space
    if len(space) == 1 and isinstance(space[0], Mapping):
        return space[0]
    named = {each.name: each for each in space if isinstance(getattr(each, "name", 0), str)}
    return named if len(named) == len(space) else space


def is_pair(given: Any) -> bool:
    """Whether these values are two rising numbers, which many libraries read as a range."""
    is_listed = isinstance(given, list | tuple) and len(given) == 2
    return is_listed and all(map(is_number, given)) and given[0] < given[1]


def as_variable(name: str, given: Any) -> Variable:
    if isinstance(given, Variable | Mapping):
        return from_spec(given)
    if isinstance(given, tuple) and is_pair(given):
        raise unclear_pair(given, f"{_kind(*given).__name__}{given}", f"Choice({list(given)})")
    if isinstance(given, tuple) and _is_skopt_range(given):
        return _range(_kind(*given[:2]), *given[:2], log=given[2] == "log-uniform")
    if isinstance(given, range) and len(given) > MOST_CHOICES:
        return Int(*sorted((given[0], given[-1])), step=abs(given.step))
    if isinstance(given, Sequence | ValuesView) and not isinstance(given, str | bytes):
        return _choice(given)
    if np.ndim(given) and hasattr(given, "tolist"):
        return _choice(given.tolist())
    if hasattr(given, "categories") and hasattr(given, "rvs"):  # skopt
        return _choice(given.categories)
    if hasattr(given, "prior") and hasattr(given, "low"):  # skopt
        kind = Int if type(given).__name__ == "Integer" else Float
        return _range(kind, given.low, given.high, log=given.prior == "log-uniform")
    if hasattr(given, "to_internal_repr"):  # Optuna
        if hasattr(given, "choices"):
            return _choice(given.choices)
        kind = Int if isinstance(given.step, int) and isinstance(given.low, int) else Float
        return _range(kind, given.low, given.high, log=given.log, step=given.step)
    if hasattr(given, "rvs"):
        return _distribution(name, given)
    return from_spec(given)


def unclear_pair(pair: Any, as_range: str, as_choice: str) -> SpaceError:
    return SpaceError(f"{pair} could be a range or two values. Write {as_range} or {as_choice}.")


def _is_skopt_range(given: tuple[Any, ...]) -> bool:
    has_prior = len(given) == 3 and isinstance(given[2], str) and given[2] in _SKOPT_PRIORS
    return has_prior and is_pair(given[:2])


def _kind(low: Any, high: Any) -> type[Int] | type[Float]:
    return Int if all(isinstance(end, int | np.integer) for end in (low, high)) else Float


def _range(kind: type[Int] | type[Float], low: Any, high: Any, **scale: Any) -> Variable:
    if low == high and kind is Float:
        return _choice([low])
    return kind(low, high, **(scale if low != high else {}))


def _choice(values: Iterable[Any]) -> Choice:
    """A value that is there twice, as in a rounded log grid, counts once."""
    plain = (value.item() if isinstance(value, np.generic) else value for value in values)
    return Choice(list({_identity(value): value for value in plain}.values()))


def _identity(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return type(value), *map(_identity, value)
    # With the type, because max_features=1 is one column and 1.0 is all of them.
    return (type(value), value) if isinstance(value, int | float | str) else id(value)


def _distribution(name: str, given: Any) -> Variable:
    """An optimiser chooses its own points, so of a distribution it can use only the range."""
    family = getattr(given, "dist", given)
    if hasattr(family, "xk"):  # rv_discrete(values=...)
        return _choice(family.xk - family.xk.min() + given.support()[0])
    if not hasattr(given, "ppf"):
        draws = np.random.RandomState(0)
        choice = _choice(given.rvs(random_state=draws) for _ in range(_DRAWS))
        _notice(f"'{name}' is searched among {choice.levels} values drawn from its distribution.")
        return choice
    try:
        (low, high), (least, middle, most) = given.support(), given.ppf([_TAIL, 0.5, 1 - _TAIL])
    except TypeError:
        raise SpaceError("give the distribution its parameters, as in loguniform(1, 9).") from None
    kind = Int if hasattr(given, "pmf") else Float
    if (shape := getattr(family, "name", "")) in ("randint", "uniform", "loguniform", "reciprocal"):
        return _range(kind, low, high, log=shape in ("loguniform", "reciprocal"))
    # The scale on which the median lies nearer the middle of the range.
    log = bool(least > 0 and middle < (math.sqrt(least * most) + (least + most) / 2) / 2)
    _notice(
        f"'{name}' is searched from {least:.3g} to {most:.3g}{' on a log scale' * log}, which "
        f"holds {1 - 2 * _TAIL:.1%} of its distribution. To choose the range, use Float or Int."
    )
    return _range(kind, least, most, log=log)


def _notice(text: str) -> None:
    warnings.warn(text, OptirespWarning, stacklevel=2)
