"""Which layout a path has, and what to do when it has none."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optiresp.data.layouts import LAYOUTS
from optiresp.data.layouts.base import Layout
from optiresp.data.layouts.sheet_choice import kind_of
from optiresp.data.named.base import NAMED_SETS
from optiresp.data.options import NAMES, OptionError, settle
from optiresp.data.tree import Tree
from optiresp.errors import InputError, suggest

# These would claim almost any folder, so every other layout, installed ones too, goes first.
_GENERAL = ("manifest", "table", "folders")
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
    if wanted is not None:
        try:
            return str(wanted) if ":" in str(wanted) else str(wanted).lower(), LAYOUTS.get(
                str(wanted)
            )
        except InputError as error:
            raise OptionError(str(error), "layout") from None
    if tree.file or not tree.audio:
        _refuse_archives(tree)
    columns = columns if isinstance(columns, Mapping) else None
    pages = settle({"worksheets": NAMES}, {"worksheets": worksheets}, {}, "a workbook")[0]
    if tree.file and (columns or worksheets) and (kind := kind_of(tree, columns, **pages)):
        return kind, LAYOUTS.get(kind)
    particular = [name for name in LAYOUTS.names() if name not in _GENERAL]
    found = [name for name in particular if LAYOUTS.get(name).recognise(tree)]
    if len(found) > 1:
        raise InputError(
            f"'{tree.root}' holds several sets ({', '.join(found)}). Give the folder of one, "
            "or set the option 'layout'."
        )
    for name in found or (name for name in _GENERAL if LAYOUTS.get(name).recognise(tree)):
        return name, LAYOUTS.get(name)
    if tree.file:
        problem = f"'{tree.file}' is not a manifest or a table (CSV, TSV or xlsx)."
    elif tree.audio:
        problem = f"'{tree.root}' holds {len(tree.audio):,} audio files, but no labels were found."
    else:
        problem = f"'{tree.root}' holds no audio files, and no table with a 'label' column."
    raise InputError(
        f"{problem} Give a folder with a subfolder for each class, a manifest with the columns "
        "'file' and 'label', or a public set's folder as downloaded "
        f"({', '.join(particular)})."
    )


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
