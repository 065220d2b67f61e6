"""A winner's test, and its weights, in one call. A study fits each member in a call of its own."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optiresp.study.fitting._member_refits import (
    Refitted,
    _mean_gains,
    refit_member,
    tested_together,
)
from optiresp.study.fitting._refitting import Tested
from optiresp.study.fitting._training import Params, Training, setting
from optiresp.study.fitting.pipeline import _shown_weights


def refit_and_test(
    table: np.ndarray, training: Training, members: list[Params], test: np.ndarray
) -> Tested:
    distinct = {setting(params): params for params in members}
    refits = {key: refit_member(table, training, params, test) for key, params in distinct.items()}
    return tested_together(table, training, members, test, None, {}, refits)


def mean_weights(pipelines: Sequence[Any], width: int) -> dict[int, float] | None:
    gains = [(_shown_weights(each, width), "weigh" in each.named_steps) for each in pipelines]
    return _mean_gains([Refitted(np.empty(0), 0, 0, *each, []) for each in gains], None)
