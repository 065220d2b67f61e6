"""Sound methods compared on the runs that they share, and the finding in plain words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np
from scipy.stats import rankdata

from optiresp.evaluation import significance
from optiresp.evaluation.significance import LEVEL, Design, Pairs
from optiresp.report.analysis.evidence import Evidence
from optiresp.report.analysis.measures import Measure, counted, listed
from optiresp.study.method import Method

CONFIDENCE = f"{1 - LEVEL:.0%}"
AT_LEVEL = f"at the {LEVEL:.0%} level"


@dataclass(frozen=True)
class Comparison:
    """`scores` has a row for each shared run, and a column for each of `methods`, best first."""

    measure: Measure
    methods: list[Method]
    scores: np.ndarray
    design: Design
    baseline: np.ndarray | None = None  # the majority class's scores on the same runs
    left_out: tuple[str, ...] = ()  # a sentence for each reason
    planned: int = 0  # the runs that the study will have when it has finished

    @property
    def runs(self) -> int:
        return len(self.scores)

    @property
    def means(self) -> np.ndarray:
        return self.scores.mean(axis=0)

    @property
    def merits(self) -> np.ndarray:
        """The scores, turned so that higher is better."""
        return self.measure.sign * self.scores

    @cached_property
    def pairs(self) -> Pairs:
        return significance.compare_pairs(self.merits, self.design)

    @cached_property
    def beats(self) -> np.ndarray:
        """Whether the row's method is shown to be better than the column's."""
        pairs, beats = self.pairs, np.zeros((len(self.methods),) * 2, dtype=bool)
        beats[pairs.first, pairs.second] = pairs.holds & (pairs.effect > 0)
        beats[pairs.second, pairs.first] = pairs.holds & (pairs.effect < 0)
        return beats

    @cached_property
    def beats_baseline(self) -> np.ndarray:
        assert self.baseline is not None
        gains = self.measure.sign * (self.scores - self.baseline[:, None])
        adjusted = significance.holm(significance.corrected_t(gains, self.design))
        return (adjusted <= LEVEL) & (gains.mean(axis=0) > 0)

    def intervals(self) -> np.ndarray:
        """The low and high ends for each method's mean, kept within what a metric can be."""
        margin = significance.margin(self.scores, self.design)
        ends = np.array([self.means - margin, self.means + margin])
        if self.baseline is None:
            return ends
        return ends.clip(-1 if self.measure.name == "mcc" else 0, 1)


def compare(evidence: Evidence, methods: Sequence[Method], shown: Measure) -> Comparison | None:
    """The largest set of sound methods with the same splits; None if there is nothing to show."""
    entries = evidence.entries
    sound = [method for method in methods if not method.leaks]
    scored = [m for m in sound if np.isfinite(entries[m.name].values[shown.name]).any()]
    if not scored:
        return None

    def terms(method: Method) -> tuple[object, ...]:
        fitness = (method.objectives[0], method.directions[0])
        return (*method.splits, *(fitness if shown.name == "best_value" else ()))

    commonest = Counter(map(terms, scored)).most_common(1)[0][0]
    paired = [method for method in scored if terms(method) == commonest]
    scores = np.full((paired[0].folds * evidence.results.repeats, len(paired)), np.nan)
    for column, method in enumerate(paired):
        scores[entries[method.name].runs, column] = entries[method.name].values[shown.name]
    shared = np.isfinite(scores).all(axis=1)
    if not shared.any():
        return None
    reasons = {
        "leaky": [m for m in methods if m.leaks],
        f"without any {shown.words}": [m for m in sound if m not in scored],
        "scored on other splits": [m for m in scored if terms(m) != commonest],
    }
    left_out = tuple(
        f"Not compared, being {reason}: {listed([m.name for m in these])}."
        for reason, these in reasons.items()
        if these
    )
    design, baseline = Design("run"), None
    if evidence.classifier:
        sizes = evidence.runs(paired[0])[["test_items", "train_items"]].astype(float).mean()
        entry = evidence.baseline(paired[0])
        step = 1 / sizes.iloc[0] if shown.name in entry.values else 0.0
        design = Design("fold", sizes.iloc[0] / sizes.iloc[1], step)
        if shown.name in entry.values:
            baseline = np.full(len(scores), np.nan)
            baseline[entry.runs] = entry.values[shown.name]
            baseline = baseline[shared]
    planned, scores = len(scores), scores[shared]
    if paired[0].split != "folds":
        # Repeats of an official split differ only by seed: they say nothing of other test rows.
        scores = scores.mean(axis=0, keepdims=True)
        baseline = None if baseline is None else baseline.mean(keepdims=True)
    return _ordered(Comparison(shown, paired, scores, design, baseline, left_out, planned))


def compare_on_problems(evidence: Evidence) -> Comparison | None:
    """A benchmark: each problem ranks the methods by mean error, since errors share no scale."""
    methods = evidence.started(evidence.methods)
    if not methods:
        return None
    runs = evidence.results.runs.astype({"best_value": float})
    errors = runs.groupby(["fold", "method"], observed=True)["best_value"].mean().unstack()
    errors = errors[[method.name for method in methods]].dropna()
    if errors.empty:
        return None
    ranks = rankdata(errors.to_numpy(), axis=1)
    shown = Measure("rank", "Rank", False, style=".2f")
    return _ordered(Comparison(shown, methods, ranks, Design("problem")))


