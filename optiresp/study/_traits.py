"""The facts by which the three kinds of study differ.

What each kind does is in `plan/_resolving.py`, `run/session.py` and `record/scores.py`.
"""

from typing import Literal, NamedTuple

KindName = Literal["classifier", "objective", "benchmark"]


class Traits(NamedTuple):
    key: str  # the study key that asks for this kind
    headline: tuple[str, ...]  # the summary's columns that a reader wants first
    has_data: bool = False  # and so held-out predictions, and a model to export
    keeps_every_trial: bool = True  # or only those that improved on their run's best
    unit: str = "run"  # what its means are over


TRAITS: dict[KindName, Traits] = {
    "classifier": Traits("data", ("accuracy", "auc"), has_data=True, unit="fold"),
    "objective": Traits("objective", ("best_value",)),
    "benchmark": Traits("problems", ("mean_rank", "aocc"), keeps_every_trial=False),
}
