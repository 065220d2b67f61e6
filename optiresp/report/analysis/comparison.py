"""Leak-free methods compared in every pair, and the outcome in plain words."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations
from math import comb, sqrt

import numpy as np
from scipy.stats import rankdata

from optiresp.evaluation import significance
from optiresp.evaluation._ranks import signed_rank
from optiresp.evaluation._wilson import cases_behind, wilson
from optiresp.evaluation.contrasts import POWER, Contrast, Differences, Estimate, Pair, judge
from optiresp.evaluation.held_out import HeldOut
from optiresp.evaluation.metrics import METRICS
from optiresp.evaluation.samples import across_sets, independent_runs, paired_runs
from optiresp.evaluation.significance import LEVEL, Design, Pairs
from optiresp.evaluation.spread import deviation
from optiresp.report.analysis.benchmark_errors import Errors
from optiresp.report.analysis.differences import (
    _limits_of,
    basis_of,
    margin_of,
    runs_of,
    scored,
    terms,
    values_of,
)
from optiresp.report.analysis.evidence import Evidence
from optiresp.report.analysis.measures import Measure, counted, listed
from optiresp.report.analysis.names import name_of
from optiresp.study.method import Method

CONFIDENCE = f"{1 - LEVEL:.0%}"
AT_LEVEL = f"at the {LEVEL:.0%} level"
_FEWEST_TO_AGREE = 6  # fewer runs that all give one value may do so by luck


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
    differences: Differences | None = None  # by places in `methods`; by default, from `scores`
    margin: float = 0.0
    ahead: tuple[str, ...] = ()  # the methods that are shown to beat the baseline
    of_sets: bool = False  # its problems are data sets
    limits: tuple[float, float] = (-np.inf, np.inf)  # of the measure
    interval_of: Callable[[Method], tuple[float, float]] | None = None  # from held-out subjects

    @property
    def unit(self) -> str:
        return "data set" if self.of_sets else self.design.unit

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
    def judged(self) -> dict[Pair, Contrast]:
        """Every pair, the better mean first."""
        pairs = list(combinations(range(len(self.methods)), 2))
        differences = self.differences or _FROM_SCORES[self.design.unit](self.scores)
        higher = self.measure.higher_is_better
        found = judge(differences, pairs, margin=self.margin, higher_is_better=higher)
        return dict(zip(pairs, found, strict=True))

    @cached_property
    def pairs(self) -> Pairs:
        """As arrays, with effect sizes, and turned so that higher is better."""
        pairs = significance.compare_pairs(self.merits, self.design)
        if self.differences is None:
            return pairs
        p = np.array([self.differences(*ends).p for ends in self.judged])
        return replace(pairs, p=p, adjusted=significance.holm(p))

    @cached_property
    def beats(self) -> np.ndarray:
        """Whether the row's method is shown to be better than the column's."""
        beats = np.zeros((len(self.methods),) * 2, dtype=bool)
        for (first, second), found in self.judged.items():
            beats[first, second] = found.verdict == "better"
            beats[second, first] = found.verdict == "worse"
        return beats

    @property
    def beats_baseline(self) -> np.ndarray:
        return np.array([method.name in self.ahead for method in self.methods])

    def intervals(self) -> np.ndarray:
        """The low and high ends for each method's mean, kept within what the measure can be."""
        if self.interval_of:
            return np.array(list(map(self.interval_of, self.methods))).T
        margin = significance.margin(self.scores, self.design)
        if self.runs < _FEWEST_TO_AGREE:
            margin = np.where(margin > 0, margin, np.nan)
        return np.array([self.means - margin, self.means + margin]).clip(*self.limits)


