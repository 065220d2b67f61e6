"""The user's own problems: `problems: mine.py:PROBLEMS`."""

from collections.abc import Callable, Mapping
from functools import partial
from math import isfinite
from typing import Any

import numpy as np

from optiresp._support.registry import load_reference
from optiresp.errors import InputError, suggest
from optiresp.search._spaces.variables import Float, Scalar, is_number
from optiresp.search.checks import as_list, whole_number
from optiresp.search.problems._designs import Design

SETTINGS = ("dimension", "functions", "bounds", "optimum")
_KEYS = ("function", "bounds", "dimension", "optimum", "constraints", "vectorised", "name")
_ALSO = {"objective": "function", "f": "function", "fun": "function", "vectorized": "vectorised"}
_ALSO |= {"func": "function", "minimum": "optimum", "lb": "low", "ub": "high", "dim": "dimension"}
_EXAMPLE = 'PROBLEMS = {"bowl": {"function": bowl, "bounds": (-5, 5), "optimum": 0}}'


def list_own(reference: str, given: dict[str, Any]) -> list[dict[str, Any]]:
    """`given` is the study's settings. Its `bounds` and `optimum` serve problems that lack them."""
    home, _, attribute = reference.rpartition(":")
    suite = home.replace("\\", "/").rpartition("/")[2].removesuffix(".py")
    suite = suite if attribute.lower() == "problems" else attribute.lower()
    entries = _entries(reference)
    chosen = list(map(str, as_list("functions", given.get("functions", list(entries)))))
    shared = {key: given[key] for key in ("bounds", "optimum") if key in given}
    asked = as_list("dimension", given["dimension"]) if "dimension" in given else []
    problems, scalable = [], False
    for name in chosen:
        if name not in entries:
            raise InputError(f"{attribute} has no problem '{name}'. {suggest(name, entries)}")
        entry = shared | entries[name]
        fixed = _own_dimension(name, entry)
        if not (fixed or asked):
            raise InputError(
                f"the problem '{name}' has one pair of bounds, so it needs a `dimension`. Give it "
                "one, or add `dimension` beside the suite's `name` in the study."
            )
        scalable = scalable or not fixed or fixed in asked
        for size in [fixed] if fixed else asked:
            size = whole_number(f"the dimension of {name}", size, minimum=1)
            design = _design(name, entry, size)
            _try_out(name, design)
            problem: dict[str, Any] = {
                "name": f"{suite} {name} d{size}",
                "suite": suite,
                "function": name,
            }
            problem |= {"instance": 1, "dimension": size, "shifted": False, "source": reference}
            problems.append(problem | shared | {"optimum": design.optimum, "scalable": not fixed})
    if asked and not scalable:
        raise InputError(f"each problem of {attribute} has its own dimension. Remove `dimension`.")
    return problems


def own_design(problem: dict[str, Any]) -> Design:
    shared = {key: problem[key] for key in ("bounds", "optimum") if key in problem}
    name = problem["function"]
    return _design(name, shared | _entries(problem["source"])[name], problem["dimension"])


def _entries(reference: str) -> dict[str, dict[str, Any]]:
    found = load_reference(reference)
    if callable(found) or (isinstance(found, Mapping) and "bounds" in found):
        found = [found]
    if not isinstance(found, Mapping | list | tuple) or not found:
        raise InputError(f"'{reference}' must be a dict or a list of problems, such as {_EXAMPLE}.")
    entries: dict[str, dict[str, Any]] = {}
    for key, given in found.items() if isinstance(found, Mapping) else enumerate(found, 1):
        entry = _as_mapping(str(key), given)
        called = getattr(entry["function"], "__name__", "<").partition("<")[0] or f"f{key}"
        name = str(key if isinstance(found, Mapping) else entry.get("name", called))
        if name in entries:
            raise InputError(f"two problems are called '{name}'. Give each its own `name`.")
        entries[name] = entry
    return entries


