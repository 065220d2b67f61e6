"""Named parts: built in, installed through an entry point, or written as `module:name`."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from hashlib import blake2b
from importlib import import_module
from importlib.metadata import entry_points
from operator import getitem
from pathlib import Path
from types import ModuleType
from typing import Any

from optiresp._support.storage import cache_folder, replacing
from optiresp.errors import InputError, suggest

_HOW_TO_INSTALL = {
    "mealpy": "`pip install --no-deps mealpy`: it pins an old NumPy, yet runs on NumPy 2",
    "niapy": "`pip install niapy`",
}


class Registry:
    """The parts of one kind. Each is imported when first asked for."""

    def __init__(self, kind: str, entry_point_group: str, built_in: Mapping[str, str]) -> None:
        self.kind = kind
        self.entry_point_group = entry_point_group
        self.built_in = dict(built_in)

    def names(self) -> list[str]:
        return list(self.built_in | self._installed())

    def get(self, name: str) -> Any:
        if ":" in name:
            return load_reference(name)
        reference = self.built_in.get(name.lower()) or self._installed().get(name)
        if reference is None:
            hint = suggest(name, self.names())
            home, _, last = name.rpartition(".")
            if last == "py":
                hint = f"Say what to take from the file, as '{name}:NAME'."
            elif last.isidentifier() and all(map(str.isidentifier, home.split("."))):
                hint = f"If it is in a module, write a colon before its name: '{home}:{last}'."
            raise InputError(f"no {self.kind} is called '{name}'. {hint}")
        return load_reference(reference)

    def _installed(self) -> dict[str, str]:
        folders = [Path(folder or ".") for folder in sys.path]
        state = tuple((each, each.stat().st_mtime_ns) for each in folders if each.exists())
        return _entry_points(self.entry_point_group, state)


@lru_cache(maxsize=32)
def _entry_points(group: str, state: tuple[Any, ...]) -> dict[str, str]:
    """Reading every package's metadata is slow. Installing one changes its folder's `state`."""
    return {point.name: point.value for point in entry_points(group=group)}


def load_reference(reference: str) -> Any:
    """The object that `package.module:name` or `path/to/file.py:name` stands for."""
    home, _, name = reference.rpartition(":")
    if not home or not name:
        raise InputError(f"'{reference}' must have the form file.py:name or module:name.")
    try:
        found: Any = load_file(Path(home)) if home.endswith(".py") else import_module(home)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and error.name in _HOW_TO_INSTALL:
            raise InputError(
                f"'{reference}' needs {error.name}. Install it with {_HOW_TO_INSTALL[error.name]}."
            ) from error
        package, _, last = home.rpartition(".")
        # `from mealpy import GWO` works, so users expect a module mealpy.GWO.
        unknown = isinstance(error, ModuleNotFoundError) and error.name == home
        if unknown and hasattr(sys.modules.get(package), last):
            return load_reference(f"{package}:{last}.{name}")
        raise InputError(
            f"'{home}' could not be imported ({type(error).__name__}: {error}). "
            "Mend that, or check the name."
        ) from error
    for part in name.split("."):
        if not hasattr(found, part):
            public = [known for known in dir(found) if not known.startswith("_")]
            raise InputError(f"'{home}' has nothing called '{part}'. {suggest(part, public)}")
        found = getattr(found, part)
    return found


_read_sources: dict[Path, bytes] = {}
_sent_sources: dict[Path, bytes] = {}


class WithSources:
    """Pickles as `value`, and brings along the Python files that this process has loaded.

    A cluster's worker may not have those files, and a local one must not see a later edit.
    """

    def __init__(self, value: Any) -> None:
        self.value = value

    def __reduce__(self) -> tuple[Any, ...]:
        # A tuple is unpickled in order, so the files arrive before the value needs them.
        return getitem, ((_Sources(), self.value), 1)


class _Sources:
    def __reduce__(self) -> tuple[Any, ...]:
        return _receive_sources, (dict(_read_sources),)


def _receive_sources(sources: dict[Path, bytes]) -> None:
    _sent_sources.update(sources)


def load_file(path: Path) -> ModuleType:
    """Import a Python file, once for each content that it has had."""
    source = _sent_sources.get(path)
    if source is None:
        if not path.is_file():
            beside = [file.name for file in path.parent.glob("*.py")]
            raise InputError(f"there is no file '{path}'. {suggest(path.name, beside)}")
        source = _read_sources[path] = path.read_bytes()
    digest = blake2b(bytes(path.absolute()) + source, digest_size=8).hexdigest()
    module_name = f"optiresp_user_{digest}"
    if module_name not in sys.modules:
        module = ModuleType(module_name)
        module.__file__ = str(path.absolute())
        # The file may import its neighbours, as it could when run as a script.
        search_last(path.absolute().parent)
        _make_importable(module_name, path.absolute(), source)
        sys.modules[module_name] = module
        try:
            exec(compile(source, module.__file__, "exec"), module.__dict__)
        except BaseException:
            del sys.modules[module_name]
            raise
    return sys.modules[module_name]


def search_last(folder: Path) -> None:
    """Let `import` find the modules in `folder`, without hiding any that it finds already."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _make_importable(module_name: str, path: Path, source: bytes) -> None:
    """The processes of joblib and multiprocessing inherit sys.path, and import by name."""
    text = (
        f"__file__ = {str(path)!a}\n"
        # A pool that was started earlier has yet to hear of this file's neighbours.
        f"__import__('sys').path.append({str(path.parent)!a})\n"
        f"exec(compile({source!r}, __file__, 'exec'))\n"
    )
    with suppress(OSError):  # with no cache, the file still works in this process
        folder = cache_folder("own-code").absolute()
        if not (stand_in := folder / f"{module_name}.py").exists():
            with replacing(stand_in) as scratch:
                scratch.write_text(text, encoding="ascii")
        search_last(folder)
