"""Scores within each source of recordings, where telling the sources apart earns nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optiresp.evaluation.metrics import positions
from optiresp.report.analysis.evidence import BASELINE, Entry, Evidence, label_of, leak_notes
from optiresp.report.analysis.measures import Measure, counted, mean_and_spread, measure
from optiresp.report.table import Cell, Table
from optiresp.study.method import Method
from optiresp.study.record.scores import RUN, scores_by

SOURCE_ALONE = "The source alone"
_MOST_SOURCES = 12
_NOTABLE_DROP = 0.05  # in AUC


@dataclass(frozen=True)
class Sources:
    """Each line holds an entry for the pooled items, then one for each of `headings`."""

    headings: list[str]
    count: int  # of all sources, those beyond the largest included
    methods: list[list[Entry]]
    majority: list[Entry]
    source_alone: list[Entry]


def score_sources(evidence: Evidence, methods: Sequence[Method]) -> Sources | None:
    """None unless the data has several sources and some fold has finished."""
    items, methods = evidence.results.items, evidence.started(methods)
    if not methods or items["source"].nunique() < 2:
        return None
    sizes = items["source"].value_counts()
    largest = sizes.head(_MOST_SOURCES)
    source_of = dict(zip(items["item"], items["source"], strict=True))

    def located(predictions: pd.DataFrame) -> pd.DataFrame:
        # Rows that SMOTE made before the split have no source.
        return predictions.assign(source=predictions["item"].map(source_of))

    def line(label: str, method: Method, predictions: pd.DataFrame) -> list[Entry]:
        kept = predictions[predictions["source"].isin(largest.index)]
        within = scores_by(evidence.results, kept, [*RUN, "source"])
        parts = [scores_by(evidence.results, predictions, RUN)]
        parts += [within[within["source"] == source] for source in largest.index]
        entries = [evidence.entries_of(part, [method])[method.name] for part in parts]
        return [replace(entry, label=label) for entry in entries]

    reference = evidence.baselines(methods)[0].method
    tested = located(evidence.baseline_predictions(reference))
    # A training share, or an unfinished study, scores only some of a source's items.
    scored = tested.drop_duplicates("item")["source"].value_counts()
    return Sources(
        [f"{name or 'unknown'} ({counted(scored.get(name, 0), 'item')})" for name in largest.index],
        len(sizes),
        [line(label_of(m), m, located(evidence.predictions(m))) for m in methods],
        line(BASELINE, reference, tested),
        line(SOURCE_ALONE, reference, _by_source(evidence, tested.dropna(subset="source"))),
    )


def sources_table(sources: Sources, lead: Measure) -> Table:
    names = [lead.name] if lead.name in sources.majority[0].values else []
    rows: list[list[Cell]] = [
        [shown.heading, line[0].label, *(entry.cell(shown) for entry in line)]
        for shown in map(measure, dict.fromkeys([*names, "accuracy", "auc"]))
        for line in [*sources.methods, sources.source_alone, sources.majority]
    ]
    notes = [
        "The same held-out predictions, scored within each source. A pooled score above these "
        f"rewards telling the sources apart. {SOURCE_ALONE} hears no sound: it names the commonest "
        "class of the item's source outside the test fold.",
        *leak_notes(line[0].method for line in sources.methods),
    ]
    if sources.count > len(sources.headings):
        notes.append(f"The {len(sources.headings)} largest of {sources.count} sources.")
    header = ["Metric", "Method", "Pooled", *sources.headings]
    return Table("sources", "Scores within each source", header, rows, notes, stubs=2)


def source_warning(sources: Sources) -> list[str]:
    """A sentence, if the leak-free methods' pooled AUC is well above that within a source."""
    auc = measure("auc")
    leak_free = [line for line in sources.methods if not line[0].method.leaks]
    if not leak_free:
        return []
    means = np.array([[entry.mean(auc) for entry in line] for line in leak_free])
    pooled, *each = (mean_and_spread(column)[0] for column in means.T)
    within = [value for value in each if np.isfinite(value)]
    if np.isfinite(pooled) and not within:
        return ["No source holds two classes, so telling the sources apart would score as well."]
    if not within or not pooled > np.mean(within) + _NOTABLE_DROP:
        return []
    ends = " to ".join(dict.fromkeys(auc.text(end) for end in (min(within), max(within))))
    averaged = ", averaged over the methods," * (len(leak_free) > 1)
    return [
        f"The AUC{averaged} is {auc.text(pooled)} on all items, but only {ends} within one source. "
        f"Knowing the source alone gives {auc.text(sources.source_alone[0].mean(auc))}, so report "
        "the scores of tables/sources too."
    ]


def _by_source(evidence: Evidence, tested: pd.DataFrame) -> pd.DataFrame:
    """`tested`, predicted by the mix of classes in each row's source outside its test fold."""
    items, classes = evidence.results.items, evidence.results.classes
    sources = pd.Index(items["source"].unique())

    def tally(rows: pd.DataFrame) -> np.ndarray:
        counts = np.zeros((len(sources), len(classes)))
        cells = sources.get_indexer(rows["source"]), positions(rows["label"].astype(str), classes)
        np.add.at(counts, cells, 1)
        return counts

    everything = tally(items)
    shares = np.empty((len(tested), len(classes)))
    for at in tested.groupby(RUN[1:]).indices.values():
        fold = tested.iloc[at]
        counts = everything - tally(fold)
        counts[counts.sum(axis=1) == 0] = counts.sum(axis=0)  # a source seen in this fold only
        mixes = counts / counts.sum(axis=1, keepdims=True)
        shares[at] = mixes[sources.get_indexer(fold["source"])]
    columns = {f"p_{name}": column for name, column in zip(classes, shares.T, strict=True)}
    return tested.assign(predicted=np.array(classes)[shares.argmax(axis=1)], **columns)
