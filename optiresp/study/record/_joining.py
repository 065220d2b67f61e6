"""Finished studies as one, if their methods can be paired. Nothing is trained."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from optiresp.errors import InputError, suggest
from optiresp.study.method import Method
from optiresp.study.record._benchmark_runs import problems_of
from optiresp.study.record.results import Results
from optiresp.study.record.scores import RUN, by_dataset
from optiresp.study.record.stored import StoredStudy, _digest_of

Studies = Mapping[str, Results]  # by the label that each has in the joined report
_FRAMES = ("trials", "runs", "predictions")
_KINDS = {"classifier": "classifiers", "objective": "an objective", "benchmark": "test problems"}


def join_studies(studies: Studies, folder: Path, against: list[str]) -> Results:
    """Raises InputError with the reason, if they cannot be paired."""
    (label, first), *others = studies.items()
    for name, study in studies.items():
        if not study.complete:
            done = f"{len(study.runs):,} of {study.planned_runs:,} runs"
            raise InputError(f"{name} is unfinished ({done}). Run it again, and it goes on.")
        if study.kind != first.kind:
            kinds = (
                f"{label} is a study of {_KINDS[first.kind]}, and {name} of {_KINDS[study.kind]}"
            )
            raise _refusal(label, name, kinds)
    if any(study.sets for study in studies.values()):
        joined = _join_sets(studies, folder)
    else:
        joined = _join(studies, folder, _names(studies))
    names = [method.name for method in joined.methods]
    for name in against:
        if name not in names:
            raise InputError(f"--against: no method is called '{name}'. {suggest(name, names)}")
    # A reference may have been renamed with its study's label.
    wished = [
        *(first.settings.get("against") or []),
        *(n for _, s in others for n in s.settings.get("against") or []),
    ]
    own = [found for n in wished or ["untuned", "random"] if (found := _find(n, names, studies))]
    for part in (joined, *joined.sets.values(), *joined.tested_on.values()):
        part.settings["against"] = against or list(dict.fromkeys(own)) or names[:1]
    return joined


def _find(name: str, names: list[str], studies: Studies) -> str | None:
    return next(
        (n for n in (name, *(f"{name} ({label})" for label in studies)) if n in names), None
    )


def _refusal(one: str, other: str, why: str) -> InputError:
    return InputError(f"{one} and {other} cannot be paired: {why}.")


def _join_sets(studies: Studies, folder: Path) -> Results:
    shared = _shared_data(
        studies,
        lambda study: study.sets or {study.data["name"]: study} if study.data else study.sets,
    )
    if not shared:
        one, *_, other = studies
        raise _refusal(one, other, "no data set is in both")
    names = _names(next(iter(shared.values())), merging=False)
    if len(shared) == 1:
        joined = _join(next(iter(shared.values())), folder, names)
    else:
        sets = {name: _join(own, folder / "sets" / name, names) for name, own in shared.items()}
        frames: dict[str, Any] = {
            table: by_dataset({name: getattr(each, table) for name, each in sets.items()})
            for table in (*_FRAMES, "items")
        }
        one_set = next(iter(sets.values()))
        settings = one_set.settings | {"data": list(sets)}
        joined = replace(
            one_set, folder=folder, settings=settings, data=None, sets=sets, tested_on={}, **frames
        )
    if any(len(study.sets) > len(shared) for study in studies.values()):
        joined.notices.append(f"Only the data in every study is compared: {', '.join(shared)}.")
    return joined


def _shared_data(
    studies: Studies, parts: Callable[[Results], Mapping[str, Results]]
) -> dict[str, dict[str, Results]]:
    """For each data set that all have, by its name in the first study: each study's part."""
    by_digest = {
        label: {(part.data or {})["digest"]: part for part in parts(study).values()}
        for label, study in studies.items()
    }
    return {
        name: {label: own[digest] for label, own in by_digest.items()}
        for name, part in parts(next(iter(studies.values()))).items()
        if all((digest := (part.data or {})["digest"]) in own for own in by_digest.values())
    }


