"""The files under a path, listed once for every layout to look at."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from optiresp.data.audio import EXTENSIONS
from optiresp.errors import InputError

MOST_FILES = 1_000_000
_STRAY_NAMES = {"__macosx", "thumbs.db", "desktop.ini", "$recycle.bin", "__pycache__", "@eadir"}


class File(NamedTuple):
    """`name` is relative to the root, with forward slashes. `suffix` is in lower case."""

    root: Path
    name: str
    stem: str
    suffix: str

    @property
    def path(self) -> Path:
        return self.root / self.name

    @property
    def folders(self) -> list[str]:
        return self.name.split("/")[:-1]


class Tree:
    """The path that the user gave: a folder, or one `file` with its folder as the root."""

    def __init__(self, path: Path) -> None:
        path = Path(os.path.abspath(path))  # noqa: PTH100 (drops ".." but keeps links' names)
        self.file = None if path.is_dir() else path
        self.root = path if self.file is None else path.parent
        self._surveys: dict[str, list[Any]] = {}  # what its sheets were found to be

    @cached_property
    def files(self) -> list[File]:
        """Every file at any depth, by name, but for hidden and stray ones."""
        found: list[File] = []
        visited = set()
        for folder, folders, names in os.walk(self.root, followlinks=True):
            real = os.path.realpath(folder)
            if real in visited:
                folders.clear()
                continue
            visited.add(real)
            folders[:] = sorted(name for name in folders if not _is_stray(name))
            inside = Path(folder).relative_to(self.root).as_posix()
            prefix = "" if inside == "." else inside + "/"
            for name in names:
                if not _is_stray(name):
                    stem, suffix = os.path.splitext(name)  # noqa: PTH122 (Path is much slower)
                    found.append(File(self.root, prefix + name, stem, suffix.lower()))
            if len(found) > MOST_FILES:
                raise InputError(
                    f"'{self.root}' holds over {MOST_FILES:,} files. Name the data's own folder."
                )
        return sorted(found, key=lambda file: file.name)

    @cached_property
    def audio(self) -> list[File]:
        return [file for file in self.files if file.suffix in EXTENSIONS]

    def ending(self, *suffixes: str) -> list[File]:
        return [file for file in self.files if file.suffix in suffixes]

    def called(self, name: str) -> list[File]:
        """The files with this lower-case name, the shallowest first."""
        found = [file for file in self.files if file.stem.lower() + file.suffix == name]
        return sorted(found, key=lambda file: file.name.count("/"))


def _is_stray(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _STRAY_NAMES
