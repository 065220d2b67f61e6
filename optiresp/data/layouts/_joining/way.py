"""The options that say how recordings and sheets are to be read, and the opening of a sheet."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from optiresp.data.layouts._joining.names import checked_patterns
from optiresp.data.options import Option
from optiresp.data.sheets import columns as shared
from optiresp.data.sheets._unknown import has_header, is_position, place_of, read_unknown
from optiresp.data.sheets.cells import header_key
from optiresp.data.sheets.reading import NoHeader, Sheet, _places

_KNOWN = {header_key(header) for headers in shared.HEADERS.values() for header in headers}


def _paths(value: Any) -> tuple[str, ...]:
    values = value if isinstance(value, list | tuple) else [value]
    if not values or not all(isinstance(path, str | Path) and str(path).strip() for path in values):
        raise ValueError("must be a sheet's path, or a list of them")
    return tuple(str(path).replace("\\", "/") for path in values)


OPTIONS = {"names": Option(None, checked_patterns), "sheet": Option(None, _paths)}


class Wished(dict[str, str]):
    """Headers that were written for other data. Each is used if it is there."""


@dataclass(frozen=True)
class Way:
    """With `labelled` off, as for a prediction, nothing is left out for lack of a label."""

    columns: Mapping[str, str] = field(default_factory=dict)
    names: Sequence[str] | None = None
    sheet: Sequence[str] | None = None
    subject: str | re.Pattern[str] | None = None
    encoding: str | None = None
    worksheets: Sequence[str] | None = None
    labelled: bool = True

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Way":
        own = {each.name for each in fields(cls)}
        return cls(**{key: values[key] for key in own if values.get(key) is not None})

    @property
    def insists(self) -> bool:
        return not isinstance(self.columns, Wished)

    def open(self, path: Path, *needs: str) -> Sheet:
        """The sheet, whatever its headers. Its header is a row with one of `needs`, if any has."""
        how = (self.encoding, self.worksheets)
        if not any(map(is_position, self.columns.values())):
            for role in needs or ("file", "subject", "label"):
                for own in ({role: self.columns[role]}, {}) if role in self.columns else ({},):
                    with suppress(NoHeader):
                        sheet = shared.open_sheet(path, [role], own, *how)
                        if not _is_amid_data(sheet):
                            return self.with_roles(sheet)
        known = _KNOWN | {header_key(header) for header in self.columns.values()}
        return self.with_roles(read_unknown(path, known, *how))

    def with_roles(self, sheet: Sheet) -> Sheet:
        places = self.roles_in(sheet)
        if "worksheet" in sheet.places:
            places["worksheet"] = sheet.places["worksheet"]
        return replace(sheet, places=places)

    def roles_in(self, sheet: Sheet) -> dict[str, int]:
        """The user's own header for a role comes before the usual ones."""
        own = self.own_roles_in(sheet)
        free = [cell * (at not in own.values()) for at, cell in enumerate(sheet.header)]
        usual = {
            role: headers
            for role, headers in shared.HEADERS.items()
            if role not in own
            and (role not in self.columns or not self.insists or self.joins(role))
        }
        return _places(free, usual) | own

    def own_roles_in(self, sheet: Sheet) -> dict[str, int]:
        found = {
            role: place_of(header, sheet)
            for role, header in self.columns.items()
            # Another sheet's third column says nothing about one that names its own.
            if self.insists or not (is_position(header) and has_header(sheet))
        }
        return {role: place for role, place in found.items() if place is not None}

    def joins(self, role: str) -> bool:
        """Each side of a join has a column of subjects, and only one need have the user's name."""
        return role == "subject" and bool(self.sheet or self.names)


def _is_amid_data(sheet: Sheet) -> bool:
    """Whether a cell such as `patient`, in a sheet with no header, was taken for one."""
    place = min(sheet.places.values())
    word = sheet.header[place]
    same = (cells for _, cells in sheet._all_rows() if cells[place : place + 1] == [word])
    others = (cells for cells in same if sorted(cells) != sorted(sheet.header))
    return any(re.search(r"\d", cell) for cell in sheet.header[:1]) and any(others)
