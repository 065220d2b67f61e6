"""The methods paragraph: what was done, in words that can go into a paper."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from optiresp.report.analysis.comparison import AT_LEVEL
from optiresp.report.analysis.evidence import budget_of, leak_notes
from optiresp.report.analysis.measures import counted, listed
from optiresp.report.contents import Contents
from optiresp.report.tables.comparisons import TESTS
from optiresp.study.method import Method
from optiresp.study.record.results import Results


def methods_paragraph(contents: Contents) -> str:
    results = contents.results
    sentences = _data(results) if results.data else []
    if results.problems:
        suites = listed(_distinct(str(problem["suite"]) for problem in results.problems))
        sentences.append(
            f"The study covers {counted(len(results.problems), 'problem')} ({suites})."
        )
    sentences += _searches(results)
    if results.data:
        sentences += _pipelines(results.methods) + leak_notes(results.methods)
    if contents.comparison and len(contents.comparison.methods) > 1:
        test = TESTS[contents.comparison.design.unit][0]
        sentences.append(
            f"Methods were compared by the {test}, {AT_LEVEL} after Holm's correction."
        )
    versions = ", ".join(f"{name} {version}" for name, version in results.versions.items())
    sentences.append(f"All randomness follows from seed {results.settings.get('seed', 0)}.")
    return " ".join([*sentences, f"Software: {versions}."])


def _distinct(words: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(words))


def _part(part: dict[str, Any]) -> str:
    return str(part["name"]).rpartition("/")[2]


def _data(results: Results) -> list[str]:
    data = results.data or {}
    classes = listed([f"{count:,} {name}" for name, count in data["classes"].items()], most=12)
    known = bool(len(results.items)) and (results.items["subject"] != "").any()
    subjects = f" from {counted(data['subjects'], 'subject')}" if known else ""
    sentences = [
        f"The {'synthetic ' * bool(data.get('synthetic'))}data set {data.get('name', '')} (digest "
        f"{data.get('digest', '')[:12]}) gave {counted(data['items'], 'item')}{subjects}: "
        f"{classes}."
    ]
    ways = Counter(_splitting(method) for method in results.methods)
    repeated = f", repeated {results.repeats} times" * (results.repeats > 1)
    sentences.append(f"Methods were scored on {listed(list(ways), most=4)}{repeated}.")
    sound = [method for method in results.methods if not method.leaks]
    if any(method.split != "official" for method in sound):
        kept = "each subject's items and any near-copies" if known else "near-copies"
        unless = ["in the leaky methods"] * (len(sound) < len(results.methods))
        unless += ["in the official split"] * any(m.split == "official" for m in sound)
        sentences.append(
            f"Splits kept {kept} on one side{f', except {listed(unless)}' * bool(unless)}."
            + " Subjects are unknown, so one person's items may lie on both sides." * (not known)
        )
    return sentences


def _splitting(method: Method) -> str:
    if method.split != "folds":
        strict = ", less the training items of test subjects" * method.split.endswith("strict")
        return f"the data's official split{strict}"
    if method.train_share:
        splits = counted(method.folds, "stratified random split")
        return f"{splits} with {method.train_share:.0%} for training"
    return f"{method.folds} stratified folds"


def _searches(results: Results) -> list[str]:
    tuned = [method for method in results.methods if method.optimiser]
    if not tuned:
        return ["No method was tuned."]
    names = listed(_distinct(_part(method.optimiser or {}) for method in tuned), most=20)
    aims = _distinct(
        f"{direction} {objective}"
        for method in tuned
        for direction, objective in zip(method.directions, method.objectives, strict=False)
    )
    sizes = listed(_distinct(str(method.population) for method in tuned))
    sentence = (
        f"Searches by {names} had {budget_of(tuned).removesuffix(' a search')} each to "
        f"{listed(aims)}, with a population of {sizes} where one applies"
    )
    if not results.data:
        return [f"{sentence}, in {counted(results.repeats, 'independent run')}."]
    inner = _distinct(
        f"{m.validation:.0%}" if m.validation < 1 else f"{m.validation:.0f} inner folds"
        for m in tuned
        if "select-on-test" not in m.shortcuts
    )
    if not inner:
        return [f"{sentence}."]
    return [
        f"{sentence}.",
        f"Candidates were scored on {' or '.join(inner)} of each training part; the best was "
        "refitted on the whole part and scored once on its test rows.",
    ]


def _pipelines(methods: list[Method]) -> list[str]:
    features = _distinct(_part(part) for method in methods for part in method.features)
    models = _distinct(_part(method.model) for method in methods if method.model)
    sentences = [f"Features: {listed(features, most=12)}."] * bool(features)
    sentences += [f"Models: {listed(models, most=20)}."] * bool(models)
    if sound := [method for method in methods if not method.leaks]:
        steps = ["scaling", *["selection"] * any(m.select for m in sound)]
        steps += ["SMOTE"] * any(method.smote for method in sound)
        lead = "In the sound methods, any" if len(sound) < len(methods) else "Any"
        sentences.append(f"{lead} {listed(steps)} used training rows only.")
    return sentences
