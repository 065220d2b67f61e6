"""The numbers behind the figures that draw the data itself, taken while the data is at hand."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from optiresp._support.seeds import derive_seed
from optiresp.data import Dataset, Item, audio
from optiresp.errors import InputError, suggest
from optiresp.features import FeatureSet
from optiresp.study.executors import Workers
from optiresp.study.file.views import DATA_KINDS, FigureSpec
from optiresp.study.method import Method
from optiresp.study.plan._own_optimisers import describe_own
from optiresp.study.plan.extraction import extract
from optiresp.study.plan.inputs import Inputs
from optiresp.study.plan.preparation import Prepared
from optiresp.study.progress import Progress
from optiresp.study.record._own_optimisers import write_own
from optiresp.study.record.exhibits import Exhibit, write_exhibits

MOST_CLASSES = 12
MOST_COLUMNS = 64
_USUAL_LINES = 60


def store_exhibits(prepared: Prepared, folder: Path, workers: Workers, progress: Progress) -> None:
    """Write what each figure of the data will draw. Needs the features to have been extracted."""
    exhibits = []
    for spec in prepared.file.study.figures:
        methods = spec.select(prepared.plan.methods)
        if spec.kind in DATA_KINDS and methods:
            try:
                found = _Maker(prepared, spec, methods).exhibit(workers, progress)
            except InputError as error:
                # No figure is worth a study. And a name may be that of another set's item.
                progress.notice(f"The figure {spec.name} is left out: {error}")
                found = {"absent": str(error)}
            exhibits.append({"request": spec.request} | found)
    write_exhibits(exhibits, folder)
    write_own(describe_own(prepared.plan.methods), folder)


@dataclass(frozen=True)
class _Durations(Inputs):
    measure: Any = None

    @cached_property
    def sets(self) -> list[FeatureSet]:
        return [self.measure]


class _Maker:
    def __init__(self, prepared: Prepared, spec: FigureSpec, methods: list[Method]) -> None:
        assert prepared.dataset is not None
        self.prepared, self.spec, self.methods = prepared, spec, methods
        self.dataset: Dataset = prepared.dataset
        # The report on a set of `test_on` shows that set's items, and not the training data's.
        self.own = [not prepared.trained_on or i.split == "test" for i in self.dataset.items]
        self.items = list(compress(self.dataset.items, self.own))
        self.labels = np.array([item.label for item in self.items])
        self.inputs = [prepared.plan.inputs[method.name] for method in methods]
        self.sounds = list(dict.fromkeys(sound for each in self.inputs for sound in each.sounds))
        largest = Counter(self.labels.tolist()).most_common(MOST_CLASSES)
        self.classes = sorted(label for label, _ in largest)

    def exhibit(self, workers: Workers, progress: Progress) -> Exhibit:
        if self.spec.kind == "parallel":
            return self._parallel()
        if self.dataset.table is not None:
            return {"absent": "the data is a table, with no recordings."}
        # Imported late, as SciPy's filters are slow to load.
        from optiresp.features.steps import has_own

        named = [pair for each in self.inputs for pair in zip(each.sets, each.parts, strict=True)]
        features, part = max(named, key=lambda pair: has_own(self.spec.kind, pair[0]))
        about = {"features": str(part["name"]), "rate": features.rate}
        if self.spec.kind == "durations":
            return about | self._durations(features, workers, progress)
        return about | self._steps(features)

    def _rows(self, usual: int) -> dict[str, list[int]]:
        """By class: the items named, or some at random. Every figure's begin with the same."""
        items, wanted = self.items, self.spec.items or usual
        if isinstance(wanted, int):
            seed = derive_seed(self.prepared.file.study.seed, "figures")
            order = np.random.default_rng(seed).permutation(len(items))
            return {c: order[self.labels[order] == c][:wanted].tolist() for c in self.classes}
        rows = {item.name: row for row, item in enumerate(items)}
        chosen: dict[str, list[int]] = {}
        for name in wanted:
            if name not in rows:
                cause = f"{self.dataset.name} has no usable item '{name}'. {suggest(name, rows)}"
                raise InputError(cause)
            chosen.setdefault(items[rows[name]].label, []).append(rows[name])
        return dict(sorted(chosen.items()))

    def _steps(self, features: FeatureSet) -> Exhibit:
        from optiresp.features.steps import has_own

        groups = []
        for sound in self.sounds:
            for label, rows in self._rows(1).items():
                items = [self.items[row] for row in rows]
                plots = zip(*(self._plots(item, sound, features) for item in items), strict=True)
                names = [[item.name, item.source] for item in items]
                panels = [_panel(list(each)) for each in plots]
                groups.append({"label": label, "sound": sound, "items": names, "panels": panels})
        own = [step for step in self.spec.shown_steps if has_own(step, features)]
        return {"groups": groups, "own": own}

    def _plots(self, item: Item, sound: str, features: FeatureSet) -> list[dict[str, Any]]:
        from optiresp.features.steps import plot

        clip = item.clips[sound]
        whole, rate = audio.decode(clip.path)
        signal = audio.excerpt(whole, rate, clip.start, clip.end)
        steps = self.spec.shown_steps
        seen = signal if steps == ["raw"] else audio.resample(signal, rate, features.rate)
        return [vars(plot(s, features, signal if s == "raw" else seen, rate)) for s in steps]

    def _durations(self, features: FeatureSet, workers: Workers, progress: Progress) -> Exhibit:
        from optiresp.features.steps import Duration, has_own

        items = self.items
        before = after = np.array([[i.clips[s].seconds for s in self.sounds] for i in items])
        if has_own("durations", features):
            inputs = _Durations([], self.sounds, measure=Duration(rate=features.rate, of=features))

            def report(_: str, done: int, total: int) -> None:
                progress("Measuring trimmed durations", done, total)

            extracted = extract(items, [inputs], workers, report)
            kept = [item.name not in extracted.left_out for item in items]
            before, after = before[kept], extracted.tables[inputs.key]
        return {"sounds": self.sounds, "before": before.T, "after": after.T}

    def _parallel(self) -> Exhibit:
        method, inputs = self.methods[0], self.inputs[0]
        table, names = self.prepared.tables[inputs.key][self.own], inputs.columns
        if inputs.rank > 1:
            table, names = table.mean(axis=1), inputs.bands
        elif (kept := inputs.kept(method.columns)) is not None:
            table, names = table[:, kept], [names[column] for column in kept]
        # A table of ready features may have blanks, which stay blank.
        values = np.ma.masked_invalid(table.astype(float))
        values = (values - values.mean(axis=0)) / np.ma.maximum(values.std(axis=0), 1e-300)
        of_class = {label: values[self.labels == label] for label in self.classes}
        apart = sum(len(own) * own.mean(axis=0).filled(0) ** 2 for own in of_class.values())
        shown = np.sort(np.argsort(-np.asarray(apart), kind="stable")[:MOST_COLUMNS])
        lines, groups = self._rows(_USUAL_LINES), []
        for label, own in of_class.items():
            rows = lines.get(label, [])
            quartiles = [
                np.quantile(column.compressed(), [0.25, 0.5, 0.75])
                if column.count()
                else _NO_SPREAD
                for column in own[:, shown].T
            ]
            groups.append(
                {
                    "label": label,
                    "quartiles": np.transpose(quartiles),
                    "items": [self.items[row].name for row in rows],
                    "lines": values[rows][:, shown].filled(np.nan),
                }
            )
        columns = [str(names[column]) for column in shown]
        return {"columns": columns, "of": len(names), "groups": groups}


_NO_SPREAD = np.full(3, np.nan)


def _panel(plots: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Curves are drawn over each other. Surfaces cannot be, so their mean stands for them."""
    if plots[0]["y"] is None:
        return plots
    return [plots[0] | {"values": np.mean([plot["values"] for plot in plots], axis=0)}]
