"""Finding the file that a manifest's cell means, though it was typed on another machine."""

import os
import unicodedata
from collections import defaultdict
from functools import cached_property
from pathlib import Path

from optiresp.data.audio import AudioError
from optiresp.data.tree import File, Tree


class Locator:
    """Paths are relative to the manifest's folder, or absolute."""

    def __init__(self, manifest: Path) -> None:
        self.tree = Tree(manifest)

    def find(self, cell: str) -> tuple[str, Path]:
        """The file's name for reports, and its path.

        Failing the path as written, one audio file under the folder may match it in all but
        letter case, extension or leading folders.
        """
        name = written(cell)
        path = self.tree.root / os.path.expanduser(name)  # noqa: PTH111 (Path's may raise)
        if os.path.isfile(path):  # noqa: PTH113 (Path's raises on a name that is too long)
            return name, path
        parts = _folded(name).split("/")
        matches = self._by_ending.get("/".join(parts)) or next(
            (
                whole
                for first in range(1, len(parts))
                if (whole := self._by_name.get("/".join(parts[first:])))
            ),
            [],
        )
        if len(matches) > 1:
            raise AudioError(f"ambiguous name: it could be {matches[0].name} or {matches[1].name}")
        if not matches:
            raise AudioError("missing file")
        return matches[0].name, matches[0].path

    @cached_property
    def _by_name(self) -> dict[str, list[File]]:
        index = defaultdict(list)
        for file in self.tree.audio:
            name = _folded(file.name)
            index[name].append(file)
            index[name.removesuffix(file.suffix)].append(file)
        return index

    @cached_property
    def _by_ending(self) -> dict[str, list[File]]:
        index: dict[str, list[File]] = defaultdict(list)
        for name, files in self._by_name.items():
            parts = name.split("/")
            for first in range(1, len(parts)):
                index["/".join(parts[first:])] += files
        return index | self._by_name


def written(cell: str) -> str:
    return cell.strip('"').replace("\\", "/").removeprefix("./")


def _folded(name: str) -> str:
    # macOS stores an accent apart from its letter.
    return unicodedata.normalize("NFC", name).casefold()
