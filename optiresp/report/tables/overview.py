"""The one table that the terminal shows: a row a method, with its score and its verdicts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from optiresp.report.analysis.benchmark_errors import BIAS_LIMIT, Errors
from optiresp.report.analysis.contrasts import Contrasts
from optiresp.report.analysis.evidence import BASELINE, Entry, Evidence
from optiresp.report.analysis.measures import Measure, counted, measure, span
from optiresp.report.table import UNDEFINED, Cell, Number, cell_text, evened
from optiresp.study.record.scores import summary


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Mapping[str, Cell]  # by the method's name, or BASELINE
    spare: bool = False  # it may go, if the screen is narrow
    brief: "Column | None" = None  # or this may take its place
    verdicts: bool = False


@dataclass(frozen=True)
class Overview:
    title: str
    merits: dict[str, float]  # by the method's name; higher is better
    columns: list[Column]
    data_sets: Sequence[str] = ()  # the headings of the columns that each show one


def scores_overview(
    evidence: Evidence, shown: Measure, others: Mapping[str, Evidence], verdicts: list[Column]
) -> Overview:
    """Of a classifier or objective study. `others` are the data sets that it was also tested on."""
    results = evidence.results
    runs = [method.folds * results.repeats for method in results.methods]
    over = f"mean ± standard deviation over {span(runs)} {evidence.unit}s"
    over = over if max(runs) > 1 else f"one {'split' if evidence.classifier else 'run'}"
    merits = {name: shown.sign * entry.mean(shown) for name, entry in evidence.entries.items()}
    columns = [Column(shown.heading, _cells(evidence, shown))]
    columns += [Column(f"on {name}", _cells(other, shown), True) for name, other in others.items()]
    if not evidence.classifier:
        best = {
            name: float(shown.sign * np.fmax.reduce(shown.sign * entry.values[shown.name]))
            for name, entry in evidence.entries.items()
            if max(runs) > 1 and len(entry.runs)
        }
        columns += [Column("Best", best, True)] * bool(best)
        title = f"Final values, {'higher' if shown.higher_is_better else 'lower'} is better"
        return Overview(f"{title}: {over}", merits, columns + verdicts)
    singles: dict[str, Cell] = {
        method.search_of: shown.number(evidence.entries[method.name].mean(shown))
        for method in results.methods
        if method.search_of
    }
    columns += [Column("Best trial alone", singles, True)] * bool(singles)
    names = ["accuracy", "auc", *["sensitivity", "specificity"] * (not verdicts)]
    further = [measure(name) for name in names if name != shown.name]
    columns += [Column(m.heading, _cells(evidence, m), True) for m in further]
    title = f"Held-out scores on {(results.data or {}).get('name', '')}: {over}"
    return Overview(title, merits, columns + verdicts, [f"on {name}" for name in others])


def sets_overview(sets: Mapping[str, Evidence], shown: Measure, verdicts: list[Column]) -> Overview:
    means: dict[str, dict[str, float]] = {}
    for name, evidence in sets.items():
        means[name] = {m: entry.mean(shown) for m, entry in _entries(evidence, shown).items()}
    methods = dict.fromkeys(method for own in means.values() for method in own)
    # A mean over fewer sets than the others have would not be theirs to compare with.
    overall = {m: float(np.mean([own.get(m, np.nan) for own in means.values()])) for m in methods}
    columns = [
        Column(name, {method: shown.number(mean) for method, mean in own.items()}, bool(place))
        for place, (name, own) in enumerate([("Mean", overall), *means.items()])
    ]
    merits = {name: shown.sign * mean for name, mean in overall.items() if name != BASELINE}
    title = f"Held-out scores on {counted(len(sets), 'data set')}: {shown.heading}"
    return Overview(title, merits, columns + verdicts, list(sets))


def benchmark_overview(evidence: Evidence, verdicts: list[Column]) -> Overview:
    results, errors = evidence.results, Errors(evidence.results)
    means = summary(results).set_index("method")
    ranks, medians = (
        {name: Number(value, style=style) for name, value in means[column].items()}
        for column, style in (("mean_rank", ".2f"), ("median_error", ".2e"))
    )
    areas = {name: measure("aocc").number(area) for name, area in means["aocc"].dropna().items()}
    columns = [Column("Mean rank", ranks), *[Column("AOCC", areas, True)] * bool(areas)]
    columns += [Column("Median error", medians, True)]
    if errors.shift_ratios:
        biased = zip(errors.names, np.where(errors.bias > BIAS_LIMIT, "yes", "no"), strict=True)
        columns.append(Column("Origin bias", {name: str(word) for name, word in biased}, True))
    title = (
        f"Ranks on {counted(len(results.problems), 'problem')}, by the mean error of "
        f"{counted(results.repeats, 'run')}; 1 is the best"
    )
    return Overview(title, {name: -rank.value for name, rank in ranks.items()}, columns + verdicts)


def verdict_columns(family: Contrasts) -> list[Column]:
    """One for each reference: the difference, its interval if there is room, and the verdict."""
    columns = []
    for place, reference in enumerate(family.references):
        rows = family.against(reference)
        found = np.array([[r.found.difference, r.found.low, r.found.high] for r in rows])
        numbers = [family.measure.number(value, signed=True) for value in found.ravel()]
        texts = [cell_text(cell) for cell in evened(numbers)]
        size = max(map(len, texts[::3]))
        gaps = [text.rjust(size) for text in texts[::3]]
        intervals = [f"({low}, {high})" for low, high in zip(texts[1::3], texts[2::3], strict=True)]
        intervals = [text * (UNDEFINED not in text) for text in intervals]
        size = max(map(len, intervals))
        heading, names = f"Against {reference.name}", [row.method.name for row in rows]
        words = [row.found.verdict for row in rows]
        full = map("{} {} {}".format, gaps, (text.ljust(size) for text in intervals), words)
        short = map("{} {}".format, gaps, words)
        column = Column(heading, dict(zip(names, short, strict=True)), place > 0, verdicts=True)
        if size:
            column = replace(column, cells=dict(zip(names, full, strict=True)), brief=column)
        columns.append(column)
    return columns


def _entries(evidence: Evidence, shown: Measure) -> dict[str, Entry]:
    leak_free = [method for method in evidence.methods if not method.leaks]
    baseline = next(iter(evidence.baselines(leak_free or evidence.methods)), None)
    scored = baseline and shown.name in baseline.values
    return evidence.entries | ({BASELINE: baseline} if baseline and scored else {})


def _cells(evidence: Evidence, shown: Measure) -> dict[str, Cell]:
    return {name: entry.cell(shown) for name, entry in _entries(evidence, shown).items()}
