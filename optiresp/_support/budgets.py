"""A budget that depends on the problem: `10000 * dimension`, or `{10: 200000, 20: 1000000}`."""

import ast
import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Self

_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_NAMES = ("dimension", "dimensions", "dim", "d")


class Budget(int):
    """As a number it is the rule's value in one dimension, or a table's first."""

    rule: str

    def __new__(cls, rule: str) -> Self:
        table = _table(rule)
        budget = super().__new__(cls, max(evaluations_at(rule, min(table, default=1)), 1))
        budget.rule = rule
        return budget

    def __reduce__(self) -> tuple[Any, ...]:
        return Budget, (self.rule,)


def read_budget(value: Any, plain: Callable[[Any], int]) -> int:
    """A `Budget`, or what `plain` makes of a number. Raises ValueError."""
    if isinstance(value, Budget):
        return value
    if isinstance(value, dict):
        if not value or not all(str(dimension).isdecimal() for dimension in value):
            raise ValueError("give a budget for each dimension, as in {10: 200000, 20: 1000000}.")
        return Budget(str(dict(sorted((int(key), plain(each)) for key, each in value.items()))))
    try:
        float(value)
    except ValueError:
        return Budget(_tidied(value))
    except TypeError:
        pass
    return plain(value)


def written(budget: int) -> int | str | dict[str, int]:
    """As a study file has it."""
    if not isinstance(budget, Budget):
        return budget
    return {str(key): each for key, each in _table(budget.rule).items()} or budget.rule


def in_words(rule: str) -> str:
    if table := _table(rule):
        (first, count), *rest = table.items()
        others = [f"{each:,} in {dimension}" for dimension, each in rest]
        return ", ".join([f"{count:,} evaluations in {first} dimensions", *others])
    return (
        rule and rule.replace(" ** ", "^").replace("*", "\N{MULTIPLICATION SIGN}") + " evaluations"
    )


@lru_cache(maxsize=1024)
def evaluations_at(rule: str, dimension: int) -> int:
    """0 if a table lacks the dimension."""
    if table := _table(rule):
        return table.get(dimension, 0)
    return round(_value(ast.parse(rule, mode="eval").body, dimension))


def _table(rule: str) -> dict[int, int]:
    return ast.literal_eval(rule) if rule.startswith("{") else {}


def _tidied(text: str) -> str:
    try:
        tree = ast.parse(text.strip().lower().replace("^", "**"), mode="eval")
        names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
        if names and all(node.id in _NAMES for node in names):
            for node in names:
                node.id = "dimension"
            evaluations_at(rule := ast.unparse(tree), 1)
            return rule
    except (SyntaxError, ValueError, ArithmeticError, TypeError):
        pass
    raise ValueError(
        f"this must be a whole number, or with `problems` a rule such as 10000 * dimension, but it "
        f"is {text!r}."
    )


def _value(node: ast.expr, dimension: int) -> float:
    if isinstance(node, ast.Name):
        return float(dimension)
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        return float(node.value)  # type: ignore[arg-type]
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        left, right = _value(node.left, dimension), _value(node.right, dimension)
        return _OPERATORS[type(node.op)](left, right)
    raise ValueError(ast.unparse(node))
