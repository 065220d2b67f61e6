"""Conditions on the parameters, checked before a trial is evaluated."""

import ast
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from optiresp.errors import InputError, suggest
from optiresp.registry import load_reference
from optiresp.search.space import Params, Space
from optiresp.search.variables import is_number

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
                f"the constraint '{self.label}' raised {type(error).__name__}: {error} "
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
    unreadable = InputError(
        f"the constraint '{text}' must be a comparison such as 'a + b <= 10', made of variables, "
        f"arithmetic and {', '.join(_FUNCTIONS)}. For anything else, name a function: file.py:name."
    )
    try:
        tree = ast.parse(text.strip(), mode="eval")
    except SyntaxError:
        raise unreadable from None
    nodes = list(ast.walk(tree))
    if not all(isinstance(node, _SYNTAX) for node in nodes):
        raise unreadable
    if not any(isinstance(node, ast.Compare) for node in nodes):
        raise unreadable
    for node in nodes:
        if isinstance(node, ast.Name) and node.id not in space and node.id not in _FUNCTIONS:
            hint = suggest(node.id, space)
            raise InputError(f"the constraint '{text}' names no variable in '{node.id}'. {hint}")
    code = compile(tree, "<constraint>", "eval")

    def holds(params: Params) -> bool:
        try:
            return bool(eval(code, {"__builtins__": _FUNCTIONS}, params))
        except NameError:
            return True  # It speaks of a conditional variable that is switched off.

    return holds
