"""What a model needs in order to predict elsewhere, found by following imports in the source."""

import ast
import json
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import Distribution, distribution, distributions
from importlib.util import find_spec, resolve_name
from pathlib import Path

# Our modules name these, but never call them to predict.
_FOR_STUDIES = {"cocoex", "dask", "distributed", "optuna", "pooch"}
_FOR_AUDIO = {"av", "librosa", "soundfile", "soxr"}
# Every other network of ours trains with TensorFlow, and predicts with NumPy. A user's own asks
# for Keras by name.
_FOR_RESNET = {"keras", "tensorflow"}
_RESNET = "optiresp.models.images.resnet"
# It imports only librosa and what librosa itself requires.
_LOADS_LIBROSA = "optiresp.features.librosa_loading"
_CALLS_TO_IMPORT = re.compile(rb"\b(import_module|load|library)\(\s*[\"']")
_FOR_TYPES = re.compile(rb"^if TYPE_CHECKING:\n(?: +.*\n|\n)*", re.MULTILINE)
_STATEMENT = re.compile(
    rb"^ *(from [\w.]+ import (?:\([^)]*\)|.+)|import [\w.]+(?= as |  #|$))", re.MULTILINE
)


class Needs:
    """All that `modules` and the user's `sources` import, however indirectly."""

    def __init__(self, modules: Iterable[str], sources: Iterable[bytes], *, audio: bool) -> None:
        self.files: dict[str, Path] = {}  # the user's modules that no index has, by import path
        self._seen: set[str] = set()
        self._ours: set[str] = set()  # the libraries that optiresp's modules import
        self._theirs: set[str] = set()
        self._followed: set[tuple[str, bool]] = set()
        for name in [*modules, *(name for source in sources for name in _imports(source, ""))]:
            self._follow(name, self._theirs)
        self._ours -= _FOR_STUDIES | _FOR_AUDIO | _FOR_RESNET
        self._ours |= _FOR_AUDIO if audio else set()
        self._ours |= _FOR_RESNET if _RESNET in self._seen else set()
        if "keras" in self._theirs:  # it does not require its own backend
            self._follow("tensorflow", self._theirs)

    def requirements(self) -> list[str]:
        """A pin for each library. A build's own tag, as in 2.1+cpu, is on no index."""
        names = {name for library in self._ours | self._theirs for name in _installers(library)}
        pins = (f"{name}=={distribution(name).version.partition('+')[0]}" for name in names)
        return sorted({pin.lower().replace("_", "-") for pin in pins})

    def _follow(self, name: str, libraries: set[str]) -> None:
        top = name.partition(".")[0]
        if (step := (name, libraries is self._ours)) in self._followed:
            return
        self._followed.add(step)
        if top != "optiresp" and _installers(top):
            libraries.add(top)
            return
        for module, path, file in _files_of(name):
            if module in self._seen or module == _LOADS_LIBROSA:
                continue
            self._seen.add(module)
            if top != "optiresp":
                self.files[path] = file
            package = module if file.stem == "__init__" else module.rpartition(".")[0]
            source = _outline(file.read_bytes()) if top == "optiresp" else file.read_bytes()
            for imported in _imports(source, package):
                self._follow(imported, self._ours if top == "optiresp" else self._theirs)


def _outline(source: bytes) -> bytes:
    """Only the imports of a file of ours, whose layout is known. Parsing them all takes long."""
    if _CALLS_TO_IMPORT.search(source) or b"\r" in source:
        return source
    return b"\n".join(_STATEMENT.findall(_FOR_TYPES.sub(b"", source)))


def _imports(source: bytes, package: str) -> Iterator[str]:
    """Every dotted name that may be a module which `source` imports, inside functions too."""
    try:
        waiting: list[ast.AST] = [ast.parse(source)]
    except SyntaxError:  # a file that is never really imported
        return
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                home = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{home}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.If) and _is_never_true(node.test):
            waiting += node.orelse
        elif isinstance(node, ast.Call) and (name := _imported_by_call(node)):
            yield name
        else:
            waiting += ast.iter_child_nodes(node)


def _imported_by_call(call: ast.Call) -> str | None:
    match call:
        case ast.Call(
            func=ast.Name("import_module" | "load" | "library")
            | ast.Attribute(attr="import_module"),
            args=[ast.Constant(str(name))],
        ) if name.replace(".", "_").isidentifier():
            return name
    return None


def _is_never_true(test: ast.expr) -> bool:
    return ast.unparse(test).endswith(("TYPE_CHECKING", "__name__ == '__main__'"))


def _place(top: str) -> Path | None:
    """The file or folder of a top-level module that is not Python's own."""
    if top not in sys.stdlib_module_names:
        with suppress(ImportError, ValueError):
            if spec := find_spec(top):
                places = [*(spec.submodule_search_locations or ()), spec.origin]
                return Path(places[0]) if places[0] else None
    return None


def _files_of(name: str) -> Iterator[tuple[str, str, Path]]:
    """The module, import path and file of each package and module along a dotted name."""
    parts = name.split(".")
    if parts[0].startswith("optiresp_user_") or not (place := _place(parts[0])):
        return
    for depth in range(1, len(parts) + 1):
        stem = "/".join(parts[:depth])
        for path in (f"{stem}/__init__.py", f"{stem}.py"):
            if (file := place.parent / path).is_file():
                yield ".".join(parts[:depth]), path, file
                break


def _installers(top: str) -> list[str]:
    """The distributions that hold a top-level module, if an index may have them."""
    if not (place := _place(top)) or not (names := _holders(top)):
        return []
    names = [top] if top in names else names  # mlflow, and not mlflow-skinny as well
    return [name for name in names if _is_published(name, place.parent)]


@cache
def _is_published(name: str, home: Path) -> bool:
    """False for one installed from a folder or from git: its name may be a stranger's."""
    found = distribution(name)
    origin = json.loads(found.read_text("direct_url.json") or "{}")
    local = "dir_info" in origin or "vcs_info" in origin
    by_conda = (found.read_text("INSTALLER") or "").strip() == "conda"
    return Path(str(found.locate_file(""))).resolve() == home.resolve() and (by_conda or not local)


@cache
def _holders(top: str) -> list[str]:
    """Python's `packages_distributions` would parse the name of every installed file."""
    listed = re.compile(rf"\n{re.escape(top)}(\r?\n|\.py,|/.*\.py,)")
    return [found.name for found, text in _listings() if f"\n{top}" in text and listed.search(text)]


@cache
def _listings() -> list[tuple[Distribution, str]]:
    """Each distribution with its top-level names, or else with its files, one to a line."""
    return [
        (
            found,
            f"\n{(found.read_text('top_level.txt') or '').strip() or found.read_text('RECORD')}\n",
        )
        for found in distributions()
    ]
