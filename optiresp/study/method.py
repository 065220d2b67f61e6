"""One thing that a study scores: a pipeline, a search, a winner and a protocol, fully resolved."""

from dataclasses import dataclass, field, make_dataclass
from typing import TYPE_CHECKING, Any

from optiresp.study._method_parts import SHORTCUTS as SHORTCUTS
from optiresp.study._method_parts import Label, PipelinePart, ProtocolPart, SearchPart, WinnerPart

_COVARIATES_ALONE = "covariates-alone"

# Programs may give these by position. A dataclass orders its fields as its last base does.
_POSITIONS = """
    name group axes optimiser space evaluations population start constraints patience pruner
    time_limit trial_timeout objective objectives directions features sounds columns select smote
    model metrics fitness validation ensemble calibrate threshold folds train_share split shortcuts
    weigh subset weighing tune_by diverse keep_defaults search_of revision earlier_budgets stages
    cutoffs context
"""
if TYPE_CHECKING:
    _InOrder = object
else:
    _InOrder = make_dataclass("_InOrder", _POSITIONS.split(), frozen=True)


@dataclass(frozen=True)
class Method(PipelinePart, SearchPart, WinnerPart, ProtocolPart, Label, _InOrder):
    """Its parts' fields side by side, as plain data, which study.yaml stores and gives back.

    `optimiser`, `model` and each of `features` is a mapping of `name` and its settings.
    """

    # From the folder, and not from the study file: see record/changes.py.
    code: dict[str, str] = field(default_factory=dict)  # a digest of each user's file that it names
    filed_as: str = ""  # its name in the journal, if that is not `name`

    @property
    def validates_winner(self) -> bool:
        """Whether the winner, and not only the search, needs the validation rows."""
        decides = self.calibrate or self.threshold or self.cutoffs
        pools = self.unit == "subject" and self.pool == "auto"
        return bool(decides or pools or self.diverse or self.keep_defaults or self.blend)

    @property
    def unscreened(self) -> list[dict[str, Any]]:
        """The starting points whose front ends are heard whole, whatever they prove to be worth."""
        return self.start[: self.trusted if self.screen and self.trusted else None]

    @property
    def searches_front_end(self) -> bool:
        """Whether its trials may differ in what the model hears."""
        dotted = any(name.startswith(("audio.", "features.")) for name in self.space)
        return dotted or "features" in self.choices


def settings_of(part: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in part.items() if key != "name"}
