"""What a study found, in a few plain sentences."""

import numpy as np

from optiresp.report.analysis.comparison import Comparison, against_baseline, verdict
from optiresp.report.analysis.measures import counted, listed
from optiresp.report.contents import Contents
from optiresp.report.tables.sources import source_warning


def finding(contents: Contents) -> list[str]:
    """Sentences, of which the first says which differences hold."""
    results, comparison = contents.results, contents.comparison
    if comparison is None:
        return [_why_no_comparison(contents)]
    sentences = verdict(comparison) + _scope(contents, comparison)
    sentences += _shortcuts(contents) + against_baseline(comparison)
    if contents.sources:
        sentences += source_warning(contents.sources)
    if contents.with_fronts:
        sentences.append("Only the first objective is compared; the Pareto front has them all.")
    lead = ["on synthetic data"] * contents.evidence.synthetic + ["so far"] * (not results.complete)
    if lead:
        first = sentences[0]
        sentences[0] = f"{' '.join(lead).capitalize()}, {first[0].lower()}{first[1:]}"
    return sentences


def _scope(contents: Contents, comparison: Comparison) -> list[str]:
    compared = [method.name for method in comparison.methods]
    sound = contents.evidence.started(m for m in contents.results.methods if not m.leaks)
    others = [method.name for method in sound if method.name not in compared]
    if len(others) > len(compared):
        return [f"Of {len(sound):,} methods, this covers {listed(compared, most=3)}."]
    return [f"This leaves out {listed(others, most=4)}."] * bool(others)


def _shortcuts(contents: Contents) -> list[str]:
    entries, shown = contents.evidence.entries, contents.headline[1]
    if contents.audit:
        sound, twins = contents.audit
        gains = {
            m.name: entries[m.name].mean(shown) - entries[sound.name].mean(shown) for m in twins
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
        of = " of a sound method" * bool(len(contents.results.runs))
        return f"No {evidence.unit}{of} has finished yet, so there is nothing to compare."
    words = contents.headline[1].words
    return f"The methods share no {evidence.unit} in which {words} is defined."
