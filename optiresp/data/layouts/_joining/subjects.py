"""Joining a sheet with a row for each subject to the rows of recordings."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from optiresp.data.layouts._joining.tables import Joined
from optiresp.data.layouts._joining.way import Way
from optiresp.data.layouts.base import Listing
from optiresp.data.options import OptionError
from optiresp.data.sheets.cells import header_key, identity, is_blank, listed, spelling, tidy, word
from optiresp.data.sheets.columns import Describer
from optiresp.data.sheets.delimited import Row
from optiresp.data.sheets.locating import written
from optiresp.data.sheets.summary_rows import find_summaries

# A column called `Start` or `Sound` in a sheet of people is not about an excerpt.
_OF_A_PERSON = ("subject", "label", "split", "source", "tied_to", "worksheet")
Key = tuple[str, ...]


def with_subjects(base: Joined, side: Joined, way: Way, listing: Listing) -> Joined:
    """Each row of `base` with its subject's row. What has no partner goes to `listing`."""
    title = listed([*side.sources], 3)
    describer, own_rows = Describer(base, way.subject), list(base.rows())
    subjects = [describer.record(cells).get("subject", "") for _, cells in own_rows]
    rows = _subjects_rows(side, title, listing)
    if not rows:
        raise OptionError(f"{title} has no row for any subject. Fill it in.", "sheet")
    shared = _further_keys(base, side, rows)
    index = _Index(side, rows, [theirs for _, theirs in shared], title, listing)
    joined, lone, used = [], [], set()
    for (line, cells), subject in zip(own_rows, subjects, strict=True):
        name = written(base.named(cells).get("file", "")) or base.where(line)
        if key := index.find((subject, *(tidy(cells[own]) for own, _ in shared)), name):
            used.add(key)
            joined.append((line, cells + index.rows[key]))
            continue
        lone.append((name, subject))
        if way.labelled and "label" not in base.places:
            listing.leave_out(name, f"no row in the sheet: for the subject '{subject}'")
        else:
            blank = [subject * (at == side.places["subject"]) for at in range(len(side.header))]
            joined.append((line, cells + blank))
    unused = [key[0] for key in index.rows if key not in used]
    if not used:
        key_name = tidy(side.header[side.places["subject"]])
        raise OptionError(
            f"none of the {len(index.rows):,} subjects in {title} matches any of the "
            f"{len(own_rows):,} files. Its column '{key_name}' has "
            f"{listed(unused, 3)}, and the files give {listed([*dict.fromkeys(subjects)], 3)}. "
            "Check the option 'names', and 'columns: {subject: ...}'.",
            "sheet",
        )
    if lone:
        fate = "are left out" if len(joined) < len(own_rows) else "get nothing from it"
        listing.warnings.append(
            f"{len(lone):,} of {len(own_rows):,} files match no row of {title}, and {fate}: "
            f"{listed([name for name, _ in lone], 3)}. Add their subjects to the sheet."
        )
    if unused and way.labelled:
        listing.warnings.append(
            f"{len(unused):,} of {len(index.rows):,} rows of {title} match no file: "
            f"{listed(unused, 3)}. Those subjects are not in the data."
        )
        listing.subjects_without_files += len({*unused} - {key[0] for key in used})
    stated = way.own_roles_in(side)
    kept = way.own_roles_in(base).keys() - stated.keys() - {"subject"}
    places = {
        role: place
        for role, place in side.places.items()
        if role in stated or (role in _OF_A_PERSON and role not in kept)
        if role in stated or role == "subject" or role not in base.places
    }
    listing.warnings += _disagreements(base, side, joined, title)
    notes = base.notes | {own: f"joined to {title}" for own, _ in shared}
    notes |= {base.places["subject"]: f"joined to {title}"} if "subject" in base.places else {}
    if lone and "label" in base.places:
        _fill_gaps(joined, base.places["label"], len(base.header), places.get("label"))
    return replace(base, notes=notes).beside(side, joined, places)


def _fill_gaps(rows: list[Row], own: int, width: int, theirs: int | None) -> None:
    for _, cells in rows if theirs is not None else ():
        cells[width + (theirs or 0)] = cells[width + (theirs or 0)] or cells[own]


def _subjects_rows(side: Joined, title: str, listing: Listing) -> list[Row]:
    rows, place = list(side.rows()), side.places["subject"]
    captions = [[spelling(cells[place])] for _, cells in rows]
    summaries = find_summaries(captions, ["a"] * len(rows))
    nameless = [at for at, (_, cells) in enumerate(rows) if is_blank(cells[place])]
    if passed := sorted({*summaries, *nameless}):
        listing.warnings.append(
            f"{len(passed):,} of {len(rows):,} rows of {title} name no subject, and are not used: "
            f"{listed([side.where(rows[at][0]) for at in passed], 3)}."
        )
    skipped = set(passed)
    return [row for at, row in enumerate(rows) if at not in skipped]


