"""Which settings a library's class takes, and whether it then uses them."""

import ast
import inspect
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import wraps
from textwrap import dedent
from typing import Any

from optiresp.search.checks import parameters_of

_READ_BY_KEY = re.compile(r"""kwargs(?:\[|\.get\(|\.pop\()\s*["'](\w+)""")


def settings_of_class(kind: type) -> set[str]:
    """The constructors take any keyword, so a mistyped one would be ignored."""
    known: set[str] = set()
    for constructor in filter(None, (vars(base).get("__init__") for base in kind.__mro__[:-1])):
        parameters = list(parameters_of(constructor).values())[1:]
        known |= {x.name for x in parameters if x.kind not in (x.VAR_KEYWORD, x.VAR_POSITIONAL)}
        with suppress(OSError, TypeError):
            known |= set(_READ_BY_KEY.findall(inspect.getsource(constructor)))
    return known


def changed_attributes(given: Any, plain: Any, twin: Any) -> set[str]:
    """Those in which `given` differs from `plain`, though `twin`, built as that was, does not."""
    ours, theirs, twins = ({k: repr(v) for k, v in vars(x).items()} for x in (given, plain, twin))
    return {name for name in ours if ours[name] != theirs.get(name) == twins.get(name)}


def noting_reads(kind: type, read: set[str]) -> type:
    """A subclass that adds to `read` each attribute that is looked up once it has been built."""

    def build(self: Any, *arguments: Any, **settings: Any) -> None:
        kind.__init__(self, *arguments, **settings)  # type: ignore[misc]
        read.clear()

    def look_up(self: Any, name: str) -> Any:
        read.add(name)
        return kind.__getattribute__(self, name)  # type: ignore[call-arg]

    members = {"__init__": wraps(kind.__init__)(build), "__getattribute__": look_up}  # type: ignore[misc]
    return type(kind.__name__, (kind,), members)


def within_reach(kind: type, read: set[str]) -> set[str]:
    """`read`, and the attributes that its methods would look up if the search went otherwise.

    A branch that a setting switches is left out, since a rehearsal takes it or no search does.
    """
    settings, found, waiting = settings_of_class(kind), set(read), list(read)
    while waiting:
        if inspect.isfunction(method := getattr(kind, waiting.pop(), None)):
            new = set(_looked_up(ast.parse(dedent(inspect.getsource(method))), settings)) - found
            found |= new
            waiting += new
    return found


def _looked_up(node: ast.AST, settings: set[str]) -> Iterator[str]:
    if isinstance(node, ast.If | ast.IfExp):
        parts = list(ast.walk(node.test))
        names = {x.id for x in parts if isinstance(x, ast.Name)}
        if (
            names == {"self"}
            and {x.attr for x in parts if isinstance(x, ast.Attribute)} <= settings
        ):
            return
    if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load):
        yield node.attr
    for child in ast.iter_child_nodes(node):
        yield from _looked_up(child, settings)
