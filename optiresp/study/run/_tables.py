"""The tables of trials that differ in their front end, each extracted when first wanted."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optiresp.study.fitting.scoring import Params, Training, _score_in_place, setting
from optiresp.study.plan._front_ends import inputs_of, place_of, set_in_words, side_by_side
from optiresp.study.plan.extraction import _Extraction
from optiresp.study.plan.inputs import Inputs
from optiresp.study.plan.preparation import Prepared
from optiresp.study.run._screen import Screen
from optiresp.study.run.jobs import Context


class Tables:
    """Shared by all folds and methods. Every table has a row for each of the study's items."""

    def __init__(self, prepared: Prepared, context: Context) -> None:
        assert prepared.dataset is not None
        self._items, self._context = prepared.dataset.items, context
        self._blocks: dict[tuple[str, str], np.ndarray] = {}  # by feature set and sound
        self._of_trials: dict[str, np.ndarray] = {}
        self._seen: dict[str, Inputs] = {}  # since making a feature set may mean trying it

    def scorer(self, training: Training, params: Params) -> tuple[Any, ...]:
        """A worker's function and its first arguments, for one trial."""
        own, share = inputs_of(training.method, params), self._context.shared
        own = self._seen.setdefault(own.key, own)
        flat = side_by_side([own])
        flat = self._seen.setdefault(flat.key, flat)
        if flat.key not in self._of_trials:
            self._of_trials[flat.key] = self._table(flat)
        place = place_of(own, flat, training.method.columns)
        return _score_in_place, share(self._of_trials[flat.key]), share(training), place

    def for_members(
        self, training: Training, members: list[Params]
    ) -> tuple[Inputs, np.ndarray, Training]:
        """One table for them all, and the training that tells each where its own values lie."""
        own = {setting(params): inputs_of(training.method, params) for params in members}
        whole = side_by_side(list(own.values()))
        places = {key: place_of(each, whole, training.method.columns) for key, each in own.items()}
        return whole, self._table(whole), replace(training, kept=None, places=places)

    def screen(self, training: Training) -> Screen:
        return Screen(training, self._some_rows, self._context.workers)

    def _some_rows(self, inputs: Inputs, rows: Sequence[int]) -> np.ndarray:
        """Only these are extracted. They are then in the cache, for whatever wants them next."""
        extraction = _Extraction([self._items[row] for row in rows], [inputs])
        extraction.compute(self._context.workers, lambda *_: None)
        return inputs.join(
            [[extraction.block(each, sound) for each in inputs.sets] for sound in inputs.sounds]
        )

    def _table(self, inputs: Inputs) -> np.ndarray:
        for part, features in zip(inputs.parts, inputs.sets, strict=True):
            if any((features.key(), sound) not in self._blocks for sound in inputs.sounds):
                self._extract(Inputs([part], inputs.sounds))
        return inputs.join(
            [[self._blocks[each.key(), sound] for each in inputs.sets] for sound in inputs.sounds]
        )

    def _extract(self, inputs: Inputs) -> None:
        """Every worker takes part, and trials that are under way go on meanwhile."""
        progress, words = self._context.progress, set_in_words(inputs.parts[0])
        extraction = _Extraction(self._items, [inputs])
        if len(extraction.gaps) > len({item.recording for item in self._items}) / 2:
            progress.say(f"Extracting {words}")
        extraction.compute(self._context.workers, lambda *_: None)
        if unheard := extraction.unheard:
            row, reasons = min(unheard.items())
            progress.notice(
                f"{words} gives no features for {len(unheard):,} of {len(self._items):,} items, "
                f"such as {self._items[row].name}: {reasons[0]}. They stay in every trial, with "
                "the training rows' means in place of those features."
            )
        (features,) = inputs.sets
        for sound in inputs.sounds:
            self._blocks[features.key(), sound] = extraction.block(features, sound)