def _as_mapping(label: str, given: Any) -> dict[str, Any]:
    """From a dict, a tuple of (function, bounds, optimum), or an object with such attributes."""
    known = [*_KEYS, "low", "high"]
    if isinstance(given, list | tuple) and len(given) <= 3:
        given = dict(zip(("function", "bounds", "optimum"), given, strict=False))
    elif not isinstance(given, Mapping):
        own = {key: getattr(given, key) for key in [*known, *_ALSO] if hasattr(given, key)}
        given = {"function": given} | own
    entry = {_ALSO.get(key, key): value for key, value in given.items() if value is not None}
    for key in entry:
        if key not in known:
            raise InputError(f"the problem '{label}' has the key '{key}'. {suggest(key, _KEYS)}")
    if not callable(entry.get("function")):
        raise InputError(f"the problem '{label}' needs a `function`, as in {_EXAMPLE}.")
    if {"low", "high"} <= entry.keys():
        ends = np.broadcast_arrays(entry["low"], entry["high"])
        entry.setdefault("bounds", np.stack(ends, axis=-1))
    return entry


def _bounds(name: str, entry: dict[str, Any]) -> np.ndarray:
    """(2,) or (D, 2)"""
    try:
        bounds = np.array(entry.get("bounds", ()), dtype=float)
    except (TypeError, ValueError):
        bounds = np.empty(0)
    sound = bounds.ndim in (1, 2) and bounds.shape[-1] == 2 and np.isfinite(bounds).all()
    if not (sound and (np.diff(bounds) > 0).all()):
        raise InputError(
            f"the problem '{name}' needs `bounds`: (low, high) with low below high, or a list with "
            f"such a pair for each variable. It has {entry.get('bounds')!r:.80}."
        )
    return bounds


def _own_dimension(name: str, entry: dict[str, Any]) -> int:
    bounds, size = _bounds(name, entry), entry.get("dimension", 0)
    if bounds.ndim == 2 and size not in (0, len(bounds)):
        raise InputError(f"the problem '{name}' has dimension {size}, but {len(bounds)} bounds.")
    return len(bounds) if bounds.ndim == 2 else size


def _design(name: str, entry: dict[str, Any], dimension: int) -> Design:
    bounds = np.broadcast_to(_bounds(name, entry), (dimension, 2)).tolist()
    variables: list[Scalar] = [Float(*ends) for ends in bounds]
    optimum, constraints = entry.get("optimum"), entry.get("constraints", [])
    if optimum is not None and not (is_number(optimum) and isfinite(optimum)):
        raise InputError(f"the `optimum` of '{name}' must be its least value, not {optimum!r:.80}.")
    functions = [entry["function"], *([constraints] if callable(constraints) else constraints)]
    formula = partial(_evaluate, functions, bool(entry.get("vectorised")))
    return Design(formula, variables, None if optimum is None else float(optimum))


def _evaluate(
    functions: list[Callable[[np.ndarray], Any]], vectorised: bool, points: np.ndarray
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Each function gets a copy, since it may change its argument."""
    costs, *constraints = (
        np.array(each(points.copy()) if vectorised else list(map(each, points.copy())), float)
        for each in functions
    )
    columns = [column for each in constraints for column in each.reshape(len(points), -1).T]
    return costs.reshape(len(points)), columns


def _try_out(name: str, design: Design) -> None:
    """So that a fault shows before the study starts."""
    ends = np.array([(each.low, each.high) for each in design.variables])  # type: ignore[union-attr]
    try:
        design(np.linspace(ends[:, 0], ends[:, 1], 5)[1:4] + 0.01 * np.diff(ends).T)
    except Exception as error:
        raise InputError(
            f"the problem '{name}' failed at a point within its bounds ({type(error).__name__}: "
            f"{error}). Its function takes one point as an array, and returns one number; with "
            '"vectorised": True, it takes points as rows, and returns a number for each.'
        ) from error
