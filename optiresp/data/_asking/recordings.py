"""New recordings: files, folders and manifests."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from optiresp.data._asking import Asked
from optiresp.data._asking.memory import as_far_as_it_fits, way_of
from optiresp.data._asking.sounds import in_order, with_sounds
from optiresp.data.audio import AudioError
from optiresp.data.audit._cut_files import uncut
from optiresp.data.audit.probes import Prober
from optiresp.data.audit.steps import _measured
from optiresp.data.items import Clip, Item
from optiresp.data.layouts import LAYOUTS
from optiresp.data.layouts._joining.gathering import gather, widened
from optiresp.data.layouts._joining.survey import survey, with_file_column
from optiresp.data.layouts._joining.tables import Joined
from optiresp.data.layouts._joining.uses import about_times, with_both_times
from optiresp.data.layouts._joining.way import Way
from optiresp.data.layouts.base import Listing
from optiresp.data.layouts.manifest import list_rows
from optiresp.data.options import settle
from optiresp.data.recognition import _GENERAL, find_path
from optiresp.data.sheets.cells import listed, tidy
from optiresp.data.sheets.locating import Locator
from optiresp.data.sheets.reading import _OTHER_FORMATS, is_sheet
from optiresp.data.threads import quiet
from optiresp.data.tree import Tree
from optiresp.errors import InputError, suggest


def read_recordings(
    given: Iterable[str | Path | Joined],
    sounds: Sequence[str],
    reading: Mapping[str, Any],
    *,
    may_follow_order: bool = False,
) -> Asked:
    """An item for each file or row; for a model of several `sounds`, for each subject's set."""
    asked, reader = Asked(), _Reader(reading)
    groups: list[list[Item]] = []
    loose: list[Item] = []
    only_files = True
    for each in given:
        path = None if isinstance(each, Joined) else find_path(each)
        if path and not path.is_dir() and not _is_table(path):
            items, alone = reader.file(str(each), path), False
        else:
            items, alone = reader.many(each, path), not (path and path.is_dir())
            only_files = False
        if not items:
            name = reader.title if path is None else f"'{each}'"
            raise InputError(
                f"{name} holds no recordings. Give audio files, or a manifest of them."
            )
        # Two manifests may each have a subject 1, but files and folders go by their names.
        if alone or not sounds[1:]:
            groups.append(items)
        else:
            groups += [loose] * (not loose)
            loose += items
    asked.notices += reader.notices
    with closing(Prober(None, quiet)) as prober:
        for at, items in enumerate(groups):
            groups[at], notices = uncut(items, prober)
            asked.notices += notices
        items = in_order(loose, sounds) if may_follow_order and only_files and sounds[1:] else []
        if items:
            asked.notices.append(
                f"Nothing says which sound each file is, so they are taken in this order: "
                f"{', '.join(sounds)}. Put the sound in each file's name to be sure."
            )
        elif sounds:
            items = with_sounds(groups, sounds, reading.get("other_sounds", ()), asked)
        else:
            items = [item for group in groups for item in group]
        asked.items = _probed(items, prober)
    return asked


def _is_table(path: Path) -> bool:
    return is_sheet(path.name) or path.suffix.lower() in _OTHER_FORMATS


