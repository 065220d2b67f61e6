"""Joining a further sheet with a row for each recording, such as one of subjects beside labels."""

from dataclasses import replace

from optiresp.data.layouts._joining.survey import _path
from optiresp.data.layouts._joining.tables import Joined
from optiresp.data.layouts.base import Listing
from optiresp.data.options import OptionError
from optiresp.data.sheets.cells import listed, tidy


def with_rows_by_file(base: Joined, side: Joined, listing: Listing) -> Joined:
    """Each row of `base` with the row of `side` for the same file. `base` keeps its roles."""
    title, theirs = listed([*side.sources]), dict[str, list[str]]()
    for file, cells in _by_file(side):
        if file and theirs.setdefault(file, cells) != cells:
            raise OptionError(
                f"{title} has rows that differ for '{side.named(cells)['file']}', so it cannot be "
                "joined to the labels by file. Keep one row for each file, or add the labels.",
                "sheet",
            )
    rows, lone = [], []
    for (line, _), (file, cells) in zip(base.rows(), _by_file(base), strict=True):
        rows.append((line, cells + theirs.get(file, [""] * len(side.header))))
        lone += [base.named(cells)["file"]] * (file not in theirs)
    if lone:
        listing.warnings.append(
            f"{len(lone):,} of {len(rows):,} files match no row of {title}, and get nothing from "
            f"it: {listed(lone, 3)}. Add them to that sheet."
        )
    places = {role: at for role, at in side.places.items() if role not in base.places}
    return base.beside(replace(side, notes={side.places["file"]: "joined"}), rows, places)


def _by_file(table: Joined) -> list[tuple[str, list[str]]]:
    """By the file that is meant, since two sheets may each spell its path in their own way."""
    rows = [(tidy(cells[table.places["file"]]), cells) for _, cells in table.rows()]
    if table.locator is None:
        return rows
    table.locator.expect(name for name, _ in rows)
    return [(_path(table.locator, name) or name, cells) for name, cells in rows]
