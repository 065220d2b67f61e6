"""Digests of a live function or object that last from one Python process to the next.

They are blind to comments, layout, and the cell or line where a definition stands. They follow the
user's own code to the functions, classes and values that it uses. A library's code is only named.
"""

import dis
import enum
import random
import re
import sys
import sysconfig
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date, timedelta
from functools import cached_property, partial
from hashlib import blake2b
from inspect import ismemberdescriptor
from numbers import Number
from operator import attrgetter, itemgetter
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

_DEEPEST = 40
_LIBRARIES = (Path(__file__).parents[1], Path(sysconfig.get_path("stdlib")))
_KNOWN_BY_REPR = (
    *(PurePath, range, slice, enum.Enum, np.ufunc, date, timedelta, Number, re.Pattern),
    *(attrgetter, itemgetter, bytearray),
)
_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF")
_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")
# These come and go with the layout, or with what else the cell imports.
_PADDING = ("NOP", "EXTENDED_ARG", "PUSH_NULL")
_CHANGING_METHODS = {
    *("add", "append", "clear", "extend", "insert", "pop", "popleft", "put", "remove"),
    *("setdefault", "update", "write", "fit", "fit_transform", "partial_fit", "set_params"),
}


class Fingerprint(NamedTuple):
    code: str
    values: dict[str, str]  # of the variables and attributes that the code reads, by name

    def __str__(self) -> str:
        return _digest(self.code, sorted(self.values.items()))


def fingerprint(value: Any) -> Fingerprint:
    """What the code itself alters, such as a count of its calls, is left out."""
    first = _Walk(set())
    first.digest(value)
    walk = _Walk(first.altered)
    code = walk.digest(value)
    return Fingerprint(code, {name: _digest(*each) for name, each in walk.values.items()})


def nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def _digest(*parts: object) -> str:
    return blake2b(ascii(parts).encode(), digest_size=6).hexdigest()


def _is_own(definition: Any) -> bool:
    file = getattr(sys.modules.get(definition.__module__), "__file__", None)
    if definition.__module__ == "__main__" or not file:
        return definition.__module__ not in sys.builtin_module_names
    installed = {"site-packages", "dist-packages"} & set(Path(file).parts)
    return not (installed or any(map(Path(file).is_relative_to, _LIBRARIES)))


