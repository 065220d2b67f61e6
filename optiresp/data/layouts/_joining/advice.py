"""When the labels cannot be known from the folder alone: the lines of YAML that would read it."""

import json
import re
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from optiresp.data.layouts._joining.names import fields_of
from optiresp.data.layouts._joining.tables import NAMES, Joined
from optiresp.data.sheets.cells import listed, tidy, word
from optiresp.data.tree import Tree

LABEL_WORDS = re.compile(r"label|class|target|diagnos|outcome|disease|condition|categor|result")
_ABOUT_A_PERSON = re.compile(
    r"\b(age|sex|gender|site|fold|split|campaign|device|location|date|pregnan|smok|ethnic|race)"
)


def likely_labels(columns: Mapping[str, Sequence[str]]) -> list[str]:
    """The columns that could hold classes, the likeliest first."""
    ranks = {}
    for name, cells in columns.items():
        sizes = Counter(map(word, cells))
        gaps = sizes.pop("", 0)
        if 2 <= len(sizes) <= max(2, min(50, len(cells) / 2)):
            key = name.casefold().replace("_", " ")
            ranks[name] = (
                bool(_ABOUT_A_PERSON.search(key)) or {*sizes} <= {"m", "f", "male", "female"},
                not LABEL_WORDS.search(key),
                gaps > 0.2 * len(cells),
                all(map(str.isdigit, sizes)) and len(sizes) > 2,
            )
    return sorted(ranks, key=ranks.__getitem__)


def about_labels(table: Joined, root: Path, options: Mapping[str, Any]) -> str:
    """For a table that has all but a label. `options` are those that made it."""
    rows = [cells for _, cells in table.rows()]
    # Where the user has a sheet, the label is more likely there than in a name.
    places = sorted(range(len(table.header))[:500], key=lambda at: table.origins[at] == NAMES)
    columns = {
        tidy(header): [cells[place] for cells in rows[:5000]]
        for place, header in ((at, table.header[at]) for at in places)
        if place not in table.places.values() and place not in table.notes and header.strip()
    }
    where = " or ".join(
        filter(None, [listed([*table.sources], 3), "the names" * bool(options.get("names"))])
    )
    if not (likely := likely_labels(columns)):
        return (
            f"nothing in {where} is called 'label', or holds a few classes. Name the label with "
            "the option 'columns: {label: ...}', as {label} in 'names', or in a 'sheet'."
        )
    if near := get_close_matches("label", likely, n=1, cutoff=0.75):
        likely = [*near, *(name for name in likely if name not in near)]
    own = {**options.get("columns", {}), "label": likely[0]}
    values = sorted({word(cell) for cell in columns[likely[0]]} - {""})
    others = f" Other columns that could be the label: {listed(likely[1:])}." * bool(likely[1:])
    return (
        f"in {where}, there is no column called 'label'. Did you mean '{likely[0]}'? "
        "These lines of a study read the data with "
        f"that as the label ({listed(values, 4)}).{others}\n\n"
        + as_yaml(root, {**options, "columns": own})
    )


def about_names(tree: Tree) -> str:
    """Advice if the files' names have fields, of which one could hold classes. Otherwise empty."""
    stems = [file.stem for file in tree.audio][:: 1 + len(tree.audio) // 2000]
    for marks in ("_,;", "_,;-", "_,;- ."):
        usual, count = Counter("".join(c for c in s if c in marks) for s in stems).most_common(1)[0]
        if not usual or 2 * count < len(stems):
            continue
        pattern = "{field1}" + "".join(f"{mark}{{field{at}}}" for at, mark in enumerate(usual, 2))
        rows = [found for stem in stems if (found := fields_of(f"{stem}.wav", [pattern]))]
        columns = {name: [row[name] for row in rows] for name in rows[0]}
        if not (likely := likely_labels(columns)):
            continue
        pattern = pattern.replace(f"{{{likely[0]}}}", "{label}")
        for name, cells in columns.items():
            if name != likely[0] and all(re.search(r"\d", cell) for cell in cells):
                pattern = pattern.replace(
                    f"{{{name}}}", _subject_field(name, cells, columns[likely[0]])
                )
                break
        example = next(found for stem in stems if (found := fields_of(f"{stem}.wav", [pattern])))
        read = ", ".join(f"{name} '{value}'" for name, value in example.items())
        return (
            f"If the labels are in the files' names, these lines of a study read them, so that "
            f"the first file has {read}. Rename the fields to fit.\n\n"
            + as_yaml(tree.root, {"names": [pattern]})
        )
    return ""


def _subject_field(name: str, ids: Sequence[str], labels: Sequence[str]) -> str:
    """In `BP1`, `DP1` and `EP1` under one label, the number alone is the subject."""
    parts = [found for text in ids if (found := re.fullmatch(r"[^\W\d]([^\W\d]*)(\d+)", text))]
    numbers, letters = [part[2] for part in parts], {part[1] for part in parts}
    if len(parts) < len(ids) or len(letters) > 1 or 1.5 * len({*numbers}) > len({*ids}):
        return "{subject}"
    one_label = len({*zip(numbers, map(word, labels), strict=True)}) <= 1.1 * len({*numbers})
    return f"{{{name}}}{min(letters)}{{subject}}" if one_label else "{subject}"


def as_yaml(root: Path, options: Mapping[str, Any]) -> str:
    given = {
        key: value[0] if isinstance(value, list | tuple) and len(value) == 1 else value
        for key, value in options.items()
        if value
    }
    path = root.relative_to(Path.cwd()) if root.is_relative_to(Path.cwd()) else root
    lines = [
        f"  {key}: {_flow(value)}" for key, value in {"path": path.as_posix(), **given}.items()
    ]
    flags = [f"--set {shlex.quote(f'data.{key}={_flow(value)}')}" for key, value in given.items()]
    return "\n".join(["data:", *lines, "", f"On the command line, add: {' '.join(flags)}"])


def _flow(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{key}: {_flow(each)}' for key, each in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_flow, value))}]"
    is_plain = re.fullmatch(r"[A-Za-z/][\w ./-]*", value) and not re.fullmatch(
        r"(?i)y|n|yes|no|on|off|true|false|null", value
    )
    return value if is_plain else json.dumps(value, ensure_ascii=False)
