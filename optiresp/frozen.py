"""A live object, such as a notebook's function, as a Python file that any process can load.

The file then goes wherever one of the user's own does: to workers, to a cluster and into an
exported model. Those files call `thaw`, so its name and arguments are part of an export's format.
"""

import dis
import io
import pickle
import re
import sys
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable
from functools import lru_cache, reduce
from hashlib import blake2b
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from optiresp._support.fingerprint import fingerprint, nested_code
from optiresp._support.storage import cache_folder, replacing
from optiresp.errors import InputError

_FOLDER = "live"
# The file's name holds a fingerprint, by which a changed object is known.
FROZEN_FILE = re.compile(r"(\w+)-[0-9a-f]{12}\.py")
_PYTHON = "{}.{}".format(*sys.version_info)
_CACHED_FUNCTION = type(lru_cache(len))
_FILE = '''"""{name}, which was given to optiresp as a live object."""

from optiresp.frozen import thaw


def _uses():
    """Never called: it tells an export which libraries to list."""
{imports}

{name} = thaw(globals(), {python!r}, {pickled!r})
'''


def reference_to(value: Any, name: str = "") -> str:
    """`module:name` if another process can import `value`; or else a new file's `file.py:name`."""
    if _is_importable(value):
        return f"{value.__module__}:{value.__qualname__}"
    name = name if name.isidentifier() else name_of(value)
    pickler = _Pickler(stream := io.BytesIO(), apart=True)
    pickler.save_all(value, name)
    source = _FILE.format(
        name=name,
        imports="".join(f"    import {module}\n" for module in sorted(pickler.modules)),
        python=None if hasattr(value, "fit") and not pickler.definitions else _PYTHON,
        pickled=b64encode(zlib.compress(stream.getvalue(), 1)).decode(),
    )
    return f"{cached_file(f'{name}-{fingerprint(value)}.py', source.encode())}:{name}"


def name_of(value: Any) -> str:
    named = getattr(value, "func", value)  # of a partial
    name = getattr(named, "__name__", None)
    name = name if isinstance(name, str) else type(named).__name__
    return name if name.isidentifier() else "function"  # as for <lambda>


def is_library_model(source: bytes) -> bool:
    """Whether a file holds only an estimator such as SVC(C=3), whose export needs no code."""
    return b" = thaw(globals(), None, " in source


def cached_file(name: str, content: bytes) -> Path:
    """A file of this name in the cache. Its folder is named by its content, so it never changes."""
    folder = cache_folder(f"{_FOLDER}/{blake2b(content, digest_size=8).hexdigest()}")
    if not (path := folder.absolute() / name).exists():
        with replacing(path) as scratch:
            scratch.write_bytes(content)
    return path


def thaw(namespace: dict[str, Any], python: str | None, pickled: str) -> Any:
    """The object. The functions and classes in it join `namespace`, where a saved model finds them.

    `python` is the version whose bytecode it holds; None for a library's estimator.
    """
    if python not in (None, _PYTHON):
        raise InputError(
            f"'{namespace['__file__']}' holds a notebook's or script's code, compiled by Python "
            f"{python}, and this is Python {_PYTHON}. Use {python}, or run the study again here."
        )
    unpickler = pickle.Unpickler(io.BytesIO(zlib.decompress(b64decode(pickled))))
    value, (own_name, definitions) = unpickler.load(), unpickler.load()
    for definition in filter(_stands_alone, definitions):
        name = name_of(definition)
        while name in namespace or (name == own_name and definition is not value):
            name += "_"
        definition.__module__ = namespace["__name__"]
        definition.__name__ = definition.__qualname__ = name
        namespace[name] = definition
    return value


def _stands_alone(definition: Any) -> bool:
    """False for a method, which is found through its class."""
    home = definition.__qualname__.rpartition(".")[0]
    return isinstance(definition, type) or not home or home.endswith(">")


class Travelling:
    """Pickles as `value`, with the code of any module that a worker could not import."""

    def __init__(self, value: Any, name: str) -> None:
        _Pickler(stream := io.BytesIO(), apart=False).save_all(value, name)
        self._pickled = stream.getvalue()

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._pickled,)


class _Pickler(cloudpickle.Pickler):
    """Notes the definitions that it stores by value, and the modules that it only names.

    With `apart`, a class is loaded as a copy even in this process, so the user's is never altered.
    """

    def __init__(self, stream: io.BytesIO, *, apart: bool) -> None:
        super().__init__(stream)
        self.definitions: list[Any] = []
        self.modules = {"cloudpickle"}
        self._apart = apart
        self._by_value: list[ModuleType] = []

    def save_all(self, value: Any, name: str) -> None:
        try:
            self.dump(value)
            self.dump((name, list(self.definitions)))
        except Exception as error:
            raise InputError(
                f"'{name}' cannot be sent to another process ({type(error).__name__}: {error}). "
                "Make what it cannot take along, such as an open file, inside the function."
            ) from None
        finally:
            for module in self._by_value:
                cloudpickle.unregister_pickle_by_value(module)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and _can_import(value.__name__):
            self.modules.add(value.__name__)
        if not isinstance(value, FunctionType | type | _CACHED_FUNCTION):
            return NotImplemented
        if _is_importable(value):
            self.modules.add(value.__module__)
            return NotImplemented
        if isinstance(value, _CACHED_FUNCTION):  # which would be stored by its name
            return _cached, (value.__wrapped__, value.cache_parameters())
        self._take_by_value(value.__module__)
        reduced = super().reducer_override(value)
        if reduced is NotImplemented or len(reduced) == 2:  # one of Python's own types
            return reduced
        self.definitions.append(value)
        if isinstance(value, FunctionType):
            self.modules.update(filter(_can_import, _imported_inside(value)))
        elif self._apart:
            make, (*arguments, _identity, extra), *rest = reduced
            return (make, (*arguments, None, extra), *rest)
        return reduced

    def _take_by_value(self, name: str) -> None:
        """As for a test's module, which is loaded here but lies on no path."""
        taken = name == "__main__" or name in cloudpickle.list_registry_pickle_by_value()
        if name in sys.modules and not taken and not _can_import(name):
            cloudpickle.register_pickle_by_value(sys.modules[name])
            self._by_value.append(sys.modules[name])


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Callable[..., Any]:
    return lru_cache(**settings)(function)


def _imported_inside(function: FunctionType) -> list[str]:
    steps = (step for code in nested_code(function.__code__) for step in dis.get_instructions(code))
    return [step.argval for step in steps if step.opname == "IMPORT_NAME" and step.argval]


def _is_importable(value: Any) -> bool:
    module, name = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
    if not isinstance(module, str) or not isinstance(name, str) or not _can_import(module):
        return False
    found = reduce(
        lambda home, part: getattr(home, part, None), name.split("."), sys.modules.get(module)
    )
    return found is value


def _can_import(module: str) -> bool:
    """Whether a new process would find it. This one finds whatever it has loaded, by any means."""
    top = module.partition(".")[0]
    if top == "__main__" or not top.isidentifier():
        return False
    return any(
        finder.find_spec(top, None) for finder in sys.meta_path if hasattr(finder, "find_spec")
    )
