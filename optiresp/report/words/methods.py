"""The methods section: what was done, in words that can go into a paper."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from optiresp.evaluation._operating import OperatingPoint
from optiresp.report.analysis.comparison import AT_LEVEL
from optiresp.report.analysis.evidence import budget_of, leak_notes
from optiresp.report.analysis.measures import counted, fitness_words, listed, measure
from optiresp.report.analysis.names import name_of
from optiresp.report.contents import Contents
from optiresp.report.tables.comparisons import described
from optiresp.report.words._chosen import how_it_searched
from optiresp.report.words._clinical import on_covariates, on_subjects, reporting_paragraphs
from optiresp.report.words._software import libraries_used
from optiresp.report.words.contrasts import how_contrasted
from optiresp.report.words.omissions import left_out
from optiresp.report.words.parts import part_words, parts_words, space_words, suite_words
from optiresp.search.optimisers import _NO_POPULATION
from optiresp.search.optimisers.adapted._of_minionpy import is_minionpy
from optiresp.search.revisions import at_revision
from optiresp.study.method import Method
from optiresp.study.record._benchmark_runs import problems_of
from optiresp.study.record._own_optimisers import read_own
from optiresp.study.record.results import Results

_MOST_PARTS = 25
_MOST_WAYS = 6


def methods_paragraph(contents: Contents) -> str:
    return " ".join(methods_paragraphs(contents))


def methods_paragraphs(contents: Contents) -> list[str]:
    """The data and the models, the searches, and the statistics and software."""
    results = contents.results
    versions = ", ".join(f"{name} {results.versions[name]}" for name in libraries_used(results))
    ending = [
        f"All randomness follows from seed {results.settings.get('seed', 0)}.",
        f"Software: {versions}.",
    ]
    first = next(iter(results.parts.values()))
    data = _sets(results) if results.sets else _data(results) if results.data else []
    paragraphs = [
        data + _pipelines(first.methods) if data else _problems(results),
        _searches(first),
        _statistics(contents) + ending,
        *reporting_paragraphs(contents.clinic),
    ]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _distinct(words: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(words))


def _by_way(methods: Sequence[Method], way: Callable[[Method], str]) -> list[str]:
    """A sentence for each thing that `way` says, naming its methods unless it holds for all."""
    ways: dict[str, list[str]] = {}
    for method in methods:
        if words := way(method):
            ways.setdefault(words, []).append(name_of(method))
    sentences = [
        f"{words[0].upper()}{words[1:]}."
        if len(names) == len(methods)
        else f"For {listed(names, most=5)}, {words}."
        for words, names in ways.items()
    ]
    more = f"The study file gives {counted(len(ways) - _MOST_WAYS, 'further variant')}."
    return sentences[:_MOST_WAYS] + [more] * (len(ways) > _MOST_WAYS)


def _problems(results: Results) -> list[str]:
    suites: dict[str, int] = {}
    for problem in problems_of(results):
        size = f" in {problem['dimension']} dimensions" * problem.get("scalable", True)
        suite = suite_words(str(problem["suite"])) + size
        suites[suite] = suites.get(suite, 0) + 1
    told = listed([f"{count:,} of {suite}" for suite, count in suites.items()], most=12)
    return [f"The study covers {counted(len(results.problems), 'problem')}: {told}."] * bool(told)


def _data(results: Results) -> list[str]:
    return _size(results) + _splits(results)


def _sets(results: Results) -> list[str]:
    name, first = next(iter(results.sets.items()))
    sentences = [
        f"Every method was run on {counted(len(results.sets), 'data set')}, one at a time."
    ]
    sentences += [sentence for part in results.sets.values() for sentence in _size(part)]
    told = {
        (*_splits(part), *_pipelines(part.methods), *_searches(part))
        for part in results.sets.values()
    }
    if len(told) > 1:
        sentences.append(f"What follows is for {name}; each set's report gives its own details.")
    return sentences + _splits(first)


def _size(results: Results) -> list[str]:
    data = results.data or {}
    subjects = f" from {counted(data['subjects'], 'subject')}" if _knows_subjects(results) else ""
    counts = data["classes"]
    if data.get("trained_on"):  # its audit counts the training data too
        counts, subjects = data["splits"]["test"], ""
    classes = listed([f"{count:,} {name}" for name, count in counts.items()], most=12)
    return [
        f"The {'synthetic ' * bool(data.get('synthetic'))}data set {data.get('name', '')} (digest "
        f"{data.get('digest', '')[:12]}) gave {counted(sum(counts.values()), 'item')}{subjects}: "
        f"{classes}.",
        *left_out(results),
    ]


def _knows_subjects(results: Results) -> bool:
    return bool((results.data or {}).get("subjects") and (results.items["subject"] != "").any())


def _splits(results: Results) -> list[str]:
    methods, known = results.methods, _knows_subjects(results)
    if trained_on := (results.data or {}).get("trained_on"):
        return [f"Methods were tuned and fitted on all of {trained_on}, and scored on this set."]
    ways = listed(_distinct(map(_splitting, methods)), most=4)
    repeated = f", repeated {results.repeats} times" * (results.repeats > 1)
    sentences = [f"Methods were scored on {ways}{repeated}."]
    leak_free = [method for method in methods if not method.leaks]
    if any(method.split != "official" for method in leak_free):
        kept = "each subject's items and any near-copies" if known else "near-copies"
        unless = ["in the leaky methods"] * (len(leak_free) < len(methods))
        unless += ["in the official split"] * any(m.split == "official" for m in leak_free)
        sentences.append(
            f"Splits kept {kept} on one side{f', except {listed(unless)}' * bool(unless)}."
            + " Subjects are unknown, so one person's items may lie on both sides." * (not known)
        )
    for name, other in results.tested_on.items():
        sentences.append(
            f"Each method was also tuned and fitted on all the data, and scored on {name}."
        )
        sentences += _size(other)
    return sentences


def _splitting(method: Method) -> str:
    if method.split == "sources":
        return f"each of the {method.folds} sources in turn, after training on the others"
    if method.split != "folds":
        strict = ", less the training items of test subjects" * method.split.endswith("strict")
        return f"the data's official split{strict}"
    if method.train_share:
        splits = counted(method.folds, "stratified random split")
        return f"{splits} with {method.train_share:.0%} for training"
    return f"{method.folds} stratified folds"


def _pipelines(methods: list[Method]) -> list[str]:
    features = parts_words(part for m in methods for part in [*m.features, *_among(m, "features")])
    models = parts_words(part for m in methods for part in [m.model, *_among(m, "model")] if part)
    sentences = [f"Features: {listed(features, most=_MOST_PARTS)}."] * bool(features)
    sentences += [f"Models: {listed(models, most=_MOST_PARTS)}."] * bool(models)
    if kept := sorted({method.select for method in methods if method.select}):
        some = "Some methods kept" if not all(m.select for m in methods) else "Each method kept"
        sentences.append(f"{some} the {' or '.join(map(str, kept))} columns of highest ANOVA F.")
    if leak_free := [method for method in methods if not method.leaks]:
        steps = ["scaling", *["selection"] * any(method.select for method in leak_free)]
        steps += ["SMOTE (Chawla et al. 2002)"] * any(method.smote for method in leak_free)
        lead = "In the leak-free methods, any" if len(leak_free) < len(methods) else "Any"
        sentences.append(f"{lead} {listed(steps)} used training rows only.")
    sentences += _by_way(methods, on_subjects) + _by_way(methods, on_covariates)
    return sentences + _by_way(methods, _finishing) + leak_notes(methods)


def _among(method: Method, key: str) -> list[dict[str, Any]]:
    """The parts that a search chose among. A choice of features may join several sets."""
    chosen = method.choices.get(key, {}).values()
    return [part for each in chosen for part in (each if isinstance(each, list) else [each])]


def _finishing(method: Method) -> str:
    steps = ["probabilities were calibrated"] * method.calibrate
    if method.threshold:
        point = OperatingPoint.named(method.threshold)
        aim = (
            f"for {point.percent}% {point.held}"
            if point
            else f"by {measure(method.threshold).words}"
        )
        steps.append(f"the decision threshold was chosen {aim}")
    if method.cutoffs:
        steps.append(f"a cut-off for each class was chosen by {measure(method.cutoffs).words}")
    steps += ["the weight of the other excerpts of each recording was fitted"] * method.context
    return f"{listed(steps)} on validation rows" if steps else ""


def _searches(results: Results) -> list[str]:
    tuned = [method for method in results.methods if method.optimiser]
    if not tuned:
        return ["No method was tuned."]
    own = read_own(results.folder)

    def named(methods: list[Method]) -> str:
        parts = (at_revision(method.optimiser, method.revision) for method in methods)
        whole = (own.get(part["name"], {}).get("settings", {}) | part for part in parts)
        return listed(parts_words(whole), most=_MOST_PARTS)

    # Variants would blur the settings at which the rivals ran, so they are told apart.
    rivals = [m for m in tuned if m.group == "optimisers" or results.data] or tuned
    runs = f", in {counted(results.repeats, 'independent run')}" * (not results.data)
    sentences = [f"Searches were by {named(rivals)}{runs}."]
    if variants := [method for method in tuned if method not in rivals]:
        sentences.append(f"Further variants were {named(variants)}.")
    swarms = [m for m in tuned if (m.optimiser or {})["name"].lower() not in _NO_POPULATION]
    own_size = [m for m in swarms if is_minionpy((m.optimiser or {})["name"])]
    if sizes := _distinct(str(method.population) for method in swarms if method not in own_size):
        sentences.append(f"The population, where one applies, was {' or '.join(sizes)}.")
    if own_size:
        sentences.append("minionpy's algorithms sized their own populations, unless one is given.")
    for way in (how_it_searched, _budget, _raising, _ranges, _weighing):
        sentences += _by_way(tuned, way)
    if not results.data:
        return sentences
    sentences += _by_way(tuned, _choosing)
    if singles := [name_of(method) for method in results.methods if method.search_of]:
        each = " each" * (len(singles) > 1)
        sentences.append(
            f"{listed(singles, most=3)}{each} refitted the one best trial of the same search."
        )
    untuned = [name_of(m) for m in results.methods if not (m.optimiser or m.search_of)]
    return sentences + [f"No search was made for {listed(untuned, most=4)}."] * bool(untuned)


def _budget(method: Method) -> str:
    aims = zip(method.directions, map(fitness_words, method.objectives), strict=False)
    limits = [f"{method.patience} trials without improvement"] * bool(method.patience)
    limits += [f"{method.time_limit or 0:g} s"] * bool(method.time_limit)
    clauses = [
        f"each search had {budget_of([method]).removesuffix(' a search')} to "
        f"{listed([' '.join(aim) for aim in aims])}",
        *[f"starting from {counted(len(method.start), 'given setting')}"] * bool(method.start),
        *[f"subject to {listed(method.constraints)}"] * bool(method.constraints),
        *[f"ending early after {' or '.join(limits)}"] * bool(limits),
    ]
    if method.pruner:
        clauses.append(f"with the pruner {part_words(method.pruner)}")
    if method.trial_timeout:
        clauses.append(f"with at most {method.trial_timeout:g} s a trial")
    return ", ".join(clauses)


def _raising(method: Method) -> str:
    if not method.restarts:
        return ""
    ends = [0, *method.stages, method.evaluations]
    sizes = listed([f"{end - begin:,}" for begin, end in pairwise(ends)], most=12)
    later = "a second stage" if len(method.stages) == 1 else "each later stage"
    return (
        f"the budget was raised, and spent in stages of {sizes} evaluations: {later} began the "
        "optimiser's schedule again, from what had been found"
    )


def _ranges(method: Method) -> str:
    return f"the search ranges were: {space_words(method.space)}" if method.space else ""


def _weighing(method: Method) -> str:
    unit = "family of features" if method.weigh == "families" else "column or band"
    tuned = any(name.startswith("weight_of_") for name in method.space)
    acts = ["weighed"] * tuned + ["switched on or off"] * method.subset
    words = f"each {unit} was {listed(acts)} by the search" if acts else ""
    if "weight_power" in method.space:
        words += (
            "; a column's weight was multiplied by (1 + its ANOVA F) to the power weight_power, "
            "and all were brought to a root mean square of weight_scale"
        )
    return words


def _choosing(method: Method) -> str:
    if "select-on-test" in method.shortcuts:
        return "candidates were scored on the test rows"
    share = method.validation
    rows = f"{share:.0%}" if share < 1 else f"{share:.0f} inner folds"
    best = "the best was refitted on the whole part"
    if method.blend:
        best = (
            "a non-negative blend of the trials, shrunk towards the starting points, was chosen on "
            "those rows, refitted on the whole part,"
        )
    elif method.ensemble > 1 and method.diverse:
        best = (
            f"the best of each of {method.ensemble} stretches of the search, less any far behind "
            "the very best, were refitted on the whole part, averaged,"
        )
    elif method.ensemble > 1:
        best = f"the {method.ensemble} best were refitted on the whole part, averaged,"
    words = (
        f"candidates were scored on {rows} of each training part; {best} and scored once on its "
        "test rows"
    )
    if method.keep_defaults:
        words += (
            "; the untuned model shared in that prediction, the more so the smaller the tuned "
            "model's lead on the validation rows, and made it alone if there was next to none"
        )
    return words


def _statistics(contents: Contents) -> list[str]:
    sentences, comparison = how_contrasted(contents), contents.comparison
    if contents.results.problems:  # only the pairs that a table shows
        comparison = next((each for _, each in contents.comparisons), None)
    if comparison and len(comparison.methods) > 1 + bool(sentences):
        test = described(comparison.unit, comparison.measure)
        if any(test in sentence for sentence in sentences):
            test = "same test"
        sentences.append(
            f"Every pair among {counted(len(comparison.methods), 'method')} was compared by the "
            f"{test}, {AT_LEVEL} after Holm's correction."
        )
    if sentences and contents.results.sets:
        sentences.append("Each data set counted once in these tests (Demšar 2006).")
    return [s.replace("Holm's", "Holm's (1979)") for s in sentences[:2]] + sentences[2:]
