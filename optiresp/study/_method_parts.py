"""The parts of a method: a pipeline, a search, a winner and a protocol, and its place in a folder.

A function that needs one part is annotated with that part, and so can read nothing else.
"""

from dataclasses import dataclass, field
from typing import Any

from optiresp._support.budgets import evaluations_at

# The leaky protocols, by the name that turns each on, with the words that label its numbers.
SHORTCUTS = {
    "select-on-test": "settings chosen by the test rows",
    "smote-before-split": "SMOTE before the split",
    "split-by-recording": "split by recording, not by subject",
    "split-by-item": "split by item, not by subject",
}
# The rules by which a subject's probabilities become one. The first is the one to beat.
POOLS = ("mean", "logit", "median", "max")


@dataclass(frozen=True)
class Label:
    """What a method is called and where tables show it. None of this decides a number."""

    name: str
    # Tables pick methods by `group`, and lay them out by `axes`: the labels from `each`.
    group: str = "optimisers"
    axes: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class PipelinePart:
    """From a clip to its probabilities. A trial's variables alter it: see `Candidate`."""

    audio: dict[str, Any] = field(default_factory=dict)  # done to each clip before any feature set
    features: list[dict[str, Any]] = field(default_factory=list)  # joined side by side
    sounds: list[str] = field(default_factory=list)  # empty: every sound of an item
    columns: list[str] = field(default_factory=list)  # glob patterns; empty: every column
    select: int | None = None  # keep this many columns, by their ANOVA F on training rows
    weigh: str = "none"  # or "families", "columns": the search tunes feature weights
    subset: bool = False  # the search switches features on and off
    weighing: dict[str, Any] = field(default_factory=dict)  # each column's group; `column_cost`
    smote: bool = False
    model: dict[str, Any] | None = None
    # For the variables `features` and `model`, what each of their values stands for.
    choices: dict[str, dict[str, Any]] = field(default_factory=dict)
    unit: str = "item"  # or "subject": what gets one verdict
    objective: str | None = None  # the user's own function, in place of all the above


@dataclass(frozen=True)
class SearchPart:
    """Which trials are proposed, and when they end."""

    optimiser: dict[str, Any] | None = None  # None: untuned, so there are no trials
    space: dict[str, dict[str, Any]] = field(default_factory=dict)
    evaluations: int = 0
    by_dimension: str = ""  # a benchmark's rule for `evaluations`, such as 10000 * dimension
    population: int = 10
    start: list[dict[str, Any]] = field(default_factory=list)
    constraints: list[str] = field(default_factory=list)
    patience: int | None = None
    pruner: dict[str, Any] | None = None
    screen: float = 0.0  # the share of the rows on which a new front end is heard first
    time_limit: float | None = None  # seconds of evaluation in one search
    trial_timeout: float | None = None
    # What a trial's `value` is, in words ("1 - accuracy"), and its direction; one per objective.
    objectives: list[str] = field(default_factory=lambda: ["value"])
    directions: list[str] = field(default_factory=lambda: ["minimise"])
    search_of: str | None = None  # has no search, and takes the best trial of this method's

    # From the folder, and not from the study file: see record/changes.py.
    revision: int = 1  # of the optimiser, when the study began: see search/revisions.py
    earlier_budgets: list[int] = field(default_factory=list)  # what `evaluations` has been
    stages: list[int] = field(default_factory=list)  # those at which a stage of the search ended
    seeded_by: str = ""  # the name in its searches' seeds, if it was begun in format 1 or 2

    def evaluations_on(self, problem: dict[str, Any]) -> int:
        rule = self.by_dimension
        return evaluations_at(rule, problem["dimension"]) if rule else self.evaluations

    @property
    def restarts(self) -> bool:
        """Whether a raised budget began its optimiser again. A grid only tries what is left."""
        return bool(self.stages) and (self.optimiser or {})["name"].lower() != "grid"


@dataclass(frozen=True)
class WinnerPart:
    """Which trials are refitted, and the steps that follow their mean."""

    ensemble: int = 1  # average this many of the best trials
    diverse: bool = False  # the ensemble has the best of each stretch of the search
    keep_defaults: bool = False  # the untuned model joins it, with less say the worse it is
    blend: bool = False  # the winner is a weighted blend of trials
    trusted: int = 0  # how many of `start`, from the first, are the blend's default; 0 for all

    context: bool = False  # probabilities also draw on the other excerpts of the recording
    pool: str = "auto"  # a rule for a subject's probabilities; `auto` leaves it to validation
    calibrate: bool = False
    covariates: list[str] = field(default_factory=list)  # joined to the model's probabilities
    covariates_digest: str = ""  # of their cells, which the data's own digest leaves out
    covariates_only: bool = False  # there is no model for them to be joined to
    threshold: str | None = None  # the metric by which the decision threshold is chosen
    cutoffs: str | None = None  # the metric by which each class gets a cut-off

    @property
    def needs_every_row(self) -> bool:
        """Whether it fits more on the validation rows than a fifth of a clinic's data can bear."""
        return bool(self.covariates) or "_at_" in (self.threshold or "")


@dataclass(frozen=True)
class ProtocolPart:
    """On which rows, and by which metrics, trials and the winner are scored."""

    metrics: list[str] = field(default_factory=lambda: ["accuracy"])  # the first ranks the methods
    tune_by: str | None = None  # what the search improves, if not the first of `metrics`
    fitness: str = "complement"  # 1 - metric; or "inverse", 1 / metric
    validation: float = 0.2  # below 1, a share of the training part; from 2, inner folds
    leave_one_out: bool = False  # ridge models are validated by leaving out each subject in turn
    folds: int = 1  # outer splits in each repeat; in a benchmark study, the problems
    train_share: float | None = None  # set: each fold is a random split with this share
    split: str = "folds"  # "sources": a fold each; "official", "official-strict": as one fold
    shortcuts: list[str] = field(default_factory=list)

    @property
    def leaks(self) -> str:
        """The label that must stand beside this method's numbers; empty if leak-free."""
        return "; ".join(SHORTCUTS[name] for name in self.shortcuts)

    @property
    def searched_metrics(self) -> list[str]:
        """What a trial is scored by."""
        return [self.tune_by or self.metrics[0], *self.metrics[1:]]

    @property
    def splits(self) -> tuple[Any, ...]:
        """Equal for methods that are scored on the same test rows, and so can be paired."""
        altering = sorted(set(self.shortcuts) - {"select-on-test"})
        return (self.split, self.folds, self.train_share, *altering)