def _names(studies: Studies, *, merging: bool = True) -> dict[tuple[str, str], str]:
    """Each method's name in the joined study. One that repeats another's numbers is left out."""
    kept: list[tuple[str, Method]] = []
    for label, study in studies.items():
        for method in study.methods:
            twins = (studies[other] for other, each in kept if each.name == method.name)
            leads = any(method.name == each.search_of for each in study.methods)
            if leads or not (merging and any(_repeats(study, twin, method.name) for twin in twins)):
                kept.append((label, method))
    counts = Counter(method.name for _, method in kept)
    return {(label, m.name): m.name + f" ({label})" * (counts[m.name] > 1) for label, m in kept}


def _repeats(one: Results, other: Results, name: str) -> bool:
    table = "predictions" if one.data else "trials"
    frames = [
        getattr(study, table).drop(columns="seconds", errors="ignore") for study in (one, other)
    ]
    mine, theirs = (
        f[f["method"] == name].dropna(axis=1, how="all").reset_index(drop=True) for f in frames
    )
    return one.problems == other.problems and mine.equals(theirs)


def _join(studies: Studies, folder: Path, names: dict[tuple[str, str], str]) -> Results:
    (label, first), *others = studies.items()
    repeats = min(study.repeats for study in studies.values())
    for name, other in others:
        if why := _unlike(first, other, repeats):
            raise _refusal(label, name, why)
    problems, folds = _shared_problems(studies)
    methods: list[Method] = []
    frames: dict[str, list[pd.DataFrame]] = {table: [] for table in _FRAMES}
    for label, study in studies.items():
        own = {m.name: names.get((label, m.name), m.name) for m in study.methods}
        own = {n: new for n, new in own.items() if (label, n) in names}
        methods += [_renamed(m, own, len(problems)) for m in study.methods if m.name in own]
        for table, found in frames.items():
            frame = getattr(study, table)
            frame = frame[frame["method"].isin(own) & (frame["repeat"] < repeats)]
            if problems:
                frame = frame[frame["fold"].isin(folds[label])]
                frame = frame.assign(fold=frame["fold"].map(folds[label]))
            found.append(frame.assign(method=frame["method"].map(own)))
    tables: dict[str, Any] = {
        table: pd.concat([f for f in found if len(f)] or found[:1], ignore_index=True)
        for table, found in frames.items()
    }
    seeds = dict.fromkeys(str(study.settings.get("seed", 0)) for study in studies.values())
    settings = first.settings | {
        "description": f"The studies {' and '.join(studies)}, joined by optiresp compare.",
        "joined": list(studies),
        "repeats": repeats,
        "seed": " and ".join(seeds),
        "tables": [],
        "figures": [],
    }
    elsewhere = _shared_data(studies, lambda study: study.tested_on)
    return replace(
        first,
        name=" against ".join(studies),
        folder=folder,
        settings=settings,
        versions=_versions(studies),
        methods=methods,
        problems=problems,
        exported={},
        notices=_notices(studies, methods, repeats, len(problems)),
        tested_on={n: _join(own, folder / "test-on" / n, names) for n, own in elsewhere.items()},
        **tables,
    )


def _renamed(method: Method, names: dict[str, str], problems: int) -> Method:
    name = names[method.name]
    return replace(
        method,
        name=name,
        # A label such as "(second)" keeps two studies' grids apart.
        group=method.group
        if method.group == "optimisers"
        else method.group + name.removeprefix(method.name),
        axes={axis: name if label == method.name else label for axis, label in method.axes.items()},
        search_of=method.search_of and names[method.search_of],
        folds=problems or method.folds,
    )


