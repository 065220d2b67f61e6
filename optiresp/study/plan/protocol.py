"""Which rows each fit may see: the leak-free protocol, and the named shortcuts that break it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optiresp._support.seeds import derive_seed
from optiresp.data import Dataset
from optiresp.evaluation.oversampling import make_smote
from optiresp.evaluation.sources import source_splits
from optiresp.evaluation.splits import inner_splits, official_split, outer_splits
from optiresp.study._method_parts import ProtocolPart
from optiresp.study.fitting._columns import cells_of, subject_keys
from optiresp.study.fitting._training import Split, Training
from optiresp.study.method import Method
from optiresp.study.plan.inputs import Inputs


@dataclass(frozen=True)
class Fold:
    table: np.ndarray
    training: Training
    test: np.ndarray


class Protocol:
    """Splits depend on the seed, the repeat and the data alone, so every method gets the same."""

    def __init__(self, dataset: Dataset, seed: int) -> None:
        self.dataset = dataset
        self.seed = seed
        self.classes = list(dataset.classes)
        self.labels = np.array([self.classes.index(item.label) for item in dataset.items])
        self._splits: dict[tuple[Any, ...], list[Split]] = {}
        self._oversampled: dict[tuple[Any, ...], np.ndarray] = {}

    def fold(
        self, method: Method, inputs: Inputs, table: np.ndarray, repeat: int, fold: int
    ) -> Fold:
        kept = inputs.kept(method.columns)
        if "smote-before-split" in method.shortcuts:
            key = (inputs.key, *method.columns)
            if key not in self._oversampled:
                self._oversampled[key] = self._smote(table, kept)
            table = self._oversampled[key]
        train, test = self.outer(method, repeat)[fold]
        seed = derive_seed(self.seed, "fit", repeat, fold)
        validation = self.validation(method, repeat, fold)
        return Fold(table, self._training(method, kept, train, validation, seed), test)

    def whole(self, method: Method, inputs: Inputs) -> Training:
        """Every row as training data, for the exported model."""
        rows = np.arange(len(self.labels))
        seed = derive_seed(self.seed, "export")
        needed = method.optimiser or method.validates_winner
        validation = self._inner(method, rows, seed) if needed else []
        return self._training(method, inputs.kept(method.columns), rows, validation, seed)

    def outer(self, method: ProtocolPart, repeat: int) -> list[Split]:
        key = (method.splits, repeat)
        if key not in self._splits:
            labels, groups = self._rows(method)
            if method.split == "folds":
                self._splits[key] = outer_splits(
                    np.array(self.classes)[labels],
                    groups,
                    folds=method.folds,
                    seed=derive_seed(self.seed, "outer", repeat),
                    train_share=method.train_share,
                )
            elif method.split == "sources":
                sources = [item.source for item in self.dataset.items]
                self._splits[key] = source_splits(np.array(self.classes)[labels], groups, sources)
            else:
                marks = [item.split for item in self.dataset.items]
                marks += ["train"] * (len(labels) - len(marks))
                strict = method.split == "official-strict"
                self._splits[key] = [official_split(marks, groups, strict=strict)]
        return self._splits[key]

    def validation(self, method: Method, repeat: int, fold: int) -> list[Split]:
        train, test = self.outer(method, repeat)[fold]
        if "select-on-test" in method.shortcuts:
            return [(train, test)]
        if not (method.optimiser or method.validates_winner):
            return []
        key = (method.splits, repeat, fold, method.validation)
        if key not in self._splits:
            seed = derive_seed(self.seed, "inner", repeat, fold)
            self._splits[key] = self._inner(method, train, seed)
        return self._splits[key]

    def _inner(self, method: ProtocolPart, rows: np.ndarray, seed: int) -> list[Split]:
        labels, groups = self._rows(method)
        names = np.array(self.classes)[labels[rows]]
        splits = inner_splits(names, groups[rows], validation=method.validation, seed=seed)
        return [(rows[train], rows[held_out]) for train, held_out in splits]

    def _training(
        self,
        method: Method,
        kept: np.ndarray | None,
        train: np.ndarray,
        validation: list[Split],
        seed: int,
    ) -> Training:
        labels, groups = self._rows(method)
        positive = self.dataset.positive
        items = self.dataset.items
        events = {int(at): items[at].events for at in train if at < len(items) and items[at].events}
        # Rows that SMOTE made before the split are each a recording of their own.
        recordings = np.arange(len(labels))
        recordings[: len(items)] = np.unique([i.recording for i in items], return_inverse=True)[1]
        training = Training(
            method, labels, groups, self.classes, positive, kept, train, validation, seed
        )
        if method.unit == "subject":
            training = replace(
                training, subjects=np.unique(subject_keys(items), return_inverse=True)[1]
            )
        whole = (items, self.dataset.table, self.dataset.columns)
        cells = {name: np.array(cells_of(name, *whole), object) for name in method.covariates}
        return replace(training, events=dict(events), recordings=recordings, covariates=cells)

    def _rows(self, method: ProtocolPart) -> tuple[np.ndarray, np.ndarray]:
        """Each row's label, and the group that must stay on one side of a split."""
        unit = "recording" if "split-by-recording" in method.shortcuts else "group"
        unit = "name" if "split-by-item" in method.shortcuts else unit
        units = [getattr(item, unit) for item in self.dataset.items]
        labels, groups = self.labels, np.unique(units, return_inverse=True)[1]
        if "smote-before-split" in method.shortcuts:
            counts = np.bincount(labels)
            made = np.repeat(np.arange(len(counts)), counts.max() - counts)
            labels = np.concatenate([labels, made])
            groups = np.concatenate([groups, groups.max() + 1 + np.arange(len(made))])
        return labels, groups

    def _smote(self, table: np.ndarray, kept: np.ndarray | None) -> np.ndarray:
        """New rows follow the real ones, class by class, as `_rows` labels them."""
        values = table if kept is None else table[:, kept]
        # Neighbours are found on one scale, as they are inside a leak-free pipeline.
        scale = np.where(values.std(axis=0) > 0, values.std(axis=0), 1) if table.ndim == 2 else 1
        rows, labels = make_smote(derive_seed(self.seed, "smote")).fit_resample(
            values / scale, self.labels
        )
        real = len(table)
        made = np.zeros((len(rows) - real, *table.shape[1:]), table.dtype)
        by_class = np.argsort(labels[real:], kind="stable")
        made[:, slice(None) if kept is None else kept] = rows[real:][by_class] * scale
        return np.concatenate([table, made])
