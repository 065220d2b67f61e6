"""The option `names`: a pattern that cuts a file's name into fields."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from unicodedata import normalize

from optiresp.data.audio import EXTENSIONS

_FIELD = re.compile(r"\{([^{}]*)\}")
_RULE = 'must be a pattern in quotes with fields in braces, such as "{subject}_{site}"'


def checked_patterns(value: Any) -> tuple[str, ...]:
    """One pattern, or several of which the first that fits is used."""
    if isinstance(value, Mapping) and [*value.values()] == [None]:  # {subject} with no quotes
        value = f"{{{next(iter(value))}}}"
    patterns = value if isinstance(value, list | tuple) else [value]
    if not patterns or not all(isinstance(pattern, str) for pattern in patterns):
        raise ValueError(_RULE)
    for pattern in patterns:
        own = [name.casefold() for name in _named(pattern)]
        if not own or {"{", "}"} & set(_FIELD.sub("", pattern)):
            raise ValueError(_RULE)
        if len(set(own)) < len(own):
            raise ValueError("must give each field a name of its own, or {} to pass over it")
        if any(":" in name for name in own):
            raise ValueError("must have only a name between braces, with no format after a colon")
    return tuple(_stem(pattern.replace("\\", "/")) for pattern in patterns)


def field_names(patterns: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(name for pattern in patterns for name in _named(pattern)))


def fields_of(path: str, patterns: Sequence[str]) -> dict[str, str] | None:
    """The fields in a file's name, or None if it fits no pattern. A `/` takes in a folder."""
    parts = _stem(normalize("NFC", path)).split("/")
    for pattern in patterns:
        text = "/".join(parts[-1 - pattern.count("/") :])
        if (found := _cut(text, normalize("NFC", pattern))) is not None:
            return {name: value.strip() for name, value in found.items() if name not in ("", "_")}
    return None


def _cut(text: str, pattern: str) -> dict[str, str] | None:
    # A regular expression would take exponential time over a name that does not fit.
    start, *rest = _FIELD.split(pattern)
    if not (text.startswith(start) and text[len(start) :].endswith(rest[-1])):
        return None
    text, found = text[len(start) : len(text) - len(rest[-1])], {}
    for name, after in zip(rest[:-2:2], rest[1:-2:2], strict=True):
        # Only punctuation can show that a field is empty, as in `a,,b`.
        end = text.find(after, 0 if after and not after[0].isalnum() else 1)
        if end < 0:
            return None
        found[name.strip()], text = text[:end], text[end + len(after) :]
    return found | {rest[-2].strip(): text}


def _named(pattern: str) -> list[str]:
    return [name.strip() for name in _FIELD.findall(pattern) if name.strip() not in ("", "_")]


def _stem(name: str) -> str:
    stem, dot, suffix = name.rpartition(".")
    return stem if dot + suffix.lower() in EXTENSIONS else name
