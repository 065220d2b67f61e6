"""Which layout a path has, and what to do when it has none."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optiresp.data.audio import EXTENSIONS
from optiresp.data.layouts import LAYOUTS, folders
from optiresp.data.layouts._joining.advice import about_names
from optiresp.data.layouts._joining.choice import chosen_sheets, has_class_folders
from optiresp.data.layouts._joining.survey import sheets_in, with_file_column
from optiresp.data.layouts._joining.way import OPTIONS, Way, Wished
from optiresp.data.layouts.base import Layout
from optiresp.data.layouts.sheet_choice import _kind_of_sheet, kind_of
from optiresp.data.named.base import NAMED_SETS
from optiresp.data.options import OptionError, settle
from optiresp.data.sheets import columns as shared
from optiresp.data.sheets._unknown import has_header
from optiresp.data.sheets.cells import listed
from optiresp.data.sheets.locating import Locator
from optiresp.data.tree import Tree
from optiresp.errors import InputError, suggest

# These would claim almost any folder, so every other layout, installed ones too, goes first.
_GENERAL = ("manifest", "recordings", "table", "folders")
_ARCHIVE = re.compile(r"\.(zip|tar|tgz|tar\.gz|tar\.bz2|tar\.xz|7z|rar)$", re.IGNORECASE)
_ARCHIVE_PART = re.compile(r"\.tar\.gz\.[a-z]{2}$", re.IGNORECASE)


def find_path(source: str | Path) -> Path:
    if not str(source).strip():
        raise InputError(f"the data's name or path is empty. {suggest('', NAMED_SETS.names())}")
    try:
        for spelling in (str(source), str(source).replace("\\", "/")):
            if (path := Path(spelling).expanduser()).exists():
                return path
        beside = [entry.name for entry in path.parent.glob("[!.]*")]
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"'{source}' cannot be used as a path: {error}") from None
    hint = suggest(path.name, [*NAMED_SETS.names(), *beside])
    if not hint.startswith("Did"):
        hint = f"Check the path, or name one of these sets: {', '.join(NAMED_SETS.names())}."
    raise InputError(f"there is no folder, file or data set called '{source}'. {hint}")


def find_layout(
    tree: Tree, wanted: Any, columns: Any = None, worksheets: Any = None
) -> tuple[str, Layout]:
    """`columns` and `worksheets` are the options without which a sheet cannot be recognised."""
    given = {"columns": columns if isinstance(columns, Mapping) else None, "worksheets": worksheets}
    return _layout_of(tree, wanted, given, {})


def _layout_of(
    tree: Tree, wanted: Any, given: Mapping[str, Any], wished: Mapping[str, Any]
) -> tuple[str, Layout]:
    if wanted is not None:
        try:
            return str(wanted) if ":" in str(wanted) else str(wanted).lower(), LAYOUTS.get(
                str(wanted)
            )
        except InputError as error:
            raise OptionError(str(error), "layout") from None
    if tree.file or not tree.audio:
        _refuse_archives(tree)
    accepted = {**shared.OPTIONS, **OPTIONS}
    given, wished = (
        {k: v for k, v in each.items() if k in accepted and v is not None}
        for each in (given, wished)
    )
    values = settle(accepted, given, wished, (tree.file or tree.root).name)[0]
    if "columns" not in given:
        values["columns"] = Wished(values["columns"])
    particular = [name for name in LAYOUTS.names() if name not in _GENERAL]
    # These options are for a sheet or a pattern of the user's own.
    own = given.keys() & {"names", "sheet", *(("columns", "worksheets") if tree.file else ())}
    found = [name for name in particular if not own and LAYOUTS.get(name).recognise(tree)]
    if len(found) > 1:
        raise InputError(
            f"'{tree.root}' holds several sets ({', '.join(found)}). Give the folder of one, "
            "or set the option 'layout'."
        )
    if name := found[0] if found else _general(tree, Way.of(values)):
        return name, LAYOUTS.get(name)
    if tree.file:
        problem = f"'{tree.file}' is not a manifest or a table (CSV, TSV or xlsx)."
    elif tree.audio:
        problem = f"'{tree.root}' holds {len(tree.audio):,} audio files, but no labels were found."
        if sheets := [file.name for file in sheets_in(tree)[0]]:
            problem += (
                f" No column of {listed(sheets, 3)} was found to name them or their subjects; the "
                "options 'sheet', 'names' and 'columns' can say how they are joined."
            )
        if advice := about_names(tree):
            raise InputError(f"{problem} {advice}")
    else:
        problem = f"'{tree.root}' holds no audio files, and no table with a 'label' column."
    raise InputError(
        f"{problem} Give a folder with a subfolder for each class, a manifest with the columns "
        "'file' and 'label', or a public set's folder as downloaded "
        f"({', '.join(particular)})."
    )


def _general(tree: Tree, way: Way) -> str | None:
    if tree.file:
        if tree.file.suffix.lower() in EXTENSIONS:
            return None
        sheet = way.open(tree.file, "file", "label", "subject")
        if "file" not in sheet.places:
            sheet = with_file_column(sheet, Locator(tree.file), plain_numbers=not has_header(sheet))
        return _kind_of_sheet(sheet, named=True)
    if not tree.audio:
        return kind_of(tree)
    if way.sheet:
        return "recordings"
    if sheets := chosen_sheets(tree, way):
        return "manifest" if sheets[0].lists_files else "recordings"
    if way.names:
        return "recordings"
    if has_class_folders(tree):
        return "folders"
    # A manifest that finds none of its files is still the likeliest, and its reader says so.
    if kind := kind_of(tree):
        return kind
    labels = {item.label for item in folders.read(tree, subject="none").items}
    return "folders" if len(labels) > 1 or has_class_folders(tree, 1) else None


def _refuse_archives(tree: Tree) -> None:
    names = [tree.file.name] if tree.file else [file.name for file in tree.files]
    if part := next(filter(_ARCHIVE_PART.search, names), None):
        raise InputError(
            f"'{tree.root}' holds the parts of split archives, and no audio yet. Extract each "
            f"archive in that folder, as with: cat {part[:-2]}* | tar -xzf -"
        )
    if archive := next(filter(_ARCHIVE.search, names), None):
        raise InputError(
            f"'{tree.root / archive}' is an archive. Extract it, then give the folder."
        )