def compare(evidence: Evidence, methods: Sequence[Method], shown: Measure) -> Comparison | None:
    """The largest set of leak-free methods with the same splits; None if there is none to show."""
    valued = scored(evidence, methods, shown)
    if not valued:
        return None
    commonest = Counter(terms(method, shown) for method in valued).most_common(1)[0][0]
    paired = [method for method in valued if terms(method, shown) == commonest]
    scores = values_of(evidence, paired, shown)
    shared = np.isfinite(scores).all(axis=1)
    if not shared.any():
        return None
    reasons = {
        "leaky": [m for m in methods if m.leaks],
        f"without any {shown.words}": [m for m in methods if not m.leaks and m not in valued],
        "scored on other splits": [m for m in valued if m not in paired],
    }
    left_out = tuple(
        f"Not compared, being {reason}: {listed([name_of(m) for m in these])}."
        for reason, these in reasons.items()
        if these
    )
    design, baseline, ahead = Design("run"), None, []
    if evidence.classifier:
        sizes = evidence.runs(paired[0])[["test_items", "train_items"]].astype(float).mean()
        step = 1 / sizes.iloc[0] if shown.name in METRICS else 0.0
        design = Design("fold", sizes.iloc[0] / sizes.iloc[1], step)
        if shown.name in METRICS:
            entry, baseline = evidence.baseline(paired[0]), np.full(len(scores), np.nan)
            baseline[entry.runs] = entry.values[shown.name]
            baseline, ahead = baseline[shared], _ahead_of_baseline(evidence, paired, shown)
    planned, scores = len(scores), scores[shared]
    if paired[0].split.startswith("official"):
        # Its repeats differ only by seed, so their spread is no interval for a mean.
        scores = scores.mean(axis=0, keepdims=True)
        baseline = None if baseline is None else baseline.mean(keepdims=True)
    found = _ordered(Comparison(shown, paired, scores, design, baseline, left_out, planned))
    differences = basis_of(evidence, shown, paired[0]).among([m.name for m in found.methods])
    margin = margin_of(evidence.results, shown)
    found = replace(found, limits=_limits_of(evidence, shown, paired[0]))
    if evidence.classifier and shown.name in METRICS:
        keys = {divmod(int(run), paired[0].folds) for run in np.flatnonzero(shared)}
        found = replace(found, interval_of=partial(_held_out_interval, evidence, shown, keys))
    return replace(found, differences=differences, margin=margin, ahead=tuple(ahead))


def _held_out_interval(
    evidence: Evidence, shown: Measure, keys: set[tuple[int, int]], method: Method
) -> tuple[float, float]:
    """For a method's mean over the runs `keys`."""
    runs = basis_of(evidence, shown, method).held_out[method.name]
    own = HeldOut([{key: run for key, run in runs.items() if key in keys}])
    rows = evidence.predictions(method)
    subjects = evidence.subject_numbers.loc[rows.index].to_numpy()
    labels, predicted = (rows[name].to_numpy(str) for name in ("label", "predicted"))
    classes, span = evidence.results.classes, _limits_of(evidence, shown, method)
    cases = cases_behind(shown.name, subjects, labels, predicted, classes, evidence.positive)
    return wilson(float(own.means[0]), *own.of_mean(0), span, cases)


def _ahead_of_baseline(evidence: Evidence, methods: list[Method], shown: Measure) -> list[str]:
    runs = basis_of(evidence, shown, methods[0]).held_out
    majority = runs_of(evidence, evidence.baseline_predictions(methods[0]), shown)
    held_out = HeldOut([majority, *(runs[method.name] for method in methods)])
    pairs = [(place + 1, 0) for place in range(len(methods))]
    found = judge(held_out, pairs, higher_is_better=shown.higher_is_better)
    return [m.name for m, each in zip(methods, found, strict=True) if each.verdict == "better"]


def on_problems(
    ranks: np.ndarray, *, tests: int = 0, errors: np.ndarray | None = None
) -> Differences:
    """Differences of mean rank, each with the signed-rank test of the two methods' `errors`.

    Both are (problems, methods). A test of the ranks would depend on who else took part.
    """
    tested = ranks if errors is None else errors

    def estimate(method: int, against: int) -> Estimate:
        gaps = ranks[:, method] - ranks[:, against]
        test = signed_rank(tested[:, method] - tested[:, against])
        found = Estimate(float(gaps.mean()))
        if len(gaps) > 1:  # Ranks move in steps, so problems can agree exactly by luck.
            error = max(deviation(gaps), 0.5) / sqrt(len(gaps))
            found = Estimate.by_t(found.difference, error, len(gaps) - 1)
        return replace(found, p=test.p, leaning=int(np.sign(test.r)), widest=ranks.shape[1] - 1)

    return estimate


_FROM_SCORES: dict[str, Callable[[np.ndarray], Differences]] = {
    "fold": paired_runs,
    "run": independent_runs,
    "problem": on_problems,
}


def compare_on_problems(evidence: Evidence) -> Comparison | None:
    """A benchmark: each problem ranks the methods by mean error, since errors share no scale."""
    return _by_rank(Errors(evidence.results))


def _by_rank(errors: Errors) -> Comparison | None:
    if not errors.problems:
        return None
    means, shown = errors.means.T, Measure("rank", "Rank", False, style=".2f")
    found = Comparison(shown, errors.methods, rankdata(means, axis=1), Design("problem"))
    found = _ordered(replace(found, limits=(1, len(errors.names))))
    in_order = means[:, [errors.names.index(method.name) for method in found.methods]]
    return replace(found, differences=on_problems(found.scores, errors=in_order))