def _further_keys(base: Joined, side: Joined, rows: list[Row]) -> list[tuple[int, int]]:
    """If subjects repeat, as with a row for each visit, the other columns that both sides have."""
    if len({spelling(cells[side.places["subject"]]) for _, cells in rows}) == len(rows):
        return []
    taken = {base.places.get(role) for role in ("file", "subject", "label")}
    own = {header_key(cell): at for at, cell in enumerate(base.header) if at not in taken}
    return [
        (own[header_key(cell)], at)
        for at, cell in enumerate(side.header)
        if cell.strip() and header_key(cell) in own and at != side.places["subject"]
    ]


class _Index:
    """A subject is found as it is spelt, or else as `7` finds `007`, if only one row fits."""

    def __init__(
        self, side: Joined, rows: list[Row], more: list[int], title: str, listing: Listing
    ) -> None:
        places, page = [side.places["subject"], *more], side.places.get("worksheet")
        same: dict[Hashable, list[Row]] = defaultdict(list)
        for line, cells in rows:
            same[tuple(spelling(tidy(cells[at])) for at in places)].append((line, cells))
        self.rows: dict[Key, list[str]] = {}
        self.near: dict[Hashable, list[tuple[Key, str]]] = defaultdict(list)
        repeated, clashes = [], []
        for own in same.values():
            folders = [cells[page] if page is not None else "" for _, cells in own]
            # Sheets in two sites' folders may each have a subject 1.
            apart = len({*folders}) == len(own) > 1 and all(
                any(name.startswith(f"{folder}/") for name in side.sources) for folder in folders
            )
            for (_, cells), folder in zip(own if apart else own[:1], folders, strict=False):
                key = tuple(tidy(cells[at]) for at in places)
                self.near[tuple(map(identity, key))].append((key, folder * apart))
                if apart:
                    key = (f"{folder}/{key[0]}", *key[1:])
                    cells = [key[0] if at == places[0] else cell for at, cell in enumerate(cells)]
                self.rows[key] = cells
            if own[1:] and not apart:
                repeated.append(key[0])
                clashes += _clash(side, own, key[0])
        if clashes:
            raise OptionError(
                f"{title} has two or more rows that differ for {len(clashes):,} of its subjects: "
                f"{'; '.join(clashes[:3])}. Keep one row for each subject. If the rows are visits "
                "or sites, give the field for that in 'names' the same name as its column.",
                "columns",
            )
        if repeated:
            listing.warnings.append(
                f"{title} has the same row twice or more for {len(repeated):,} of its subjects: "
                f"{listed(repeated, 3)}. One of each is used."
            )
        if scoped := [key[0] for own in self.near.values() for key, folder in own if folder]:
            listing.warnings.append(
                f"{len({*scoped}):,} subjects' ids, such as '{scoped[0]}', are in the sheets of "
                "several folders, and are taken as different people."
            )

    def find(self, key: Key, file: str) -> Key | None:
        near = self.near.get(tuple(map(identity, key)), [])
        near = [(own, folder) for own, folder in near if file.startswith(folder and f"{folder}/")]
        if near[1:]:
            near = [each for each in near if [*map(spelling, each[0])] == [*map(spelling, key)]]
        if len(near) != 1 or not key[0]:
            return None
        own, folder = near[0]
        return (f"{folder}/{own[0]}", *own[1:]) if folder else own


def _clash(side: Joined, rows: Sequence[Row], subject: str) -> list[str]:
    for line, cells in rows[1:]:
        for at, (first, other) in enumerate(zip(rows[0][1], cells, strict=True)):
            if word(first) != word(other) and at != side.places.get("worksheet"):
                lines = f"{side.where(rows[0][0])} and {side.where(line)}"
                return [f"'{subject}' ({lines} differ in '{tidy(side.header[at])}')"]
    return []


def _disagreements(base: Joined, side: Joined, rows: list[Row], title: str) -> list[str]:
    if "label" not in base.places or "label" not in side.places:
        return []
    own, theirs = base.places["label"], len(base.header) + side.places["label"]
    differing = [
        base.named(cells).get("file") or base.where(line)
        for line, cells in rows
        if word(cells[theirs]) and word(cells[own]) != word(cells[theirs])
    ]
    notice = (
        f"For {len(differing):,} of {len(rows):,} files, {title} gives another label than "
        f"{base.origins[own]}: {listed(differing, 3)}. The audit says which is used, and the "
        "option 'columns: {label: ...}' chooses."
    )
    return [notice] * bool(differing)
