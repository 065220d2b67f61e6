"""Changing a study by dotted keys, as --set, --quick and `each` do."""

import re
from typing import Any

from optiresp.errors import InputError
from optiresp.study.file.yaml_file import KeyPath, parse_document

# Under these keys a bare name is short for a mapping, so a dotted key may reach into it.
_PARTS = {"data", "features", "model", "optimiser", "optimisers", "pruner", "problems"}
# In a space, `audio.high` is one variable's name.
_DOTTED = {"audio", "features", "model"}
_OF_A_VARIABLE = {"type", "values", "of", "length", "when"}


def parse_setting(setting: str) -> tuple[str, Any]:
    """The key and the YAML value of `KEY=VALUE`."""
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set takes KEY=VALUE, such as folds=3, but was given '{setting}'.")
    # Parsed under its last key, so that a name such as `positive=yes` stays text.
    last = re.sub(r"\W", "_", key.rpartition(".")[2].strip()) + ":"
    # YAML would take a pattern of names for a mapping, and a star for an alias.
    if text.strip() == "*" or (last == "names:" and text.lstrip().startswith("{")):
        return key.strip(), text.strip()
    indented = "\n".join(f"  {line}" for line in text.splitlines())
    content = parse_document(f"{last} {indented}", f"--set {key}").content
    return key.strip(), next(iter(content.values()))


def assign(content: dict[str, Any], dotted: str, value: Any) -> KeyPath:
    """Set `a.b.0.c` or `a.b[0].c` in place, and return the path that was set."""
    keys = re.sub(r"\[(\d+)\]", r".\1", dotted).split(".")
    at = keys.index("space") + 1 if "space" in keys[:-2] else 0
    if at and keys[at] in _DOTTED and keys[at + 1] not in _OF_A_VARIABLE:
        keys[at : at + 2] = [".".join(keys[at : at + 2])]
    holder: Any = content
    path: list[str | int] = []
    for position, key in enumerate(keys):
        if isinstance(holder, list) and len(holder) == 1 and not key.isdecimal():
            holder[0] = _as_mapping(holder[0], path, dotted)
            holder = holder[0]
            path.append(0)
        step: Any = _index(holder, key, path) if isinstance(holder, list) else key
        path.append(step)
        if position == len(keys) - 1:
            holder[step] = value
        else:
            inner = holder[step] if isinstance(holder, list) else holder.get(step)
            holder[step] = inner if isinstance(inner, list) else _as_mapping(inner, path, dotted)
            holder = holder[step]
    return tuple(path)


def _index(values: list[Any], key: str, path: list[str | int]) -> int:
    """A list's element is reached by its position or by its name."""
    if key.isdecimal() and int(key) < len(values):
        return int(key)
    parts = [value if isinstance(value, dict) else {"name": value} for value in values]
    labels = [part.get("label") for part in parts]
    names = [part.get("name") for part in parts]
    # `mine.py:Walk` is listed as Walk, and `DE` as de.
    shown = [str(name).rpartition(":")[2].lower() for name in names]
    for known, wanted in ((labels, key), (names, key), (shown, key.lower())):
        if wanted in known:
            return known.index(wanted)
    raise InputError(
        f"'{path[-1]}' is a list of {len(values)} with no element '{key}'. "
        "Give a position, counted from 0, or an element's name."
    )


def _as_mapping(value: Any, path: list[str | int], dotted: str) -> dict[str, Any]:
    if isinstance(value, dict):
        return value
    if value is None:
        return {}
    owner = next(key for key in reversed(path) if isinstance(key, str))
    if isinstance(value, str) and owner in _PARTS:
        return {"name": value}
    remedy = "space=[default, {...}]" if owner == "space" else "the whole value"
    raise InputError(f"'{owner}' is {value!r}, so there is no '{dotted}' in it. Set {remedy}.")
