"""What the three kinds of study do differently. Each is one object, in kinds/.

Every step of a study asks its kind, and none tests which it is.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, Literal

from optiresp.registry import load_reference

if TYPE_CHECKING:
    import pandas as pd

    from optiresp.study.method import Method
    from optiresp.study.plan.expansion import Draft
    from optiresp.study.plan.planner import Planner
    from optiresp.study.record.journal import RunKey
    from optiresp.study.record.results import Results
    from optiresp.study.run.estimate import Sampler
    from optiresp.study.run.jobs import Job
    from optiresp.study.run.session import Session

KindName = Literal["classifier", "objective", "benchmark"]


class Kind(ABC):
    key: ClassVar[str]  # the study key that asks for this kind
    refused: ClassVar[tuple[str, ...]]  # the keys that it has no use for
    has_data: ClassVar[bool] = False  # and so held-out predictions, and a model to export
    keeps_every_trial: ClassVar[bool] = True  # or only those that improved on their run's best
    unit: ClassVar[str] = "run"  # what its means are over
    headline: ClassVar[tuple[str, ...]]  # the summary's columns that a reader wants first

    @abstractmethod
    def check(self, planner: Planner) -> None:
        """Refuse a study whose data, objective or problems cannot be had."""

    @abstractmethod
    def resolve(self, planner: Planner, draft: Draft, method: Method, *, skipped: bool) -> Method:
        """`method` with everything that it needs to run."""

    @abstractmethod
    def open_job(self, session: Session, method: Method, key: RunKey) -> Job: ...

    @abstractmethod
    def seconds_a_fit(self, sampler: Sampler, method: Method) -> float:
        """The time of one evaluation, from a few that are really made."""

    def fold_scores(self, results: Results) -> pd.DataFrame:
        columns = ["method", "repeat", "fold", "best_value"]
        return results.runs.reindex(columns=columns).astype({"best_value": float})

    @abstractmethod
    def means(self, scores: pd.DataFrame) -> pd.DataFrame:
        """The summary's numbers, by method, from `fold_scores`."""


def kind_called(name: KindName) -> Kind:
    """Loaded by name, as other parts are, so that a study without data needs no scikit-learn."""
    kind: Kind = load_reference(f"optiresp.study.kinds.{name}:KIND")
    return kind
