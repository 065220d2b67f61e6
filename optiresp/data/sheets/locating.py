"""Finding the file that a manifest's cell means, though it was typed on another machine."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path

from optiresp.data.audio import AudioError
from optiresp.data.sheets.cells import spelling
from optiresp.data.tree import File, Tree

_DEEPEST = 64  # folders of a path that are compared
_ABOUT = re.compile(r"meta(data)?|labels?|annotations?|csvs?|sheets?|manifests?", re.IGNORECASE)


class Locator:
    """Paths are relative to the manifest's folder, or absolute.

    `wider` looks through the folder that the user gave, if the manifest lies deeper in it.
    """

    def __init__(self, manifest: Path, wider: "Locator | None" = None) -> None:
        self.tree, self.wider = Tree(manifest), wider
        if wider and wider.tree.root == self.tree.root:
            self.tree, self.wider = wider.tree, None
        self.by_name_alone: dict[str, str] = {}  # the cells whose folders were passed over
        self._repeated: set[str] = set()

    @classmethod
    def within(cls, tree: Tree) -> "Locator":
        locator = cls(tree.root)
        locator.tree = tree
        return locator

    def expect(self, cells: Iterable[str]) -> None:
        """A name that the manifest has in two folders is never found by the name alone."""
        names = Counter(path.rpartition("/")[2] for path in {_folded(written(c)) for c in cells})
        self._repeated = {name for name, count in names.items() if count > 1}

    def find(self, cell: str) -> tuple[str, Path]:
        """The file's name for reports, and its path.

        Failing the path as written, one audio file under the folder may match it in all but
        letter case, extension, leading folders, or the leading zeros that a spreadsheet drops.
        A path whose folder is nowhere here may be matched by its last part.
        """
        name = written(cell)
        if os.path.isfile(path := self.tree.root / os.path.expanduser(name)):  # noqa: PTH111, PTH113 (Path's may raise)
            return name, path
        for place in self._places():
            if place is not self and os.path.isfile(path := place.tree.root / name):  # noqa: PTH113
                return name, path
            if found := place._only(_folded(name)):
                return found
        *folders, last = _folded(name).split("/")
        for place in self._places() if folders and last not in self._repeated else ():
            if folders[-1] not in place._folders and (found := place._only(last)):
                self.by_name_alone[name] = found[0]
                return found
        raise AudioError("missing file")

    def _places(self) -> Iterator["Locator"]:
        if self.wider:
            # A sheet that lies outside the folder that was given is still about that folder.
            inside = self.tree.root.is_relative_to(self.wider.tree.root)
            yield from (self, self.wider) if inside else (self.wider,)
            return
        yield self
        if self._beside:
            yield self._beside

    @cached_property
    def _beside(self) -> "Locator | None":
        """The folder above, for a manifest in `meta/` beside `audio/`."""
        above = self.tree.root.parent
        if self.tree.file and _ABOUT.fullmatch(self.tree.root.name) and not self.tree.audio:
            return Locator(above)
        return None

    def _only(self, name: str) -> tuple[str, Path] | None:
        matches = self._exact.matches(name) or self._unpadded.matches(_without_zeros(name))
        if len(matches) > 1:
            raise AudioError(f"ambiguous name: it could be {matches[0].name} or {matches[1].name}")
        return (matches[0].name, matches[0].path) if matches else None

    @cached_property
    def _folders(self) -> set[str]:
        return {_folded(folder) for file in self.tree.audio for folder in file.folders}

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