def _by_measure(evidence: Evidence, methods: list[Method], shown: Measure) -> Comparison | None:
    """Of a benchmark, by a measure that every problem shares, such as AOCC."""
    scores = np.array([evidence.entries[method.name].values[shown.name] for method in methods]).T
    if not (scores := scores[np.isfinite(scores).all(axis=-1)]).size:
        return None
    limits = (0.0, 1.0 if shown.name == "aocc" else np.inf)
    found = _ordered(Comparison(shown, methods, scores, Design("problem"), limits=limits))
    problems = [
        lambda m, a, row=row: Estimate(row[m] - row[a], widest=limits[1]) for row in found.scores
    ]
    return replace(found, differences=across_sets(problems, tests=0))


def compare_on_sets(sets: Sequence[Comparison]) -> Comparison | None:
    """The methods that were compared on every data set, with a row of means for each set."""
    places = [{m.name: place for place, m in enumerate(each.methods)} for each in sets]
    methods = [m for each in sets[:1] for m in each.methods if all(m.name in p for p in places)]
    if not methods:
        return None
    means = [s.means[[p[m.name] for m in methods]] for s, p in zip(sets, places, strict=True)]
    found = _ordered(Comparison(sets[0].measure, methods, np.array(means), Design("problem")))

    def within(each: Comparison, place: dict[str, int]) -> Differences:
        own, order = each.differences, [place[method.name] for method in found.methods]
        assert own is not None
        return lambda method, against: own(order[method], order[against])

    each = [within(*both) for both in zip(sets, places, strict=True)]
    differences = across_sets(each, tests=comb(len(methods), 2))
    return replace(
        found, differences=differences, margin=sets[0].margin, of_sets=True, limits=sets[0].limits
    )


def _ordered(comparison: Comparison) -> Comparison:
    order = np.argsort(-comparison.merits.mean(axis=0), kind="stable")
    ranked = [comparison.methods[place] for place in order]
    return replace(comparison, methods=ranked, scores=comparison.scores[:, order])


def verdict(comparison: Comparison) -> list[str]:
    """One sentence on which differences hold; then, if need be, what it would take to tell."""
    shown, means = comparison.measure, comparison.means
    names: list[str] = [name_of(method) for method in comparison.methods]
    runs = counted(comparison.runs, comparison.unit)
    if len(names) == 1:
        low, high = comparison.intervals()[:, 0]
        interval = f" ({CONFIDENCE} interval {shown.text(low)} to {shown.text(high)})"
        mean = f"The mean {shown.words} of {names[0]} over {runs} is {shown.text(means[0])}"
        return [mean + interval * bool(np.isfinite(low)) + "."]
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
    held = f"{beaten.sum():,} of the {len(comparison.judged):,} differences in {shown.words}"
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
    ahead: list[str] = [name_of(m) for m in methods if m.name in comparison.ahead]
    if len(methods) == 1:
        outcome = f"{name_of(methods[0])} is{' not' * (not ahead)}"
    elif len(ahead) in (0, len(methods)):
        outcome = f"{'every' if ahead else 'no'} method is"
    else:
        outcome = f"{listed(ahead, most=4)} {'is' if len(ahead) == 1 else 'are'}"
    score = comparison.measure.text(comparison.baseline.mean())
    return [f"Always naming the majority class scores {score}; {outcome} shown to beat that."]


def _what_would_do(comparison: Comparison) -> list[str]:
    design, runs, shown = comparison.design, comparison.runs, comparison.measure
    open_ = [found for found in comparison.judged.values() if found.verdict == "undecided"]
    if not open_:
        return [f"They are all equivalent, within {shown.gap_text(comparison.margin)}."]
    fewest = significance.fewest_runs(len(comparison.methods), design)
    if comparison.unit in ("run", "problem") and runs < fewest:
        key = f" (repeats: {fewest})" * (design.unit == "run")
        if runs < comparison.planned >= fewest:
            key = f", and the study plans {comparison.planned:,}"
        too_few = f"{counted(runs, design.unit)} {'is' if runs == 1 else 'are'} too few to tell"
        return [f"{too_few}: it takes at least {fewest}{key}."]
    return smallest_gap(open_, shown)


def smallest_gap(undecided: Sequence[Contrast], shown: Measure) -> list[str]:
    gaps = [found.detectable for found in undecided if np.isfinite(found.detectable)]
    if 2 * len(gaps) <= len(undecided) or (shown.name in METRICS and np.median(gaps) >= 1):
        return ["Undecided does not mean equal: so little evidence could not have shown any gap."]
    return [
        "Undecided does not mean equal: the smallest gap that this study could have found, "
        f"{POWER:.0%} of the time, is about {shown.gap_text(float(np.median(gaps)))}."
    ]
