"""From a path to one table, with a row for each recording and a column for all that is known."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from glob import escape, glob
from pathlib import Path
from typing import Any

from optiresp.data.audio import AudioError
from optiresp.data.layouts import folders
from optiresp.data.layouts._joining import advice
from optiresp.data.layouts._joining.by_file import with_rows_by_file
from optiresp.data.layouts._joining.choice import (
    chosen_sheets,
    has_class_folders,
    lists_and_further,
)
from optiresp.data.layouts._joining.names import field_names, fields_of
from optiresp.data.layouts._joining.subjects import with_subjects
from optiresp.data.layouts._joining.survey import (
    Found,
    judged,
    sheets_in,
    with_file_column,
    with_lone_label,
)
from optiresp.data.layouts._joining.tables import FOLDERS, NAMES, Joined, stacked
from optiresp.data.layouts._joining.uses import with_both_times
from optiresp.data.layouts._joining.way import Way
from optiresp.data.layouts.base import Listing
from optiresp.data.layouts.sheet_choice import choose_sheet
from optiresp.data.options import OptionError
from optiresp.data.sheets._unknown import has_header, is_position
from optiresp.data.sheets.cells import header_key, listed, tidy
from optiresp.data.sheets.columns import HEADERS, open_sheet
from optiresp.data.sheets.locating import Locator, written
from optiresp.data.sheets.reading import NoHeader, Sheet
from optiresp.data.tree import Tree
from optiresp.errors import InputError, suggest

_A_FILE, _A_SUBJECT = "a row for each recording", "a row for each subject"


def gather(tree: Tree, way: Way, listing: Listing, *, manifest: bool = False) -> Joined:
    """The recordings of a folder or of a manifest. With `manifest`, a sheet must list them."""
    everywhere = Locator.within(tree)
    if tree.file:
        return with_both_times(widened(_manifest(tree.file, way), tree, way, listing))
    found = _named_sheets(tree, way, everywhere) if way.sheet else chosen_sheets(tree, way)
    lists, further = lists_and_further(found, tree, way)
    people = [each for each in found if not each.lists_files]
    if lists:
        base = _listed(lists, tree, everywhere)
    elif manifest and not found:
        base = _manifest(choose_sheet(tree, "manifest"), way)
    else:
        base = Joined.made(tree.root, ["file"], [[file.name] for file in tree.audio], "")
        base = replace(base, places={"file": 0}, locator=everywhere)
    if further:
        base = with_rows_by_file(base, _listed(further, tree, everywhere), listing)
    return with_both_times(_completed(base, found, people, tree, way, listing))


def widened(base: Joined, tree: Tree, way: Way, listing: Listing) -> Joined:
    """A manifest or a table of features, with what `names` and `sheet` add to it."""
    people = [
        Found(name, way.open(path, "subject", "label"))
        for name, path in _paths(tree, way)
        if path != base.path
    ]
    nameless = "subject" not in base.places and not (way.names or way.subject)
    if nameless and "file" in base.places:
        for each in [each for each in people if each.lists_files]:
            locator = base.locator and Locator(each.sheet.path)
            side = Joined.of(each.sheet, each.name, _A_FILE, locator=locator)
            base = with_rows_by_file(base, side, listing)
            people.remove(each)
    return _completed(base, people, people, tree, way, listing)


def open_alone(path: Path, way: Way, role: str) -> Sheet:
    """A sheet that the user gave by its path, and that needs a column for `role`."""
    alone = way.insists and not (way.sheet or way.names)
    if alone and not any(map(is_position, way.columns.values())):
        needed = [role, *["label"] * (way.labelled and role != "label")]
        try:
            return open_sheet(path, needed, way.columns, way.encoding, way.worksheets)
        except NoHeader:
            sheet = _with_roles_of_its_cells(way.open(path), role)
            if {*needed, *way.columns} <= {*sheet.places} or not has_header(sheet):
                return sheet
            if role == "file" and "file" in sheet.places and "label" not in way.columns:
                return sheet
            raise
    return _with_roles_of_its_cells(way.open(path, role, "subject"), role)


def _with_roles_of_its_cells(sheet: Sheet, role: str) -> Sheet:
    if role != "file":
        return sheet
    locator = Locator(sheet.path)
    return with_lone_label(with_file_column(sheet, locator, plain_numbers=not has_header(sheet)))


def _manifest(path: Path, way: Way) -> Joined:
    sheet = open_alone(path, way, "file")
    if "file" not in sheet.places:
        raise _lacking(sheet, "file", way.columns.get("file", "file"))
    return Joined.of(sheet, path.name, _A_FILE, locator=Locator(path))


def _listed(lists: Sequence[Found], tree: Tree, everywhere: Locator) -> Joined:
    parts = []
    for found in lists:
        locator = Locator(found.sheet.path, everywhere)
        part = Joined.of(found.sheet, found.name, _A_FILE, locator=locator)
        parts.append(_from_the_root(part, tree) if lists[1:] else part)
    table = stacked(parts, tree.root)
    return replace(table, locator=table.locator or everywhere)


def _from_the_root(part: Joined, tree: Tree) -> Joined:
    """Each sheet's paths start from its own folder, and a joined table can have only one."""
    assert part.locator is not None
    rows, place = [(line, [*cells]) for line, cells in part.rows()], part.places["file"]
    part.locator.expect(tidy(cells[place]) for _, cells in rows)
    for _, cells in rows:
        if cell := tidy(cells[place]):
            try:
                path = part.locator.find(cell)[1]
            except AudioError:
                path = part.path.parent / written(cell)
            inside = path.is_relative_to(tree.root)
            cells[place] = (path.relative_to(tree.root) if inside else path).as_posix()
    return replace(part, _all_rows=partial(iter, rows))


