"""A table made of several: sheets one under another, and columns added beside them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from optiresp.data.sheets._unknown import has_header
from optiresp.data.sheets.cells import tidy
from optiresp.data.sheets.delimited import Row
from optiresp.data.sheets.locating import Locator
from optiresp.data.sheets.reading import Sheet
from optiresp.errors import InputError

NAMES, FOLDERS = "the files' names", "the folders"


@dataclass(frozen=True)
class Joined(Sheet):
    """`origins` says where each column came from. The first `own_width` are the first table's.

    `notes` has the use of a column that has no role and yet is used, such as a join's key.
    """

    origins: list[str] = field(default_factory=list)
    own_width: int = 0
    placer: Callable[[int], str] = str
    locator: Locator | None = None
    notes: dict[int, str] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # each sheet's name: its use

    @classmethod
    def of(cls, sheet: Sheet, name: str, use: str, **more: Any) -> "Joined":
        width = len(sheet.header)
        use += "" if has_header(sheet) else ", with no header"
        own: dict[str, Any] = {
            "_all_rows": sheet.rows,
            "placer": sheet.where,
            "sources": {name: use},
        }
        return cls(**vars(sheet) | own | more, origins=[name] * width, own_width=width)

    @classmethod
    def made(cls, path: Path, header: list[str], rows: list[list[str]], origin: str) -> "Joined":
        """A table that is in no file. Its first column names the rows."""
        numbered = partial(enumerate, rows)
        return cls(
            *(path, header, {}, ",", [], -1, numbered),
            origins=[origin] * len(header),
            own_width=len(header),
            placer=lambda line: rows[line][0],
        )

    def rows(self) -> Iterator[Row]:
        return self._all_rows()

    def where(self, line: int) -> str:
        return self.placer(line)

    def beside(self, other: "Joined", rows: list[Row], places: dict[str, int]) -> "Joined":
        """With `other`'s columns added. `rows` are as wide as both; `places` are in `other`."""
        width = len(self.header)
        return replace(
            self,
            header=self.header + other.header,
            origins=self.origins + other.origins,
            places=self.places | {role: width + place for role, place in places.items()},
            notes=self.notes | {width + place: note for place, note in other.notes.items()},
            notices=self.notices + other.notices,
            unread=self.unread | other.unread,
            sources=self.sources | other.sources,
            _all_rows=partial(iter, rows),
        )


def stacked(parts: Sequence[Joined], root: Path) -> Joined:
    """One under another, with columns matched by role, or else by header.

    Each part's folder, or else its name, takes the role that a worksheet's name has.
    """
    if len(parts) == 1:
        return parts[0]
    names = [part.origins[0] for part in parts]
    folders = [name.rpartition("/")[0] for name in names]
    titles = folders if len({*folders}) == len(parts) else [Path(name).stem for name in names]
    titles = titles if len({*titles}) == len(parts) else names
    headers: dict[tuple[str, str], str] = {("role", "worksheet"): "(sheet)"}
    keyed, lines = [], []
    for part, title in zip(parts, titles, strict=True):
        roles = {place: ("role", role) for role, place in part.places.items()}
        own = [roles.get(at, ("", tidy(cell).casefold())) for at, cell in enumerate(part.header)]
        if len({key for key in own if key[1]}) < sum(bool(key[1]) for key in own):
            raise InputError(f"'{part.path}' has two columns of one name. Rename one.")
        for key, header in zip(own, part.header, strict=True):
            headers.setdefault(key, header)
        for line, cells in part.rows():
            keyed.append({("role", "worksheet"): title, **dict(zip(own, cells, strict=True))})
            lines.append((part, line))
    rows = [[row.get(key, "") for key in headers] for row in keyed]
    return replace(
        Joined.made(root, [*headers.values()], rows, names[0]),
        places={role: place for place, (kind, role) in enumerate(headers) if kind},
        delimiter=parts[0].delimiter,
        notices=[notice for part in parts for notice in part.notices],
        unread={page: why for part in parts for page, why in part.unread.items()},
        sources={name: use for part in parts for name, use in part.sources.items()},
        placer=lambda at: f"{lines[at][0].origins[0]}, {lines[at][0].where(lines[at][1])}",
    )
