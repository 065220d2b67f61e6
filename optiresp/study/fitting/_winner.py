"""The winner of a search: its members, and the say of each, from validation predictions alone.

`ensemble`, `diverse`, `keep_defaults` and `blend` are four ways to choose one. Once it is fitted,
`_refitting.deciding` adds the steps that follow its mean: context, pooling, calibration with any
covariates, and cut-offs.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from optiresp.evaluation._blending import blend_weights
from optiresp.study.fitting._training import Params, Training, setting
from optiresp.study.fitting.members import choose_members


@dataclass(frozen=True)
class Winner:
    members: list[Params]  # distinct; `{}` is the untuned model
    weights: list[float]  # they sum to one

    @classmethod
    def of(cls, members: list[Params], weights: list[float] | None = None) -> Self:
        """A member that is listed twice counts twice."""
        distinct = {setting(params): params for params in members}
        says = dict.fromkeys(distinct, 0.0)
        for params, weight in zip(members, weights or [1.0] * len(members), strict=True):
            says[setting(params)] += weight
        return cls(list(distinct.values()), [say / sum(says.values()) for say in says.values()])

    def share_of(self, params: Params) -> float:
        return self.weights[self.members.index(params)] if params in self.members else 0.0


def by_the_evidence(table: np.ndarray, training: Training, trials: list[Params]) -> Winner:
    """For `diverse` and `keep_defaults`. `trials` come best first."""
    return Winner.of(choose_members(table, training, trials))


def blended(training: Training, trials: list[Params], default: list[Params]) -> Winner:
    """Nothing is fitted: `training.known` holds every trial's validation predictions."""
    rows = training.validation_rows
    cases = training.cases_of(rows)
    weights = blend_weights(
        np.array([training.pooled(training.known[setting(each)], cases, each) for each in trials]),
        training.labels[rows[cases.first]],
        training.groups[rows[cases.first]],
        default=np.array([params in default for params in trials]),
    )
    heaviest_first = [at for at in np.argsort(-weights, kind="stable") if weights[at]]
    return Winner.of([trials[at] for at in heaviest_first], weights[heaviest_first].tolist())
