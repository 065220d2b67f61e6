"""Which settings a library's class takes, and whether it then uses them."""

import inspect
import re
from contextlib import suppress
from functools import wraps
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
