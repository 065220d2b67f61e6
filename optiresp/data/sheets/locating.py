"""Finding the file that a manifest's cell means, though it was typed on another machine."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path

from optiresp.data.audio import AudioError
from optiresp.data.sheets.cells import spelling
from optiresp.data.tree import File, Tree

_DEEPEST = 64  # folders of a path that are compared


class Locator:
    """Paths are relative to the manifest's folder, or absolute."""

    def __init__(self, manifest: Path) -> None:
        self.tree = Tree(manifest)

    def find(self, cell: str) -> tuple[str, Path]:
        """The file's name for reports, and its path.

        Failing the path as written, one audio file under the folder may match it in all but
        letter case, extension, leading folders, or the leading zeros that a spreadsheet drops.
        """
        name = written(cell)
        path = self.tree.root / os.path.expanduser(name)  # noqa: PTH111 (Path's may raise)
        if os.path.isfile(path):  # noqa: PTH113 (Path's raises on a name that is too long)
            return name, path
        matches = self._exact.matches(_folded(name)) or self._unpadded.matches(
            _without_zeros(_folded(name))
        )
        if len(matches) > 1:
            raise AudioError(f"ambiguous name: it could be {matches[0].name} or {matches[1].name}")
        if not matches:
            raise AudioError("missing file")
        return matches[0].name, matches[0].path

    @cached_property
    def _exact(self) -> "_Index":
        return _Index((_folded(file.name), file) for file in self.tree.audio)

    @cached_property
    def _unpadded(self) -> "_Index":
        return _Index((_without_zeros(_folded(file.name)), file) for file in self.tree.audio)


class _Index:
    """Files by name and by each ending of it, with and without the extension."""

    def __init__(self, named: Iterable[tuple[str, File]]) -> None:
        self.whole: dict[str, list[File]] = defaultdict(list)
        self.ending: dict[str, list[File]] = defaultdict(list)
        for full, file in named:
            for name in (full, full.removesuffix(file.suffix)):
                self.whole[name].append(file)
                for ending in _endings(name):
                    self.ending[ending].append(file)

    def matches(self, name: str) -> list[File]:
        shorter = (self.whole[ending] for ending in _endings(name) if ending in self.whole)
        return self.whole.get(name) or self.ending.get(name) or next(shorter, [])


def _endings(name: str) -> Iterator[str]:
    parts = name.split("/")[-_DEEPEST:]
    return ("/".join(parts[first:]) for first in range(1, len(parts)))


def _without_zeros(name: str) -> str:
    """`1` for `001` and `1.0`, and `a/1.wav` for `a/001.wav`."""
    return re.sub(r"(?<![^/])0{1,20}(?=\d{1,20}(\.\w+)?(/|$))", "", spelling(name))


def written(cell: str) -> str:
    return cell.strip('"').replace("\\", "/").removeprefix("./")


def _folded(name: str) -> str:
    # macOS stores an accent apart from its letter.
    return unicodedata.normalize("NFC", name).casefold()
