"""What a study found, in a few plain sentences."""

from functools import singledispatch

import numpy as np

from optiresp.report.analysis.comparison import Comparison, against_baseline, verdict
from optiresp.report.analysis.contrasts import reference_names
from optiresp.report.analysis.measures import counted, listed
from optiresp.report.analysis.names import name_of
from optiresp.report.contents import Contents
from optiresp.report.tables.sources import source_warning
from optiresp.report.words._chosen import what_was_chosen
from optiresp.report.words._clinical import about_the_winner
from optiresp.report.words.contrasts import fitness_verdicts, reach, scope, verdicts
from optiresp.report.words.harm import harm
from optiresp.study.method import Method


@singledispatch
def finding(contents: Contents) -> list[str]:
    """Sentences, of which the first gives the main verdict."""
    comparison = contents.comparison
    if comparison is None:
        return [_why_no_comparison(contents)]
    own, asked = _verdicts(contents, comparison), _along_axes(contents)
    # A contrast that the file asks for says more than a comparison that it did not.
    sentences = own + asked if contents.contrasts else asked + own
    sentences += about_the_winner(contents.clinic)
    sentences += _chosen(contents) + harm(contents) + _tested_on(contents)
    sentences += _shortcuts(contents) + against_baseline(comparison)
    if contents.sources:
        sentences += source_warning(contents.sources)
    if contents.with_fronts:
        sentences.append("Only the first objective is compared; the Pareto front has them all.")
    return led(contents, sentences)


def _chosen(contents: Contents) -> list[str]:
    evidence = contents.evidence
    if not evidence.classifier or contents.results.sets:
        return []
    return what_was_chosen(evidence, [method for method in evidence.methods if not method.leaks])


def led(contents: Contents, sentences: list[str]) -> list[str]:
    """The first sentence must say if the data is synthetic, or the study unfinished."""
    lead = ["on synthetic data"] * contents.evidence.synthetic
    lead += ["so far"] * (not contents.results.complete)
    if lead:
        first = sentences[0]
        sentences[0] = f"{' '.join(lead).capitalize()}, {first[0].lower()}{first[1:]}"
    return sentences


def _verdicts(contents: Contents, comparison: Comparison) -> list[str]:
    """The contrasts if the study has references; or else those of all pairs."""
    if not contents.contrasts:
        sentences = verdict(comparison) + _covered(contents, comparison.methods)
        if len(comparison.methods) > 1:
            sentences.append(scope(comparison.design.unit, comparison.planned))
        return sentences + _no_reference(contents)
    family = contents.contrasts[0]
    sentences = verdicts(family) + reach(family)
    if comparison.beats.sum(axis=1).max() == len(comparison.methods) - 1 > 1:
        sentences += verdict(comparison)
    sentences += _covered(contents, [*family.references, *(row.method for row in family.rows)])
    sentences.append(scope(family.unit, family.runs))
    if contents.fitness_contrasts:
        sentences += fitness_verdicts(contents.fitness_contrasts)
    return sentences + _no_reference(contents)


def _along_axes(contents: Contents) -> list[str]:
    sentences = []
    for found in contents.axis_contrasts.values():
        (said,) = verdicts(found.overall)
        over = f"On average over {counted(len(found.pairs.rows), 'pair')} of methods"
        sentences.append(f"{over}, {said[0].lower()}{said[1:]}")
    return sentences


def _tested_on(contents: Contents) -> list[str]:
    sentences = []
    for name, other in contents.tested_on.items():
        assert contents.comparison is not None
        # The best on the study's own folds: choosing on the other data would flatter it.
        best, shown = contents.comparison.methods[0], contents.comparison.measure
        if best.name not in other.evidence.entries:
            continue
        there, here = (part.evidence.entries[best.name].mean(shown) for part in (other, contents))
        sentences.append(
            f"On {name}, which took no part in training, the {shown.words} of {name_of(best)} is "
            f"{shown.text(there)}, beside {shown.text(here)} in the study's own folds."
        )
        for family in other.contrasts[:1]:
            first = verdicts(family, numbers=False)[0]
            sentences.append(f"There, {first[0].lower()}{first[1:]}")
    return sentences


def _no_reference(contents: Contents) -> list[str]:
    results = contents.results
    used = {method.name for family in contents.contrasts for method in family.references}
    unused = [name for name in results.settings.get("against") or [] if name not in used]
    if unused and results.complete:
        return [
            f"Nothing is set against {listed(unused)}: a reference must be leak-free, have scores, "
            "and share its splits with another method."
        ]
    if contents.axis_contrasts:
        return []
    if reference_names(results) or sum(not method.leaks for method in results.methods) < 2:
        return []
    return ["To see how far each method is ahead of one of them, set against: NAME."]


def _covered(contents: Contents, methods: list[Method]) -> list[str]:
    compared: list[str] = list(dict.fromkeys(map(name_of, methods)))
    started = contents.evidence.started(m for m in contents.results.methods if not m.leaks)
    others: list[str] = [name_of(method) for method in started if method.name not in compared]
    if len(others) > len(compared):
        return [f"Of {len(started):,} methods, this covers {listed(compared, most=3)}."]
    return [f"This leaves out {listed(others, most=4)}."] * bool(others)


def _shortcuts(contents: Contents) -> list[str]:
    entries, shown = contents.evidence.entries, contents.headline[1]
    if contents.audit:
        plain, twins = contents.audit
        gains = {
            m.name: entries[m.name].mean(shown) - entries[plain.name].mean(shown) for m in twins
        }
        told = [
            f"{shown.number(gain, signed=True)} ({name})"
            for name, gain in gains.items()
            if np.isfinite(gain)
        ]
        if told:
            unit = ", in points," * (shown.unit == "%")
            return [f"Leaky shortcuts change the {shown.words}{unit} by {listed(told)}."]
    leaky = sum(bool(method.leaks) for method in contents.results.methods)
    verb = "takes" if leaky == 1 else "take"
    return [f"{counted(leaky, 'leaky method')} {verb} no part in the comparison."] * bool(leaky)


def _why_no_comparison(contents: Contents) -> str:
    evidence, methods = contents.evidence, contents.results.methods
    if methods and all(method.leaks for method in methods):
        return (
            "Every method takes a leaky shortcut, so no score here says how it would do on "
            "new subjects, and none is compared."
        )
    if not evidence.started(method for method in methods if not method.leaks):
        of = " of a leak-free method" * bool(len(contents.results.runs))
        return f"No {evidence.unit}{of} has finished yet, so there is nothing to compare."
    words = contents.headline[1].words
    return f"The methods share no {evidence.unit} in which {words} is defined."
