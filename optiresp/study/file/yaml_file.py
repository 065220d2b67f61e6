"""YAML as people type it: plain data out, with the line of every key, inside stated limits."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from optiresp._support.text import read_with_guess
from optiresp.errors import InputError

MAX_BYTES = 500_000
MAX_DEPTH = 40
MAX_VALUES = 50_000  # counted with aliases expanded

KeyPath = tuple[str | int, ...]

# The values of these keys are names, so `positive: yes` and `name: 1.10` stay as typed.
_TEXT_KEYS = {"name", "label", "positive", "group", "title", "description", "path"}
_TAG = "tag:yaml.org,2002:"
_FLOAT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_INTEGER = re.compile(r"[-+]?(0|[1-9][\d_]*)")
_PADDED = re.compile(r"0\d+")
# 1,000 could be one or a thousand, so it stays text and is refused where a number is needed.
_DECIMAL_COMMA = re.compile(r"[-+]?(?![1-9]\d{0,2},\d{3}$)\d+,\d+([eE][-+]?\d+)?")


@dataclass
class Document:
    """Parsed YAML, and where each part of it came from."""

    name: str
    content: Any = None
    places: dict[KeyPath, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def error(self, path: KeyPath, cause: str) -> InputError:
        """An error that points at `path`, or at the nearest part above it that was written."""
        known = (path[:length] for length in range(len(path), 0, -1))
        place = next((self.places[part] for part in known if part in self.places), self.name)
        dotted = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)
        return InputError(
            f"{place}, {dotted.lstrip('.')}: {cause}" if path else f"{place}: {cause}"
        )

    def move(self, old: KeyPath, new: KeyPath) -> None:
        """Keep the places of a part whose key has been respelt."""
        for path in [path for path in self.places if path[: len(old)] == old]:
            self.places[new + path[len(old) :]] = self.places.pop(path)


def read_document(path: Path) -> Document:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(
            f"{path}: a study file may hold {MAX_BYTES:,} bytes, and this has "
            f"{path.stat().st_size:,}. Check that it is the file you meant."
        )
    text, guessed = read_with_guess(path)
    document = parse_document(text, str(path))
    if guessed:
        document.notices.append(
            f"'{path.name}' is not in UTF-8, and is read as Western European (cp1252). "
            "If names look wrong, save it as UTF-8."
        )
    return document


def parse_document(text: str, name: str) -> Document:
    # Text pasted from a web page or a word processor indents with no-break spaces.
    text = text.replace("\u00a0", " ")
    try:
        loader = _BoundedLoader(text)
        root = loader.get_single_node()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, name) from None
    except yaml.YAMLError as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{name}: this is not a YAML text file ({cause}).") from None
    document = Document(name)
    if root is not None:
        document.content = _Builder(document, loader).build(root, (), 0)
    return document


def _syntax_error(error: yaml.MarkedYAMLError, text: str, name: str) -> InputError:
    line = error.problem_mark.line if error.problem_mark else 0
    typed = "".join(text.splitlines()[line : line + 1])
    if "\t" in typed:
        remedy = "Use spaces: YAML does not allow tabs."
    elif "\\" in typed and '"' in typed:
        remedy = "Put a path with backslashes in single quotes, or in none."
    elif re.search(r"\{\w*\}[^\s,}\]]|[:,\[]\s*\*\s*([,}\]]|$)", typed):
        remedy = 'Put a pattern or a star in quotes, as in "{subject}_{site}" or "*".'
    elif error.context_mark and error.context_mark.line != line:
        remedy = (
            f"Check the indentation, brackets and quotes from line {error.context_mark.line + 1}."
        )
    else:
        remedy = "Check the indentation, colons, brackets and quotes here and on the line above."
    if isinstance(error, _LimitError):
        remedy = "Simplify the file."
    return InputError(f"{name}, line {line + 1}: {error.problem}. {remedy}")


class _LimitError(yaml.MarkedYAMLError):
    pass


class _BoundedLoader(yaml.SafeLoader):
    depth = 0

    def compose_node(self, parent: yaml.Node | None, index: Any) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            problem = f"nesting may be {MAX_DEPTH} levels deep at most"
            raise _LimitError(problem=problem, problem_mark=self.get_mark())
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


class _Builder:
    """Turns nodes into data. Aliases are copied, so that changing one use changes no other."""

    def __init__(self, document: Document, loader: yaml.SafeLoader) -> None:
        self.document = document
        self.loader = loader
        self.values = 0

    def build(self, node: yaml.Node, path: KeyPath, depth: int) -> Any:
        self.values += 1
        if self.values > MAX_VALUES or depth > MAX_DEPTH:
            raise self.document.error(
                path[:1],
                f"with its aliases expanded, a study may hold {MAX_VALUES:,} values, "
                f"{MAX_DEPTH} levels deep. Remove aliases that repeat or contain each other.",
            )
        if not node.tag.startswith(_TAG) or "python" in node.tag:
            raise self.document.error(path, f"the tag {node.tag} is not supported. Remove it.")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path, depth)
        if isinstance(node, yaml.SequenceNode):
            for index, element in enumerate(node.value):
                self._place((*path, index), element)
            return [self.build(item, (*path, i), depth + 1) for i, item in enumerate(node.value)]
        assert isinstance(node, yaml.ScalarNode)
        return self._scalar(node, path)

    def _place(self, path: KeyPath, node: yaml.Node) -> None:
        self.document.places[path] = f"{self.document.name}, line {node.start_mark.line + 1}"

    def _mapping(self, node: yaml.MappingNode, path: KeyPath, depth: int) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise self.document.error(path, "a key must be a word. Put quotes round the text.")
            key = key_node.value.strip()
            if key_node.tag == f"{_TAG}merge":
                merged = self.build(value, path, depth + 1)
                for source in merged if isinstance(merged, list) else [merged]:
                    if not isinstance(source, dict):
                        raise self.document.error(path, "'<<' must be given a mapping.")
                    inherited = source | inherited
                continue
            self._place((*path, key), key_node)
            if key in own:
                raise self.document.error((*path, key), "this key is given twice. Remove one.")
            if node.flow_style and _FLOAT.fullmatch(key) and value.value == "":
                raise self.document.error(
                    path, f"a comma before '{key}' ends the number. Write a decimal point."
                )
            own[key] = self.build(value, (*path, key), depth + 1)
        return inherited | own

    def _scalar(self, node: yaml.ScalarNode, path: KeyPath) -> Any:
        text: str = node.value
        if node.style is not None:
            return text
        if node.tag == f"{_TAG}null":
            return None
        if len(text) > 1 and text[0] in "\u2018\u201c" and text[-1] in "\u2019\u201d":
            return text[1:-1]
        if path and str(path[-1]).lower() in _TEXT_KEYS:
            return text
        if node.tag == f"{_TAG}bool":
            return self.loader.bool_values.get(text.lower(), text)
        # YAML 1.1 would read 1e-4 as text, 010 as eight and 1:30 as ninety.
        number = text.replace("\u2212", "-")
        if _PADDED.fullmatch(number) or len(number) > 400:
            return text
        if _INTEGER.fullmatch(number):
            return int(number.replace("_", ""))
        if _FLOAT.fullmatch(number) or _DECIMAL_COMMA.fullmatch(number):
            return float(number.replace(",", "."))
        if number.lower().lstrip("+-") in (".inf", ".nan"):
            return float(number.replace(".", ""))
        return text