def _paths(tree: Tree, way: Way) -> list[tuple[str, Path]]:
    found = {}
    for typed in way.sheet or ():
        path = tree.root / os.path.expanduser(typed)  # noqa: PTH111 (Path's may raise)
        pattern = escape(str(path)).replace("[*]", "*")
        matches = [str(path)] if os.path.isfile(path) else sorted(glob(pattern, recursive=True))  # noqa: PTH113, PTH207
        if not (files := [Path(match) for match in matches if os.path.isfile(match)]):  # noqa: PTH113
            there = [file.name for file in sheets_in(tree)[0]]
            hint = suggest(typed, there) if there else "There is no sheet in it."
            problem = f"there is no sheet '{typed}' in '{tree.root}', where its path starts. {hint}"
            raise OptionError(problem, "sheet")
        for file in files:
            inside = file.is_relative_to(tree.root)
            found[file.relative_to(tree.root).as_posix() if inside else file.name] = file
    return list(found.items())


def _named_sheets(tree: Tree, way: Way, everywhere: Locator) -> list[Found]:
    found = [judged(name, way.open(path), everywhere, way) for name, path in _paths(tree, way)]
    return [replace(each, sheet=with_lone_label(each.sheet)) for each in found]


def _completed(
    base: Joined, found: list[Found], people: list[Found], tree: Tree, way: Way, listing: Listing
) -> Joined:
    table, names = base, way.names
    if names:
        table = _with_names(table, names, way, listing)
    if people:
        side = stacked([_keyed(each, table, way) for each in people], tree.root)
        key = header_key(side.header[side.places["subject"]])
        same = [at for at, header in enumerate(table.header) if header_key(header) == key]
        if "subject" not in table.places and same and not way.subject:
            table = replace(table, places=table.places | {"subject": same[0]})
        if "subject" not in table.places and not way.subject:
            if names or not people[0].names:
                raise OptionError(
                    f"the rows of '{people[0].name}' cannot be joined to the files, since nothing "
                    "says which subject each file belongs to. Put {subject} in the option 'names', "
                    'as in "{subject}_{site}", or give the manifest a column of subjects.',
                    "sheet",
                )
            table = _with_names(table, names := people[0].names, way, listing)
            listing.warnings.append(
                f"The files are joined to '{people[0].name}' by the part of their names that its "
                f"column '{tidy(side.header[side.places['subject']])}' holds, as the option "
                f"'names: \"{names[0]}\"' would do. Set that option to confirm or change it."
            )
        table = with_subjects(table, side, way, listing)
    if not base.origins[0] and way.labelled:
        table = _with_folders(table, tree, way)
    own = {r: tidy(table.header[at]) for r, at in table.places.items() if r in HEADERS}
    own = {
        r: name for r, name in own.items() if header_key(name) not in map(header_key, HEADERS[r])
    }
    sheets = [each.name for each in people]
    listing.found_options = {"names": names, "sheet": sheets or None, "columns": own}
    for role, header in way.columns.items() if way.insists else ():
        if role not in table.places or not _has(table, way, role):
            raise _lacking(table, role, header)
    if way.labelled and "label" not in table.places:
        if not all(map(has_header, [each.sheet for each in found] or [base])) and tree.file:
            raise _lacking(base, "label", "label")
        own = {r: tidy(table.header[at]) for r, at in table.places.items() if r in HEADERS}
        own = {r: name for r, name in own.items() if name.lower() != r and r in ("file", "subject")}
        sheets = [*(way.sheet or (each.name for each in found))]
        options: dict[str, Any] = {
            "names": names,
            "sheet": sheets,
            "columns": own | {**way.columns},
        }
        raise InputError(advice.about_labels(table, tree.file or tree.root, options))
    return table