class _Reader:
    title = "the DataFrame"

    def __init__(self, reading: Mapping[str, Any]) -> None:
        self.reading, self.way = reading, way_of(reading)
        self.notices: list[str] = []

    def file(self, typed: str, path: Path) -> list[Item]:
        table = Joined.made(path.absolute(), ["file"], [[path.absolute().as_posix()]], "")
        table = replace(table, places={"file": 0}, locator=_Exactly(path.absolute()))
        items = self._rows(partial(widened, table, Tree(path)), replace(self.way, sheet=None))
        return [replace(item, name=typed, recording=typed) for item in items]

    def many(self, given: str | Path | Joined, path: Path | None) -> list[Item]:
        if isinstance(given, Joined):
            return self._frame(given)
        assert path is not None
        tree = Tree(path)
        if tree.file:
            return self._rows(partial(gather, tree), self.way, strict=f"'{path}'")
        items = self._as_published(tree) or self._folder(tree)
        used = {clip.path.resolve() for item in items for clip in item.clips.values()}
        if rest := [file for file in tree.audio if file.path.resolve() not in used]:
            self.notices.append(
                f"{len(rest):,} of {len(tree.audio):,} files in '{path}' are in no row or "
                f"annotation, and are taken whole: {listed([file.name for file in rest], 3)}."
            )
            items += [item for file in rest for item in self.file(file.name, file.path)]
        return [
            replace(i, name=(path / i.name).as_posix(), recording=(path / i.recording).as_posix())
            for i in items
        ]

    def _as_published(self, tree: Tree) -> list[Item]:
        """The cycles or the sets of sounds, in a folder that is laid out as a public set is."""
        name = self.reading.get("layout")
        if name in _GENERAL or name not in LAYOUTS.names():
            return []
        layout = LAYOUTS.get(name)
        wishes = {key: self.reading[key] for key in layout.options if key in self.reading}
        try:
            values = settle(layout.options, {}, wishes, name)[0]
            return layout.read(tree, **values).items if layout.recognise(tree) else []
        except InputError:
            return []  # It lacks labels, which a prediction does not need.

    def _folder(self, tree: Tree) -> list[Item]:
        if not tree.audio:
            return []
        way = self.way
        if way.sheet and not any(tree.root.glob(way.sheet[0])):
            people = [each.name for each in survey(tree, way) if each.explained and each.names]
            way = replace(way, sheet=people[:1] or None)
        return self._rows(partial(gather, tree), way)

    def _frame(self, table: Joined) -> list[Item]:
        locator, way = _Exactly(None), replace(self.way, sheet=None)
        sheet = with_file_column(way.with_roles(table), locator)
        assert isinstance(sheet, Joined)
        if "file" not in sheet.places:
            hint = suggest("file", sheet.header)
            raise InputError(f"{self.title} has no column called 'file'. {hint}")
        widen = partial(widened, replace(sheet, locator=locator), locator.tree)
        return self._rows(
            lambda way, listing: with_both_times(widen(way, listing)), way, self.title
        )

    def _rows(self, table_of: Any, way: Way, strict: str = "") -> list[Item]:
        """`strict` names a table that the user gave, each of whose rows must have its file."""

        def read(way: Way) -> tuple[list[Item], Listing]:
            table: Joined = table_of(way, listing := Listing())
            if "encoding" in self.reading and not way.encoding and _is_guessed(table):
                return read(replace(way, encoding=self.reading["encoding"]))
            table = replace(table, places={r: at for r, at in table.places.items() if r != "split"})
            rule = None if "subject" in table.places else way.subject
            listing.warnings += about_times(table)
            try:
                return list(list_rows(table, listing, None, rule)), listing
            except InputError as error:
                if "'decimal'" not in str(error) or "decimal" not in self.reading:
                    raise
                return list(list_rows(table, listing, self.reading["decimal"], rule)), listing

        items, listing = as_far_as_it_fits(read, way)
        for name, reason in listing.left_out if strict else ():
            raise InputError(f"{strict} lists {name} ({reason}). Mend that row or remove it.")
        if lost := [name for name, _ in listing.left_out]:
            listing.warnings.append(f"{len(lost):,} rows match no file: {listed(lost, 3)}.")
        self.notices += listing.warnings
        return items


def _is_guessed(table: Joined) -> bool:
    return any("cp1252" in notice for notice in table.notices)


class _Exactly(Locator):
    """Finds one file that is known, or else paths from the working folder, and searches nothing."""

    def __init__(self, only: Path | None) -> None:
        super().__init__(Path.cwd())
        self.only = only

    def find(self, cell: str) -> tuple[str, Path]:
        if self.only:
            return cell, self.only
        try:
            if (path := Path(tidy(cell)).expanduser()).is_file():
                return cell.removeprefix("./"), path.absolute()
        except (OSError, ValueError, RuntimeError):
            pass
        raise AudioError("missing file")


def _probed(items: list[Item], prober: Prober) -> list[Item]:
    """With each clip's digest, rate and length. A damaged file fails when its features are made."""
    digests = prober.digests({clip.path for item in items for clip in item.clips.values()})
    probes = prober.probes({key: path for path, key in digests.items() if isinstance(key, str)})

    def probed(item: Item, clip: Clip) -> Clip:
        digest = digests[clip.path]
        if not isinstance(digest, str):
            if str(digest).startswith("empty"):
                return replace(clip, digest="empty")
            raise InputError(f"'{item.name}' cannot be used ({digest}). Mend it or leave it out.")
        try:
            return _measured(replace(clip, digest=digest), probes[digest])
        except AudioError:
            return replace(clip, digest=digest)

    return [
        replace(item, clips={sound: probed(item, clip) for sound, clip in item.clips.items()})
        for item in items
    ]