def _unlike(one: Results, other: Results, repeats: int) -> str:
    """Why two studies of one kind cannot be paired; empty if they can."""
    if one.kind == "objective":
        mine, theirs = one.methods[0], other.methods[0]
        names = [_without_folder(each.objective) for each in (mine, theirs)]
        if names[0] != names[1]:
            return f"their objectives are {names[0]} and {names[1]}"
        codes = [each.code.get(names[0].partition(":")[0]) for each in (mine, theirs)]
        if all(codes) and codes[0] != codes[1]:
            return f"the code of {names[0]} differs between them"
        return "one minimises what the other maximises" * (mine.directions != theirs.directions)
    if not (one.data and other.data):
        return ""
    if one.data["digest"] != other.data["digest"]:
        was, now = (f"{data['name']} ({data['items']:,} items)" for data in (one.data, other.data))
        return f"their data differs: {was} and {now if now != was else 'other content or labels'}"
    if one.data["positive"] != other.data["positive"]:
        return f"their positive classes are '{one.data['positive']}' and '{other.data['positive']}'"
    mine_tests, their_tests = _test_rows(one, repeats), _test_rows(other, repeats)
    shared = mine_tests.keys() & their_tests.keys()
    if shared and all(mine_tests[key] == their_tests[key] for key in shared):
        return ""
    values = [
        {"seed": s.settings.get("seed", 0), "unit": s.settings.get("unit")}
        | {
            key: getattr(s.methods[0], key)
            for key in ("split", "folds", "train_share", "shortcuts")
        }
        for s in (one, other)
    ]
    keys = [
        f"{k}: {values[0][k]} and {values[1][k]}" for k in values[0] if values[0][k] != values[1][k]
    ]
    cause = "; ".join(keys) or "their subjects are grouped differently"
    return f"their splits differ ({cause}), so their test rows do. Run one again on the other's"


def _test_rows(study: Results, repeats: int) -> dict[tuple[Any, ...], set[tuple[int, int, str]]]:
    """For each way of splitting, every repeat, fold and item that was tested."""
    rows = study.predictions[study.predictions["repeat"] < repeats]
    return {
        splits: set(
            rows.loc[rows["method"] == name, [*RUN[1:], "item"]].itertuples(index=False, name=None)
        )
        for splits, name in {method.splits: method.name for method in study.methods}.items()
    }


def _shared_problems(studies: Studies) -> tuple[list[dict[str, Any]], dict[str, dict[int, int]]]:
    """The problems that all have; and for each study, their new places by their old."""
    first = next(iter(studies.values()))
    if not first.problems:
        return [], {}
    places = {
        label: {key: at for at, key in enumerate(_problem_keys(study))}
        for label, study in studies.items()
    }
    keys = list(next(iter(places.values())))
    for label, own in places.items():
        if not (keys := [key for key in keys if key in own]):
            had = (
                f"{problems_of(s)[0]['name']}{' and others' * bool(s.problems[1:])}"
                for s in (first, studies[label])
            )
            raise _refusal(
                next(iter(studies)),
                label,
                f"they share no problem. One has {'; the other '.join(had)}",
            )
    folds = {
        label: {own[key]: new for new, key in enumerate(keys)} for label, own in places.items()
    }
    return [first.problems[old] for old in next(iter(folds.values()))], folds


def _problem_keys(study: Results) -> list[str]:
    """The user's own problem is the same only if its file's code is."""
    if any("source" in problem for problem in study.problems):
        return StoredStudy.read(study.folder).problem_keys()
    return [_digest_of([problem | {"folder": ""}, {}]) for problem in study.problems]


def _without_folder(value: Any) -> str:
    return re.sub(r"[^'\"]*[/\\]([^'\"/\\]+\.py:)", r"\1", str(value))


def _versions(studies: Studies) -> dict[str, str]:
    found: dict[str, list[str]] = {}
    for study in studies.values():
        for library, version in study.versions.items():
            found.setdefault(library, []).append(version)
    return {library: " and ".join(dict.fromkeys(own)) for library, own in found.items()}


def _notices(studies: Studies, methods: list[Method], repeats: int, problems: int) -> list[str]:
    said = []
    if any(study.repeats > repeats for study in studies.values()):
        said.append(
            f"The studies differ in their repeats, so only the first {repeats} of each count."
        )
    if any(len(study.problems) > problems for study in studies.values()):
        said.append(f"Only the problems that every study has are compared: {problems:,} of them.")
    budgets = {
        label: sorted({m.by_dimension or f"{m.evaluations:,}" for m in s.methods if m.optimiser})
        for label, s in studies.items()
    }
    if len({tuple(own) for own in budgets.values() if own}) > 1:
        told = "; ".join(f"{' or '.join(own)} in {label}" for label, own in budgets.items() if own)
        said.append(f"The budgets differ, which favours the larger. Evaluations: {told}.")
    if sum(len(study.methods) for study in studies.values()) > len(methods):
        said.append("A method that has the same name and numbers in two studies is shown once.")
    return list(dict.fromkeys([*said, *(n for study in studies.values() for n in study.notices)]))
