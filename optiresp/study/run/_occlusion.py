"""`occlusion`: the held-out score that a method loses without each band of frequencies.

A model that was fitted on whole sounds shows what it leans on, but may also be upset by a gap that
it has never met. Refitted without the band, it shows what no other band can make up for.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from optiresp.evaluation.held_out import HeldOut, Run
from optiresp.evaluation.metrics import METRICS
from optiresp.features import FeatureSet
from optiresp.features._heard import Heard
from optiresp.features._occluded import Occluded
from optiresp.study.file.views import FigureSpec
from optiresp.study.fitting._refitting import fit_winner
from optiresp.study.fitting._training import Training, collecting_notices
from optiresp.study.fitting._winner import Winner
from optiresp.study.method import Method
from optiresp.study.plan.extraction import extract
from optiresp.study.plan.inputs import Inputs
from optiresp.study.plan.preparation import Prepared
from optiresp.study.plan.protocol import Protocol
from optiresp.study.record.journal import RunKey
from optiresp.study.run._tables import Tables
from optiresp.study.run.jobs import Context, result_of

_OCTAVES = 6
Band = tuple[float, float]


@dataclass(frozen=True)
class _Deafened(Inputs):
    band: Band = (0, 0)

    @cached_property
    def sets(self) -> list[FeatureSet]:
        whole, (low, high) = Inputs(self.parts, self.sounds).sets, self.band
        return [Occluded(inner=each, low=low, high=high) for each in whole]


@dataclass(frozen=True)
class Occluder:
    prepared: Prepared
    protocol: Protocol
    tables: Tables
    context: Context

    def losses(self, method: Method, spec: FigureSpec) -> dict[str, Any]:
        """On the folds of the first repeat, with the winners that their searches found."""
        context, metric = self.context, spec.metric or "auc"
        folds = [self._fold(method, fold) for fold in range(method.folds)]
        bands = list(pairwise(spec.bands or self._edges([fold[0] for fold in folds])))
        made: dict[str, list[np.ndarray]] = {}
        futures = []
        for inputs, table, *rest in folds:
            if inputs.key not in made:
                made[inputs.key] = [table, *(self._table(inputs, table, band) for band in bands)]
            tables = map(context.shared, made[inputs.key])
            futures.append(context.workers.submit(_score_deafened, metric, *rest, *tables))
        runs = []
        for future in futures:
            runs.append(result_of(future, f"the figure {spec.name}"))
            context.progress("Scoring without each band", len(runs), len(futures))
        for own in made.values():
            for table in own[1:]:
                context.release(table)
        by_way = [{(0, at): run for at, run in enumerate(own)} for own in zip(*runs, strict=True)]
        found = HeldOut(by_way)
        pairs = [
            (0, way) if METRICS[metric].higher_is_better else (way, 0) for way in range(len(by_way))
        ]
        losses = [[e.difference, e.low, e.high] for e in (found(*pair) for pair in pairs[1:])]
        about = {"metric": metric, "whole": float(found.means[0]), "bands": bands}
        return about | {"fitted": losses[::2], "refitted": losses[1::2]}

    def _fold(self, method: Method, number: int) -> tuple[Any, ...]:
        inputs = self.prepared.plan.inputs[method.name]
        table = self.prepared.tables[inputs.key]
        fold = self.protocol.fold(method, inputs, table, 0, number)
        result = self.context.journal.runs[RunKey(method.name, 0, number)].result
        assert result is not None
        winner, training = (
            Winner.of(result.members or [result.params or {}], result.weights),
            fold.training,
        )
        if method.searches_front_end:
            inputs, table, training = self.tables.for_members(training, winner.members)
        return inputs, table, training, winner, fold.test

    def _edges(self, inputs: list[Inputs]) -> list[float]:
        """Octaves down from the highest frequency that the method can hear."""
        assert self.prepared.dataset is not None
        rates = [clip.rate for item in self.prepared.dataset.items for clip in item.clips.values()]
        heard = [
            min(each.rate / 2, (isinstance(each, Heard) and each.audio.high) or np.inf)
            for own in inputs
            for each in own.sets
        ]
        top = min(max(rates) / 2, max(heard))
        return [0, *(top / 2**octave for octave in reversed(range(_OCTAVES)))]

    def _table(self, inputs: Inputs, whole: np.ndarray, band: Band) -> np.ndarray:
        """An item that gives no features without the band has the others' means."""
        assert self.prepared.dataset is not None
        items, context = self.prepared.dataset.items, self.context
        deafened = _Deafened(inputs.parts, inputs.sounds, flat=inputs.flat, band=band)

        def report(_: str, done: int, total: int) -> None:
            context.progress(f"Extracting without {band[0]:,.0f} to {band[1]:,.0f} Hz", done, total)

        extracted = extract(items, [deafened], context.workers, report)
        table = np.broadcast_to(np.nanmean(whole, axis=0), whole.shape).copy()
        table[[i.name not in extracted.left_out for i in items]] = extracted.tables[deafened.key]
        return table


def _score_deafened(
    metric: str, training: Training, winner: Winner, test: np.ndarray, *tables: np.ndarray
) -> list[Run]:
    """With whole sounds; then for each band, as the model was fitted and as it is refitted."""
    cases = training.cases_of(test)
    rows = test[cases.first]

    def fitted(table: np.ndarray) -> Any:
        return fit_winner(table, replace(training, known={}), winner.members, winner.weights)

    def scored(model: Any, table: np.ndarray) -> Run:
        said = model.predict_proba(
            training.values(table, test), training.recordings_of(test), cases
        )
        truth = (training.groups[rows], training.labels[rows])
        return Run.of(metric, *truth, model.decide(said), said, training.classes, training.positive)

    with collecting_notices():
        whole = fitted(tables[0])
        others = [scored(model, table) for table in tables[1:] for model in (whole, fitted(table))]
        return [scored(whole, tables[0]), *others]
