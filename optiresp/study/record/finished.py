"""What the journal keeps of a run once it has ended."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict


class FoldPredictions(TypedDict):
    """The test rows of a fold. Classes are positions among the data's sorted classes."""

    rows: list[int]
    labels: list[int]
    predicted: list[int]
    probabilities: list[list[float]]


@dataclass(frozen=True, eq=False)
class FinishedRun(Mapping[str, Any]):
    """One method on one split. As a mapping, it has the fields that are set, as they are stored."""

    # Of a search.
    best_value: float | None = None
    best_number: int | None = None
    params: dict[str, Any] | None = None
    evaluations: int | None = None
    search_seconds: float | None = None
    details: dict[str, Any] = field(default_factory=dict)  # see `Results.runs`
    # Of a classifier.
    members: list[dict[str, Any]] | None = None  # the settings of each model that was averaged
    fit_seconds: float | None = None
    predict_seconds: float | None = None
    train_items: int | None = None
    test_items: int | None = None
    majority: str | None = None
    test: FoldPredictions | None = None
    # Of a benchmark: the trials that improved on the run's best, and their errors.
    numbers: list[int] | None = None
    errors: list[float] | None = None
    # Of `members`. Format 2 has none, and lists a member once for each share that it has.
    weights: list[float] | None = None

    def __getitem__(self, name: str) -> Any:
        if (value := vars(self)[name]) is None:
            raise KeyError(name)
        return value

    def __iter__(self) -> Iterator[str]:
        return (name for name, value in vars(self).items() if value is not None)

    def __len__(self) -> int:
        return sum(1 for _ in self)
