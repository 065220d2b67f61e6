"""Which of a folder's runs a changed study keeps.

A run is known by what decides its numbers: the seed, the data or the problem, and its method's
settings and code. A name, or a place in a list, is no part of that. Work that no method matches
stays in the journal, and is found again when its method returns.
"""

from collections import defaultdict
from dataclasses import asdict, replace
from itertools import count
from math import inf
from pathlib import Path
from typing import Any
from uuid import uuid4

from optiresp.errors import InputError
from optiresp.frozen import FROZEN_FILE
from optiresp.search.driver import FAILURES_TO_GIVE_UP
from optiresp.study._traits import TRAITS
from optiresp.study.method import Method
from optiresp.study.record.journal import Journal, Run
from optiresp.study.record.stored import FORMAT_VERSION, StoredStudy, _digest_of, _portable

# What a method has from its past, and not from the study file.
_HISTORY = ("revision", "earlier_budgets", "stages", "seeded_by")
# These alter no finished trial; the two limits are judged by what the trials took.
_FREE_KEYS = {"name", "filed_as", "group", "axes", "trial_timeout", "time_limit", *_HISTORY}
# run/budgets.py follows a change of the first, from which a recipe works out the second.
_BUDGET = {"evaluations", "ensemble"}
_NOT_OF_METHODS = {"name", "description", "tables", "figures", "tracking", "export", "repeats"}


def carry_over(old: StoredStudy, new: StoredStudy, journal: Journal, folder: Path) -> list[str]:
    """Give `new` the work of `old` that is its own. Returns what to tell the user.

    A study that would keep none of it is another study, and is refused.
    """
    runs: dict[str, list[Run]] = defaultdict(list)
    for key, run in journal.runs.items():
        runs[key.method].append(run)
    before = {_filed(method): method for method in [*old.methods, *old.retired]}
    worked = {name for name, own in runs.items() if any(run.has_worked for run in own)}
    if of_study := _study_differences(old, new):
        if worked:
            raise InputError(_refusal(folder, of_study))
        before = {}
    elif old.begun_in < FORMAT_VERSION:
        _resolve_as_begun(old, new)
    matching = _Matching(old, new, before, runs, worked)
    if matching.is_another_study:
        raise InputError(_refusal(folder, matching.changes()))
    # Failures say nothing once their cause is mended, or in a method that has changed.
    gave_up = any(_gave_up(run, before.get(key.method)) for key, run in journal.runs.items())
    for key, run in list(journal.runs.items()):
        now = matching.kept.get(key.method)
        same = now is not None and now.evaluations == before[key.method].evaluations
        if not run.has_worked and (gave_up or not same):
            journal.discard_run(key)
        elif now and run.result and _seconds(run) >= _limit(before[key.method]) < _limit(now):
            journal.reopen_run(key)
    new.methods = matching.methods()
    new.retired = [before[name] for name in before if name in worked - matching.kept.keys()]
    if not of_study:
        new.begun_in = old.begun_in
        new.filed_problems = list(dict.fromkeys([*old.filed_problems, *new.filed_problems]))
        # MLflow's runs go by names and places, so they are written anew if those mean others.
        new.identity = old.identity if _extends(new, old) else uuid4().hex
    if worked:
        _note_versions(old, new)
    return matching.remarks()