def _ordered(comparison: Comparison) -> Comparison:
    order = np.argsort(-comparison.merits.mean(axis=0), kind="stable")
    ranked = [comparison.methods[place] for place in order]
    return replace(comparison, methods=ranked, scores=comparison.scores[:, order])


def verdict(comparison: Comparison) -> list[str]:
    """One sentence on which differences hold; then, if need be, what it would take to tell."""
    shown, names, means = comparison.measure, [m.name for m in comparison.methods], comparison.means
    runs = counted(comparison.runs, comparison.design.unit)
    if len(names) == 1:
        low, high = comparison.intervals()[:, 0]
        interval = f" ({CONFIDENCE} interval {shown.text(low)} to {shown.text(high)})"
        mean = f"The mean {shown.words} of {names[0]} over {runs} is {shown.text(means[0])}"
        return [mean + interval * (comparison.runs > 1) + "."]
    beaten = comparison.beats.sum(axis=1)
    if not beaten.any():
        ends = " to ".join(dict.fromkeys(shown.text(end) for end in sorted(means[[0, -1]])))
        return [
            f"No difference in {shown.words} between the {len(names)} methods holds {AT_LEVEL} "
            f"(means of {ends} over {runs}).",
            *_what_would_do(comparison),
        ]
    if beaten.max() == len(names) - 1:
        top = int(beaten.argmax())
        others = names[1 - top] if len(names) == 2 else f"all {len(names) - 1} other methods"
        return [
            f"With a mean {shown.words} of {shown.text(means[top])} over {runs}, {names[top]} "
            f"beats {others} {AT_LEVEL}."
        ]
    # Methods that beat the same rivals share a clause.
    clauses: dict[tuple[int, ...], list[str]] = {}
    for place in np.flatnonzero(beaten):
        clauses.setdefault(tuple(np.flatnonzero(comparison.beats[place])), []).append(names[place])
    told = [
        f"{listed(these, most=4)} beat{'s' * (len(these) == 1)} "
        + listed([names[rival] for rival in rivals], most=4)
        for rivals, these in list(clauses.items())[:3]
    ]
    held = f"{beaten.sum():,} of the {len(comparison.pairs.p):,} differences in {shown.words}"
    verb = "holds" if beaten.sum() == 1 else "hold"
    lead = ", among them" if len(clauses) > 3 else ""
    return [
        f"Over {runs}, {held} {verb} {AT_LEVEL}{lead}: {'; '.join(told)}.",
        "No method is shown to beat all the others.",
    ]


def against_baseline(comparison: Comparison) -> list[str]:
    if comparison.baseline is None or not np.isfinite(comparison.baseline).all():
        return []
    methods = comparison.methods
    ahead = [m.name for m, beats in zip(methods, comparison.beats_baseline, strict=True) if beats]
    if len(methods) == 1:
        outcome = f"{methods[0].name} is{' not' * (not ahead)}"
    elif len(ahead) in (0, len(methods)):
        outcome = f"{'every' if ahead else 'no'} method is"
    else:
        outcome = f"{listed(ahead, most=4)} {'is' if len(ahead) == 1 else 'are'}"
    score = comparison.measure.text(comparison.baseline.mean())
    return [f"Always naming the majority class scores {score}; {outcome} shown to beat that."]


def _what_would_do(comparison: Comparison) -> list[str]:
    design, runs, methods = comparison.design, comparison.runs, len(comparison.methods)
    unit = design.unit
    if comparison.methods[0].split != "folds":
        return ["One official split is too few to tell: it takes at least 5 folds (split: folds)."]
    too_few = f"{counted(runs, unit)} {'is' if runs == 1 else 'are'} too few to tell"
    if runs < (fewest := significance.fewest_runs(methods, design)):
        key = {"fold": f" (folds: {fewest})", "run": f" (repeats: {fewest})"}.get(unit, "")
        if runs < comparison.planned >= fewest:
            key = f", and the study plans {comparison.planned:,}"
        return [f"{too_few}: it takes at least {fewest}{key}."]
    widest = methods - 2  # the place of the pair that joins the best mean and the worst
    gap, effect = comparison.pairs.difference[widest], comparison.pairs.effect[widest]
    needed = significance.runs_needed(effect, methods, design)
    if needed is not None:
        needed = max(needed, runs + 1)
        repeats = ceil(needed / comparison.methods[0].folds)
        enough = f"{needed} problems" if unit == "problem" else counted(repeats, "repeat")
        gap_text = comparison.measure.gap_text(gap)
        return [f"{too_few} whether the widest gap ({gap_text}) is real: about {enough} would do."]
    if unit == "fold" and (times := significance.data_needed(effect, methods, runs, design)) < 100:
        return [
            f"The data is too small to tell whether the widest gap "
            f"({comparison.measure.gap_text(gap)}) is real: more repeats would only reuse it, but "
            f"about {max(2, ceil(times))} times as many subjects would do."
        ]
    return ["The gaps are so small beside the spread that no practical number of repeats would do."]
