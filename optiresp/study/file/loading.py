"""From a study's path, name or mapping, and the command line's changes, to a checked `Study`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from glob import escape
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from optiresp import data
from optiresp._support import pretrained
from optiresp.errors import InputError
from optiresp.frozen import is_library_model
from optiresp.study.file.live import plain_study
from optiresp.study.file.overrides import assign, parse_setting
from optiresp.study.file.schema import MethodEntry, Study, Tracking
from optiresp.study.file.shipped import find_study
from optiresp.study.file.validation import explain
from optiresp.study.file.yaml_file import Document, KeyPath, read_document

# What a result folder's study.yaml adds to the study, so that the file can be run again.
STORED_KEYS = ("format_version", "versions", "data_digest", "resolved")

_QUICK = "This is a quick run, on a reduced budget: "
_FILE_REFERENCE = re.compile(r"(\w+(?=:)|.+(?=\.py:))(\.py)?:([\w.]+)")
_PROSE_KEYS = {"description", "title", "label", "tables", "figures", "values", "start", "columns"}


@dataclass
class StudyFile:
    """A study, with what is needed to point at any part of its file."""

    study: Study
    document: Document
    quick: bool = False
    sources: dict[Path, bytes] = field(default_factory=dict)  # the user's own Python files
    notices: list[str] = field(default_factory=list)
    tests_elsewhere: bool = False  # it trains on all of `data`, and is scored on `test_on`

    @contextmanager
    def blaming(self, *path: str | int) -> Iterator[None]:
        """Give the file, line and key to bad input that is found inside the block."""
        try:
            yield
        except InputError as error:
            option = getattr(error, "key", None)
            inner: KeyPath = (option,) if option else tuple(getattr(error, "path", ()))
            raise self.document.error((*path, *inner), str(error)) from None


def load_study(
    study: str | Path | Mapping[str, Any],
    *,
    data_source: Any = None,
    settings: Mapping[str, Any] | Iterable[str] = (),
    quick: bool = False,
) -> StudyFile:
    """Read a study, then apply --quick, --data and --set, in that order."""
    path, document = _read(study)
    content = document.content
    was_quick: list[str] = []
    if "format_version" in content:
        resolved = content.get("resolved")
        stored = resolved.get("notices") or [] if isinstance(resolved, dict) else []
        was_quick = [notice for notice in stored if str(notice).startswith(_QUICK)]
        for key in STORED_KEYS:
            content.pop(key, None)
    _respell_study(document)
    content.update(plain_study(document, content))
    given = settings.items() if isinstance(settings, Mapping) else map(parse_setting, settings)
    pairs = [(key, plain_study(document, value, _key_path(key))) for key, value in given]
    reduced = (
        [_apply_quick(document, dict(pairs))] if quick else _still_quick(was_quick, dict(pairs))
    )
    notices, quick = [*document.notices, *reduced], bool(reduced)
    _anchor_data(content, path.parent)
    if data_source is not None:
        _replace_data(document, plain_study(document, data_source, ("data",)))
    for key, value in pairs:
        _apply(document, key, value, f"--set {key}")
    _respell_study(document)
    _anchor_data(content, Path.cwd())
    sources: dict[Path, bytes] = {}
    _anchor_references(content, path.parent, sources)
    content["name"] = content.get("name") or path.stem
    try:
        checked = Study.model_validate(content)
    except ValidationError as error:
        raise document.error(*explain(error, Study)) from None
    if re.search(r"[/\\\x00-\x1f]", checked.name) or not checked.name.strip(". "):
        raise document.error(("name",), "the name is also a folder's, so it cannot be a path.")
    return StudyFile(checked, document, quick, sources, notices)


def _read(study: str | Path | Mapping[str, Any]) -> tuple[Path, Document]:
    """A mapping is read as a file called `study` in the current folder would be."""
    if isinstance(study, Mapping):
        return Path("study"), Document("the study", _editable(study))
    if not isinstance(study, str | PathLike):
        raise InputError(f"a study is a path, a name or a mapping, not a {type(study).__name__}.")
    document = read_document(path := find_study(study))
    if not isinstance(document.content, dict):
        raise document.error(
            (), "a study is a mapping of keys such as name and data. `optiresp init` writes one."
        )
    return path, document


def _editable(value: Any, depth: int = 4) -> Any:
    """A copy, as deep as keys are respelt, since the caller's mapping must stay as it is."""
    if depth and isinstance(value, Mapping):
        return {key: _editable(each, depth - 1) for key, each in value.items()}
    if depth and isinstance(value, list):
        return [_editable(each, depth - 1) for each in value]
    return value