class _Matching:
    """Pairs each method of the study with the stored one whose numbers it would repeat."""

    def __init__(
        self,
        old: StoredStudy,
        new: StoredStudy,
        before: dict[str, Method],
        runs: dict[str, list[Run]],
        worked: set[str],
    ) -> None:
        self.new, self.before, self.runs, self.worked = new, before, runs, worked
        self.kept: dict[str, Method] = {}  # the study's method, by its name in the journal
        self.filed: dict[str, str] = {}  # the reverse, by its name in the study
        self.namesakes = {each.name: each for each in reversed(before.values())}
        alike: dict[str, list[Method]] = defaultdict(list)
        for stored in before.values():
            alike[self._digest(stored)].append(stored)
        # Own names first, so that of two equal methods neither takes the other's runs.
        for borrows, by_name in ((False, True), (False, False), (True, True), (True, False)):
            for method in new.methods:
                if method.name not in self.filed and borrows == bool(method.search_of):
                    self._pair(method, alike[self._digest(method)], by_name=by_name)
        self.altered = [
            method
            for method in new.methods
            if method.name not in self.filed
            and (was := self.namesakes.get(method.name))
            and _filed(was) in worked - self.kept.keys()
        ]

    def _pair(self, method: Method, alike: list[Method], *, by_name: bool) -> None:
        for stored in sorted(alike, key=lambda each: each.evaluations != method.evaluations):
            # With another budget, only a method of the same name is the one that was meant.
            meant = stored.name == method.name or (
                not by_name and stored.evaluations == method.evaluations
            )
            if meant and _filed(stored) not in self.kept and not self._differences(stored, method):
                self.kept[_filed(stored)], self.filed[method.name] = method, _filed(stored)
                return

    def _digest(self, method: Method) -> str:
        return _digest_of(self._deciding(method, without={*_BUDGET, "search_of"}))

    def _deciding(self, method: Method, without: set[str]) -> dict[str, Any]:
        # In a benchmark study `folds` counts the problems, each of which is known by itself.
        free = _FREE_KEYS | without | ({"folds"} if self.new.problems else set())
        return _portable({key: value for key, value in asdict(method).items() if key not in free})

    def _differences(self, old: Method, new: Method) -> list[str]:
        goes_on = old.evaluations != new.evaluations and TRAITS[self.new.kind].keeps_every_trial
        free = {"search_of", "code", *(_BUDGET if goes_on else ())}
        was, now = (self._deciding(method, free) for method in (old, new))
        found = [line for key in was for line in differences(key, was[key], now[key])]
        found += [f"{name}: its code has been edited" for name in _edited(old, new)]
        if not found and list(old.space) != list(new.space):
            found.append("space: the variables are in another order")
        source = self.before.get(self.filed.get(new.search_of or "", ""))
        if not found and old.search_of != (source and source.name):
            found.append(f"the search of {new.search_of} has changed")
        runs = self.runs[_filed(old)]
        longest = max((t.outcome.seconds for run in runs for t in run.trials.values()), default=0)
        if longest >= min(old.trial_timeout or inf, new.trial_timeout or inf):
            found += differences("trial_timeout", old.trial_timeout, new.trial_timeout)
        if max(map(_seconds, runs), default=0) >= _limit(new) < _limit(old):
            found += differences("time_limit", old.time_limit, new.time_limit)
        return found

    @property
    def is_another_study(self) -> bool:
        if not self.altered or self.worked & self.kept.keys():
            return False
        return not all(self._is_work_on_the_optimiser(method) for method in self.altered)

    def _is_work_on_the_optimiser(self, method: Method) -> bool:
        """An edit of its code, or a longer benchmark, is the same study taken further."""
        was = self.namesakes[method.name]
        own = self.new.code_named_in(method.optimiser)
        as_before = replace(
            method, code=method.code | {n: was.code[n] for n in own if n in was.code}
        )
        if self.new.problems and method.evaluations > was.evaluations:
            as_before = replace(as_before, evaluations=was.evaluations)
        return bool(method.search_of) or not self._differences(was, as_before)

    def methods(self) -> list[Method]:
        """The study's methods, each with its past and its name in the journal."""
        taken = {*self.worked, *self.kept}
        methods = []
        for method in self.new.methods:
            filed = self.filed.get(method.name)
            if filed is None:
                names = (method.name + f"~{number}" * (number > 1) for number in count(1))
                taken.add(filed := next(name for name in names if name not in taken))
            else:
                past = _HISTORY if filed in self.worked else ("revision", "seeded_by")
                method = replace(method, **{key: getattr(self.before[filed], key) for key in past})
            methods.append(replace(method, filed_as="" if filed == method.name else filed))
        return methods

    def changes(self) -> list[str]:
        affected: dict[str, list[str]] = defaultdict(list)
        for method in self.altered:
            for line in self._differences(self.namesakes[method.name], method):
                affected[line].append(method.name)
        return [f"{line} (for {_some(names)})" for line, names in affected.items()]

    def remarks(self) -> list[str]:
        lines = [
            f"{self.before[filed].name} is now called {method.name}, and keeps its runs."
            for filed, method in self.kept.items()
            if filed in self.worked and self.before[filed].name != method.name
        ][:5]
        if self.altered:
            lines.append(
                f"{_some([method.name for method in self.altered])} will be run again:"
                f"{_listed(self.changes())}\nAll other runs stand. The earlier ones stay in the "
                "journal, and return if the change is undone."
            )
        return lines