class _Walk:
    def __init__(self, altered: set[str]) -> None:
        self.altered = altered
        self.values: dict[str, list[str]] = {}
        self._seen: dict[int, tuple[str, Any]] = {}  # the value is kept, so its id is not reused
        self._depth = 0

    def digest(self, value: Any) -> str:
        if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
            return ascii(value)
        if id(value) not in self._seen and self._depth < _DEEPEST:
            self._seen[id(value)] = ("a circle", value)
            self._depth += 1
            try:
                parts = self._parts(value)
            except Exception:  # Any object may be met, such as a tensor on a GPU or a proxy.
                parts = [type(value).__qualname__]
            self._seen[id(value)] = (_digest(*parts), value)
            self._depth -= 1
        return self._seen.get(id(value), ("too deep",))[0]

    def _parts(self, value: Any) -> list[Any]:
        kind = type(value)
        if isinstance(value, ModuleType):
            return [value.__name__]
        if isinstance(value, _KNOWN_BY_REPR):
            return [repr(value)]
        if isinstance(value, CodeType):
            return self._code(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, set | frozenset):
            return sorted(map(self.digest, value))
        if isinstance(value, SimpleNamespace):
            return self._parts(vars(value))
        if isinstance(value, dict | MappingProxyType):
            return [(self.digest(key), self.digest(each)) for key, each in value.items()]
        if isinstance(value, list | tuple | deque):
            return list(map(self.digest, value))
        if isinstance(value, partial):
            given = {f"argument {at}": each for at, each in enumerate(value.args, 1)}
            return [self.digest(value.func), *self._variables(given | value.keywords)]
        if inner := _wrapped(value):
            return list(map(self.digest, inner))
        if hasattr(kind, "__array__"):
            return self._array(value)
        if isinstance(value, Iterator | random.Random) or kind.__reduce__ is not object.__reduce__:
            # Its state moves on as it is used, or is not in its attributes.
            return [self.digest(kind), getattr(value, "__qualname__", "")]
        state = getattr(value, "__dict__", {})
        if _is_own(kind):
            state = state | {name: getattr(value, name, None) for name in _slots(kind)}
        is_our_model = any(each.__module__ == "optiresp.models.fitting" for each in kind.__mro__)
        if is_dataclass(value) and not is_our_model:  # Its other fields are worked out, or caches.
            state = {each.name: getattr(value, each.name) for each in fields(value) if each.init}
        if _is_own(kind):
            return [self.digest(kind), *self._variables(state)]
        return [self.digest(kind), self.digest(dict(state))]

    def _array(self, value: Any) -> list[Any]:
        array = np.asarray(value)
        content = ascii(array.tolist()).encode() if array.dtype.hasobject else array.tobytes()
        labels = list(map(str, getattr(value, "columns", ())))
        return [array.shape, str(array.dtype), labels, blake2b(content).hexdigest()]

    def _class(self, kind: type) -> list[Any]:
        if not _is_own(kind):
            return [kind.__module__.partition(".")[0], kind.__qualname__]
        members = {
            name: each
            for name, each in vars(kind).items()
            if not name.startswith(("__", "_abc_")) or isinstance(each, FunctionType)
        }
        return [*map(self.digest, kind.__bases__), *self._variables(members)]

    def _function(self, function: FunctionType) -> list[Any]:
        if not _is_own(function):
            wrapped = getattr(function, "__wrapped__", None)
            return [function.__qualname__, self.digest(wrapped)]
        code = function.__code__
        used = {
            step.argval: function.__globals__[step.argval]
            for each in nested_code(code)
            for step in dis.get_instructions(each)
            if step.opname in _LOADS[:2] and step.argval in function.__globals__
        }
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            try:
                used[name] = cell.cell_contents
            except ValueError:  # not yet assigned
                continue
        if function.__name__ not in ("__init__", "__post_init__"):
            self.altered.update(name for each in nested_code(code) for name in _altered(each, used))
        arguments = reversed(code.co_varnames[: code.co_argcount])
        defaults = dict(zip(arguments, reversed(function.__defaults__ or ()), strict=False))
        used |= defaults | (function.__kwdefaults__ or {})
        return [self.digest(code), *self._variables(used)]

    def _variables(self, variables: Mapping[str, Any]) -> list[Any]:
        """Code counts towards the code's digest, and any other value towards its name's."""
        parts = []
        for name, value in sorted(variables.items()):
            if isinstance(value, FunctionType | type | ModuleType | partial) or _wrapped(value):
                parts.append((name, self.digest(value)))
            elif name not in self.altered or hasattr(value, "get_params"):
                digest = self.digest(type(value) if name in self.altered else value)
                self.values.setdefault(name, []).append(digest)
        return parts

    def _code(self, code: CodeType) -> list[Any]:
        steps: list[dis.Instruction] = []
        places = {}
        for step in dis.get_instructions(code):
            places[step.offset] = len(steps)
            if step.opname not in _PADDING:
                steps.append(step)
        jumps = {*dis.hasjrel, *dis.hasjabs}
        return [code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]] + [
            (
                "LOAD_ATTR" if step.opname in _ATTRIBUTES else step.opname,
                places.get(step.argval) if step.opcode in jumps else self._argument(code, step),
            )
            for step in steps
        ]

    def _argument(self, code: CodeType, step: dis.Instruction) -> str:
        # Python 3.11 does not look up the names of a call's keywords.
        named = step.opname == "KW_NAMES" and step.arg is not None
        return self.digest(code.co_consts[step.arg or 0] if named else step.argval)


def _slots(kind: type) -> list[str]:
    members = (item for base in kind.__mro__ for item in vars(base).items())
    return [name for name, each in members if ismemberdescriptor(each)]


def _wrapped(value: Any) -> tuple[Any, ...]:
    """What a method or a decorator's object is made of; nothing for any other value."""
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, property | cached_property):
        return (value.fget if isinstance(value, property) else value.func,)
    if isinstance(value, staticmethod | classmethod):
        return (value.__func__,)
    inner = getattr(value, "__dict__", {}).get("__wrapped__") if callable(value) else None
    return (inner,) if inner else ()


def _altered(code: CodeType, outer: Mapping[str, Any]) -> Iterator[str]:
    """The outer variables, and the attributes of `self`, that the code assigns to or adds to."""
    # Every step of `state["calls"].append` begins where `state` does.
    roots: dict[tuple[Any, ...], str] = {}
    for step in dis.get_instructions(code):
        at = step.positions
        begins = (at.lineno, at.col_offset) if at else ()
        is_attribute = step.opname in (*_ATTRIBUTES, "STORE_ATTR")
        if step.opname in ("STORE_GLOBAL", "STORE_DEREF") and step.argval in outer:
            yield step.argval
        elif (
            step.argval == "self"
            or (step.opname in _LOADS and step.argval in outer)
            or (is_attribute and roots.get(begins) == "self")
        ):
            roots[begins] = step.argval
        changes = is_attribute and step.argval in _CHANGING_METHODS
        if begins in roots and (changes or step.opname in ("STORE_SUBSCR", "STORE_ATTR")):
            yield roots[begins]
