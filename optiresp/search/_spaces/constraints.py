"""Conditions on the parameters, checked before a trial is evaluated."""

import ast
import math
import operator
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from optiresp._support.registry import load_reference
from optiresp.errors import InputError, suggest
from optiresp.search._spaces.space import Params, Space
from optiresp.search._spaces.variables import is_number

_FUNCTIONS: dict[str, Any] = {
    "abs": abs,
    "exp": math.exp,
    "len": len,
    "log": math.log,
    "max": max,
    "min": min,
    "sqrt": math.sqrt,
    "sum": sum,
}
# Arithmetic and comparison, with no way to reach an attribute.
_SYNTAX = (
    *(ast.Expression, ast.BoolOp, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Call, ast.Name),
    *(ast.Constant, ast.Subscript, ast.Slice, ast.List, ast.Tuple, ast.Load),
    *(ast.boolop, ast.operator, ast.unaryop, ast.cmpop),
)
_LONGEST = 20_000
# Of a whole number in bits, and of a list or text in items.
_LARGEST = 10_000


class Constraint:
    """A function of the parameters, its `module:name`, or a comparison such as "a + b <= 10".

    A function returns True, or a number of at most 0, where the constraint holds.
    """

    def __init__(self, given: Any, space: Space) -> None:
        self.label = given if isinstance(given, str) else getattr(given, "__name__", repr(given))
        self._space = space
        if isinstance(given, str):
            is_reference = ":" in given and given.rpartition(":")[2].replace(".", "").isidentifier()
            given = load_reference(given) if is_reference else _comparison(given, space)
        if not callable(given):
            raise InputError(
                f"a constraint must be a function or a comparison such as 'a + b <= 10', "
                f"not {given!r}."
            )
        self._function = given

    def holds(self, params: Params) -> bool:
        try:
            verdict = self._function(self._space.copy_params(params))
        except Exception as error:
            raise InputError(
                f"the constraint {self.label!r:.200} raised {type(error).__name__}: {error} "
                f"for {params}. Make it work over the whole space."
            ) from error
        if isinstance(verdict, bool | np.bool_):
            return bool(verdict)
        if not is_number(verdict):
            raise InputError(
                f"the constraint '{self.label}' must give true, false or a number, not {verdict!r}."
            )
        return bool(verdict <= 0)


def _comparison(text: str, space: Space) -> Callable[[Params], bool]:
    if len(text) > _LONGEST:
        raise InputError(f"a constraint holds at most {_LONGEST:,} characters. Name a function.")
    unreadable = InputError(
        f"the constraint {text!r:.200} must be a comparison such as 'a + b <= 10', made of "
        f"variables, arithmetic and {', '.join(_FUNCTIONS)}. For anything else, name a function: "
        "file.py:name."
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text.strip(), mode="eval")
    # The parser runs out of stack on deep nesting, and refuses null bytes with a ValueError.
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise unreadable from None
    nodes = list(ast.walk(_with_dotted_names(tree, space)))
    if not all(isinstance(node, _SYNTAX) for node in nodes):
        raise unreadable
    if not any(isinstance(node, ast.Compare) for node in nodes):
        raise unreadable
    for node in nodes:
        if isinstance(node, ast.Name) and node.id not in space and node.id not in _FUNCTIONS:
            hint = suggest(node.id, space)
            raise InputError(
                f"the constraint {text!r:.200} names no variable in '{node.id:.80}'. {hint}"
            )
    try:
        with warnings.catch_warnings(action="ignore"):
            code = compile(_with_limits(tree), "<constraint>", "eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise unreadable from None

    def holds(params: Params) -> bool:
        try:
            return bool(eval(code, {"__builtins__": _FUNCTIONS | _LIMITED}, params))
        except NameError:
            return True  # It speaks of a conditional variable that is switched off.

    return holds


def _with_dotted_names(tree: ast.Expression, space: Space) -> ast.Expression:
    """A variable such as `audio.low` is one name, and no attribute."""

    def named(node: Any) -> Any:
        dotted = isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)
        if dotted and (name := f"{node.value.id}.{node.attr}") in space:
            return ast.copy_location(ast.Name(name, ast.Load()), node)
        return node

    return _replacing(tree, named)


def _with_limits(tree: ast.Expression) -> ast.Expression:
    """Turn each operator that could fill the memory, as in 9**9**9, into a call that checks."""

    def limited(node: Any) -> Any:
        if (
            not isinstance(node, ast.BinOp)
            or (name := f"<{type(node.op).__name__}>") not in _LIMITED
        ):
            return node
        function = ast.copy_location(ast.Name(name, ast.Load()), node)
        return ast.copy_location(ast.Call(function, [node.left, node.right], []), node)

    return _replacing(tree, limited)


def _replacing(tree: ast.Expression, new: Callable[[Any], Any]) -> ast.Expression:
    # From the leaves up, and with no recursion, for a long sum is a deep tree.
    for node in reversed(list(ast.walk(tree))):
        for field, value in ast.iter_fields(node):
            setattr(node, field, list(map(new, value)) if type(value) is list else new(value))
    return tree


def _limit(apply: Callable[[Any, Any], Any], size: Callable[[Any, Any], float]) -> Any:
    def limited(left: Any, right: Any) -> Any:
        if size(left, right) > _LARGEST:
            raise OverflowError("the result is too large")
        return apply(left, right)

    return limited


def _bits(value: Any) -> int:
    return value.bit_length() if isinstance(value, int) else 0


def _size_of_product(left: Any, right: Any) -> float:
    for items, times in ((left, right), (right, left)):
        if isinstance(items, str | bytes | list | tuple):
            return len(repr(items)) * times
    return _bits(left) + _bits(right)


_LIMITED = {
    "<Pow>": _limit(
        operator.pow, lambda base, power: _bits(power) and (_bits(base) - 1) * max(power, 0)
    ),
    "<LShift>": _limit(operator.lshift, lambda value, places: _bits(value) + places),
    "<Mult>": _limit(operator.mul, _size_of_product),
    # Text would be formatted, to any width.
    "<Mod>": _limit(operator.mod, lambda left, _: math.inf if isinstance(left, str | bytes) else 0),
}