def _filed(method: Method) -> str:
    return method.filed_as or method.name


def _edited(old: Method, new: Method) -> list[str]:
    return [name for name, digest in old.code.items() if new.code.get(name, digest) != digest]


def _seconds(run: Run) -> float:
    return sum(trial.outcome.seconds for trial in run.trials.values())


def _limit(method: Method) -> float:
    return method.time_limit or inf


def _extends(new: StoredStudy, old: StoredStudy) -> bool:
    """Whether every name and place that both have still stands for the same runs."""
    names = {_filed(method): method.name for method in old.methods}
    filed = {name: key for key, name in names.items()}
    return all(
        names.get(_filed(each), each.name) == each.name
        and filed.get(each.name, _filed(each)) == _filed(each)
        for each in new.methods
    ) and all(was == now for was, now in zip(old.problem_keys(), new.problem_keys(), strict=False))


def _resolve_as_begun(old: StoredStudy, new: StoredStudy) -> None:
    """An earlier release's unchanged study keeps its methods, though today's rules may differ."""
    was, now = (
        _portable({k: v for k, v in study.settings.items() if k not in {*_NOT_OF_METHODS, "data"}})
        for study in (old, new)
    )
    if was != now:
        return
    begun = {method.name: method for method in old.methods}
    # The parts stay as they are today, since their files may have moved.
    today = ("optimiser", "objective", "constraints", "features", "model", "code")
    new.methods = [
        replace(begun.get(each.name, each), **{key: getattr(each, key) for key in today})
        for each in new.methods
    ]


def _gave_up(run: Run, method: Method | None) -> bool:
    enough = min(FAILURES_TO_GIVE_UP, method.evaluations if method else 0)
    return not run.has_worked and 0 < enough <= len(run.trials)


def _study_differences(old: StoredStudy, new: StoredStudy) -> list[str]:
    if old.kind != new.kind:
        return [f"kind: a study of type '{old.kind}', now '{new.kind}'"]
    found = differences("seed", old.settings["seed"], new.settings["seed"])
    if old.data and new.data:
        if old.data["digest"] != new.data["digest"]:
            was, now = (f"{data['name']} ({data['items']} items)" for data in (old.data, new.data))
            found.append(f"data: was {was}, now {now if now != was else 'other content or labels'}")
        found += differences("data.positive", old.data["positive"], new.data["positive"])
    return found


def differences(key: str, old: Any, new: Any) -> list[str]:
    if old == new:
        return []
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            difference
            for inner in old | new
            for difference in differences(f"{key}.{inner}", old.get(inner), new.get(inner))
        ]
    before, after = (FROZEN_FILE.sub(r"\1", f"{value}") for value in (old, new))
    if before == after and f"{old}" != f"{new}":
        name = next(
            (m[1] for m in FROZEN_FILE.finditer(f"{new}") if m[0] not in f"{old}"), "a part"
        )
        return [f"{key}: the code or settings of {name}, or a value that it uses, have changed"]
    was, now = ("not set" if value is None else f"{value}"[:60] for value in (old, new))
    return [f"{key}: was {was}, now {now}"]


def _some(names: list[str]) -> str:
    return f"{', '.join(names[:3])}{' and others' if names[3:] else ''}"


def _listed(lines: list[str]) -> str:
    return "".join(f"\n  {line}" for line in lines[:10]) + ("\n  ..." if lines[10:] else "")


def _refusal(folder: Path, changes: list[str]) -> str:
    return (
        f"'{folder}' holds finished work that this study would alter:{_listed(changes)}\n"
        "Undo the change to go on with it, give another folder with --out, "
        "or add --fresh to move it aside and start again. "
        "To go on with it as it was, run the folder's own study.yaml with this --out."
    )


def _note_versions(old: StoredStudy, new: StoredStudy) -> None:
    """Keep the versions that the work began with, and say so if the rest will use others."""
    changed = [
        f"{name} {new.versions[name]}"
        for name, began in old.versions.items()
        if new.versions.get(name, began) != began
    ]
    if changed:
        new.notices.append(
            f"The study began with other versions, and goes on with {', '.join(changed)}."
        )
    new.versions = old.versions