def _has(table: Joined, way: Way, role: str) -> bool:
    header, own = way.columns[role], replace(way, columns={role: way.columns[role]})
    return is_position(header) or bool(own.own_roles_in(table))


def _keyed(found: Found, base: Joined, way: Way) -> Joined:
    """A sheet of subjects, whose key may be a column that is called like one of `base`."""
    sheet = found.sheet
    if "subject" not in sheet.places:
        own = {header_key(header) for header in base.header} - {header_key("file"), ""}
        same = [at for at, header in enumerate(sheet.header) if header_key(header) in own]
        same = [at for at in same if at not in sheet.places.values()]
        if has_header(sheet) and not same:
            raise _lacking(sheet, "subject", way.columns.get("subject", "subject"))
        sheet = replace(sheet, places=sheet.places | {"subject": (same or [0])[0]})
    return Joined.of(with_lone_label(sheet), found.name, _A_SUBJECT)


def _with_names(base: Joined, patterns: Sequence[str], way: Way, listing: Listing) -> Joined:
    if "file" not in base.places:
        raise OptionError(f"'{base.path}' has no column of files, whose names to cut.", "names")
    header, rows, misfits, total = field_names(patterns), [], [], 0
    for line, cells in base.rows():
        total += 1
        name = written(tidy(cells[base.places["file"]]))
        found = fields_of(name.partition("@")[0] if base.sources else name, patterns)
        if found is None and name:
            misfits.append(name)
            if way.labelled:
                listing.leave_out(name, "name does not fit the option 'names'")
                continue
        rows.append((line, cells + [(found or {}).get(field, "") for field in header]))
    problem = (
        f"{len(misfits):,} of {total:,} files have names that do not fit {listed([*patterns])}"
    )
    if misfits and len(misfits) == total:
        raise OptionError(f"{problem}: {listed(misfits, 3)}. Mend the option 'names'.", "names")
    if misfits:
        listing.warnings.append(
            f"{problem}{', and are left out' * way.labelled}: {listed(misfits, 3)}. Rename them, "
            "or give the option 'names' a list of patterns."
        )
    fields = Joined.made(base.path, header, [], NAMES)
    # A column's number is that of a sheet, and never of a field.
    by_name = {role: name for role, name in way.columns.items() if not is_position(name)}
    stated = replace(way, columns=by_name).own_roles_in(fields).keys() - way.own_roles_in(base)
    places = {
        role: place
        for role, place in replace(way, columns=type(way.columns)(by_name), names=patterns)  # type: ignore[call-arg]
        .roles_in(fields)
        .items()
        if role != "file" and (role not in base.places or role in stated)
    }
    return base.beside(fields, rows, places)


def _with_folders(table: Joined, tree: Tree, way: Way) -> Joined:
    """What nothing else gives may be in the folders' names: the class, the split, the subject."""
    items = folders.read(tree, subject="none" if "subject" in table.places else None).items
    known = {item.name: item for item in items}
    splits = {file.name: folders._split_of(file) for file in tree.audio}
    columns = {"split": splits}
    if (
        "label" not in table.places
        and not (way.insists and "label" in way.columns)
        and has_class_folders(tree)
    ):
        columns |= {r: {n: getattr(i, r) for n, i in known.items()} for r in ("label", "subject")}
    header = [role for role in columns if role not in table.places and any(columns[role].values())]
    rows = [
        (line, cells + [columns[role].get(cells[0], "") for role in header])
        for line, cells in table.rows()
    ]
    added = Joined.made(table.path, header, [], FOLDERS)
    return table.beside(added, rows, {role: at for at, role in enumerate(header)})


def _lacking(sheet: Sheet, role: str, header: str) -> InputError:
    sources = getattr(sheet, "sources", {})
    where = f"'{sheet.path}'" if sheet.path.is_file() else listed([*sources]) or "'names'"
    if not has_header(sheet) or is_position(header):
        what = "no header row" if not has_header(sheet) else f"no column number {header}"
        return InputError(
            f"{where} has {what}; it has {len(sheet.header):,} columns. Add a row of headers, or "
            f"give the column's number with the option 'columns: {{{role}: ...}}', where 1 is the "
            "first and -1 the last."
        )
    hint = suggest(header, {tidy(cell)[:40] for cell in sheet.header[:200]} - {""})
    return InputError(
        f"{where} has no column called '{header}'. {hint} Add or rename the column, or name your "
        f"own with the option 'columns: {{{role}: ...}}'."
    )
