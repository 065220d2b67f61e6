"""From a study's `optimisers` and `methods` to one named entry for each method."""

import re
from copy import deepcopy
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from pydantic import ValidationError

from optiresp._support.budgets import Budget
from optiresp.errors import suggest
from optiresp.search.optimisers.adapted._of_minionpy import SIZE, is_minionpy
from optiresp.study.file.loading import StudyFile
from optiresp.study.file.overrides import assign
from optiresp.study.file.schema import MethodEntry, MethodSettings
from optiresp.study.file.validation import explain
from optiresp.study.file.yaml_file import KeyPath

MAX_METHODS = 5_000


@dataclass(frozen=True)
class Draft:
    """A method before its parts are looked up. `origins` says where each key was written."""

    name: str
    entry: MethodEntry
    axes: dict[str, str]
    home: KeyPath
    origins: dict[str, KeyPath]
    space_is_rewritten: bool = False  # so that its pieces are no longer where the file has them

    def origin(self, key: str) -> KeyPath:
        return self.origins.get(key, (key,))


def expand_methods(file: StudyFile) -> list[Draft]:
    study = file.study
    inherited = study.model_dump(include=set(MethodSettings.model_fields))
    drafts = _optimiser_drafts(file, inherited)
    for index, entry in enumerate(study.methods):
        if _is_for_the_task(file, entry, ("methods", index, "tasks")):
            drafts += _entry_drafts(file, entry, ("methods", index), inherited, len(drafts))
    if study.methods and not drafts:
        raise file.document.error(("methods",), f"none is for the task '{_task(file)}'. Add one.")
    if not drafts:
        untuned = MethodEntry.model_validate(inherited)
        drafts = [Draft(short_name(study.model) if study.model else "", untuned, {}, (), {})]
    names: set[str] = set()
    for draft in drafts:
        if draft.name.casefold() in names:
            raise file.document.error(
                draft.home, f"two methods are called '{draft.name}'. Give each its own name."
            )
        names.add(draft.name.casefold())
    return drafts


def _task(file: StudyFile) -> str:
    sets = file.study.data
    first = sets[0] if isinstance(sets, list) else sets or {}
    return str(first.get("task")).strip().lower()


def _is_for_the_task(file: StudyFile, entry: MethodEntry, path: KeyPath) -> bool:
    for task in entry.tasks:
        if task not in file.study.tasks:
            hint = suggest(task, file.study.tasks) if file.study.tasks else "List them at the top."
            cause = f"'{task}' is not among the study's `tasks`. {hint}"
            raise file.document.error(path, f"{cause} To run just one, set data.task.")
    return not entry.tasks or _task(file) in entry.tasks


def short_name(value: Any) -> str:
    """A label for a value of `each`, or for a part."""
    if isinstance(value, dict) and "name" in value:
        return short_name(value["name"])
    if isinstance(value, list):
        return "+".join(map(short_name, value)) or "none"
    if isinstance(value, str):
        return value.rpartition(":")[2] if re.search(r"\w:[\w.]+$", value) else value
    return "none" if value is None else str(value).lower()


def _optimiser_drafts(file: StudyFile, inherited: dict[str, Any]) -> list[Draft]:
    study = file.study
    parts = study.optimisers
    if not study.methods and "optimisers" not in study.model_fields_set:
        parts = [{"name": "auto"}]
    drafts: list[Draft] = []
    for index, given in enumerate(parts):
        part = dict(given)
        home: KeyPath = ("optimisers", index)
        name = part.pop("label", None) or _unused_name(part, {draft.name for draft in drafts})
        own: dict[str, Any] = {"optimiser": part, "group": "optimisers"}
        origins = {"optimiser": home}
        if "population" in part:
            own["population"] = part.pop("population")
            origins["population"] = (*home, "population")
        entry = _validated(file, inherited | own, origins)
        drafts.append(Draft(str(name), entry, {"optimiser": str(name)}, home, origins))
    return drafts


def _unused_name(part: dict[str, Any], taken: set[str]) -> str:
    """An optimiser's own name; when it comes again, with its settings or a number."""
    name = short_name(part) if ":" in part["name"] else part["name"].lower()
    settings = ", ".join(f"{key}={value}" for key, value in part.items() if key != "name")
    candidates = [name, f"{name} ({settings})"] if settings else [name]
    candidates += [f"{name}-{number}" for number in range(2, len(taken) + 3)]
    return next(candidate for candidate in candidates if candidate not in taken)


def _entry_drafts(
    file: StudyFile, entry: MethodEntry, home: KeyPath, inherited: dict[str, Any], so_far: int
) -> list[Draft]:
    own = entry.model_dump(include=entry.model_fields_set - {"each"})
    options = {key: _labelled(file, (*home, "each", key), v) for key, v in entry.each.items()}
    if so_far + prod(map(len, options.values())) > MAX_METHODS:
        raise file.document.error(home, f"a study may have {MAX_METHODS:,} methods. Split it up.")
    if "model" in own or "model" in options:
        # These were written for the top-level model.
        inherited = {k: v for k, v in inherited.items() if k not in ("space", "start")}
    origins: dict[str, KeyPath] = {key: (*home, key) for key in own}
    origins |= {key.partition(".")[0]: (*home, "each", key) for key in options}
    drafts = []
    for combination in product(*options.values()):
        content = deepcopy(inherited | own)
        # A part is chosen before its settings are, whatever the order in the file.
        chosen = list(zip(options, combination, strict=True))
        for key, (_, value) in sorted(chosen, key=lambda pair: pair[0].count(".")):
            with file.blaming(*home, "each", key):
                assign(content, key, deepcopy(value))
        axes = {key.rpartition(".")[2]: label for key, (label, _) in chosen}
        method = _validated(file, content, origins)
        drafts.append(Draft(_name(file, method, axes, home), method, axes, home, origins))
    return drafts


def _labelled(file: StudyFile, path: KeyPath, values: Any) -> list[tuple[str, Any]]:
    if isinstance(values, dict) and values:
        return list(values.items())
    if isinstance(values, list) and values:
        return [(short_name(value), value) for value in values]
    raise file.document.error(path, "this must be a list of values, or a mapping of them by label.")


def _validated(
    file: StudyFile, content: dict[str, Any], origins: dict[str, KeyPath]
) -> MethodEntry:
    try:
        entry = MethodEntry.model_validate(content)
    except ValidationError as error:
        path, cause = explain(error, MethodEntry)
        raise file.document.error(origins.get(str(path[0]), path), cause) from None
    if isinstance(entry.evaluations, Budget) and not file.study.problems:
        cause = "a budget by dimension is for a study with `problems`. Give a whole number."
        raise file.document.error(origins.get("evaluations", ("evaluations",)), cause)
    # Such an algorithm takes no population from the top of the study, but does take its own.
    if entry.optimiser and is_minionpy(entry.optimiser["name"]) and "population" in origins:
        entry.optimiser = entry.optimiser | {SIZE: entry.population}
    return entry


def _name(file: StudyFile, entry: MethodEntry, axes: dict[str, str], home: KeyPath) -> str:
    if not entry.name:
        parts = [short_name(part) for part in (entry.optimiser, entry.model) if part]
        return " ".join(axes.values()) or "-".join(parts)

    def label(match: re.Match[str]) -> str:
        if match[1] not in axes:
            cause = f"'{match[1]}' is not a key of `each`. {suggest(match[1], axes)}"
            raise file.document.error((*home, "name"), cause)
        return axes[match[1]]

    return re.sub(r"\{(\w+)\}", label, entry.name)