def _key_path(dotted: str) -> KeyPath:
    first, *rest = re.sub(r"\[(\d+)\]", r".\1", dotted).split(".")
    return (_spelling(first, Study), *(int(key) if key.isdecimal() else key for key in rest))


def _apply(document: Document, key: str, value: Any, place: str) -> None:
    first, dot, rest = key.partition(".")
    try:
        path = assign(document.content, _spelling(first, Study) + dot + rest, value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    for stale in [known for known in document.places if known[: len(path)] == path]:
        del document.places[stale]
    document.places[path] = place
    document.places.setdefault(path[:1], place)


def _apply_quick(document: Document, later: dict[str, Any]) -> str:
    """Returns the notice, which gives a key's `later` value if it is to be set again."""
    content = document.content
    changes = content.get("quick")
    if not changes or not isinstance(changes, dict):
        limits = {"evaluations": 20, "folds": 2, "repeats": 1}
        if "problems" in content and isinstance(agents := content.get("population"), int):
            # Rivals share their first agents, and would otherwise all end alike.
            limits["evaluations"] = max(20, 2 * agents)
        if "objective" in content or "problems" in content:
            del limits["folds"]
        given = {key: content.get(key, Study.model_fields[key].default) for key in limits}
        changes = {
            key: min(limit, given[key]) if isinstance(given[key], int) else limit
            for key, limit in limits.items()
        }
    for key, value in list(changes.items()):
        _apply(document, key, value, document.places.get(("quick", key), "--quick"))
    stated = [
        f"other {str(key).partition('.')[0]}"
        if isinstance(value, dict | list)
        else f"{key} {value}"
        for key, value in (changes | {k: later[k] for k in changes if k in later}).items()
    ]
    return f"{_QUICK}{', '.join(dict.fromkeys(stated))}."


def _still_quick(stored: list[str], changed: dict[str, Any]) -> list[str]:
    """A quick run's own study.yaml holds the reduced budget, but for the keys that are set anew."""
    cuts = [cut for notice in stored for cut in notice.removeprefix(_QUICK)[:-1].split(", ")]
    left = [cut for cut in cuts if cut.removeprefix("other ").split()[0] not in changed]
    return [f"{_QUICK}{', '.join(left)}."] * bool(left)


def _spelling(key: str, model: type[BaseModel]) -> str:
    """The schema's key that `key` means, in any case or spelling; else `key` as it is."""
    plain = re.sub(r"[ -]", "_", str(key).strip().lower()).replace("optimizer", "optimiser")
    if plain == "optimiser" and model is Study:
        return "optimisers"
    return plain if plain in model.model_fields else key


def _respell(document: Document, mapping: Any, path: KeyPath, model: type[BaseModel]) -> None:
    for key in list(mapping) if isinstance(mapping, dict) else ():
        if (spelt := _spelling(key, model)) != key:
            if spelt in mapping:
                raise document.error((*path, key), f"this means '{spelt}', which is given too.")
            mapping[spelt] = mapping.pop(key)
            document.move((*path, key), (*path, spelt))


def _respell_study(document: Document) -> None:
    content = document.content
    _respell(document, content, (), Study)
    _respell(document, content.get("tracking"), ("tracking",), Tracking)
    methods = content.get("methods")
    for index, entry in enumerate(methods if isinstance(methods, list) else ()):
        _respell(document, entry, ("methods", index), MethodEntry)
        if isinstance(entry, dict):
            _respell(document, entry.get("each"), ("methods", index, "each"), MethodEntry)


def _local_path(typed: str, folder: Path) -> Path:
    path = folder / Path(typed).expanduser()
    return (path if path.exists() else folder / Path(typed.replace("\\", "/"))).absolute()


def _anchor_data(content: dict[str, Any], folder: Path) -> None:
    for key in ("data", "test_on"):
        if given := content.get(key):
            entries = given if isinstance(given, list) else [given]
            found = [each for entry in entries for each in _anchored(entry, folder)]
            content[key] = found if found[1:] else found[0]
    suites = content.get("problems")
    for suite in suites if isinstance(suites, list) else [suites]:
        if isinstance(suite, dict) and isinstance(suite.get("folder"), str):
            suite["folder"] = str(_local_path(suite["folder"], folder))


def _anchored(given: Any, folder: Path) -> list[Any]:
    """With its path made absolute; a pattern such as `tables/*.csv` gives a set for each match.

    A set's name wins over a folder that is called the same.
    """
    mapping = {"name": given} if isinstance(given, str | Path) else given
    if not isinstance(mapping, dict):
        return [given]
    if "path" not in mapping and mapping.get("name") and not data.is_named(str(mapping["name"])):
        typed = str(mapping["name"])
        # A bare word that is no file is most likely a mistyped name, and is reported as one.
        if _local_path(typed, folder).exists() or re.search(r"[/\\.*]", typed):
            mapping["path"] = mapping.pop("name")
    if not mapping.get("path"):
        return [mapping]
    path = _local_path(str(mapping["path"]), folder)
    matches = []
    if "*" in str(mapping["path"]) and not path.exists():
        # Brackets are special only in the last part, since a project's folder may have them.
        above = escape(str(path.parent.relative_to(path.anchor))).replace("[*]", "*")
        matches = sorted(Path(path.anchor).glob(str(Path(above, path.name))))
    return [mapping | {"path": str(each)} for each in matches or [path]]


def _replace_data(document: Document, source: Any) -> None:
    """Swap the data. The file's options were written for other data, so they become wishes."""
    old = document.content.get("data")
    options = dict(old) if isinstance(old, dict) else {}
    wishes = options.pop("preferred", {}) | options
    preferred = {
        key: value for key, value in wishes.items() if key not in ("name", "path", "layout")
    }
    new = source  # As a mapping or a list, it has options of its own.
    if not isinstance(source, dict | list):
        new = {"name": str(source)} | ({"preferred": preferred} if preferred else {})
    _apply(document, "data", new, "--data")
    _anchor_data(document.content, Path.cwd())


def _anchor_references(holder: Any, folder: Path, sources: dict[Path, bytes]) -> None:
    """Make every `file.py:name` absolute, looking beside the study and then in this folder.

    `module:name` is treated alike if there is such a file.
    """
    for key, value in list(holder.items() if isinstance(holder, dict) else enumerate(holder)):
        if key in _PROSE_KEYS:
            continue
        if isinstance(value, dict | list):
            _anchor_references(value, folder, sources)
        elif key == "weights" and isinstance(value, str) and (folder / value).exists():
            if not Path(value).exists():  # a pretrained network's, beside the study
                holder[key] = pretrained.anchored(value, folder)
        elif isinstance(value, str) and (match := _FILE_REFERENCE.fullmatch(value.strip())):
            stem, suffix, name = match.groups()
            candidates = [_local_path(f"{stem}.py", base) for base in (folder, Path.cwd())]
            file = next((path for path in candidates if path.is_file()), None)
            if file and not is_library_model(source := file.read_bytes()):
                sources[file] = source
            if file or suffix:
                holder[key] = f"{file or candidates[0]}:{name}"
