"""What a study needs to know about a model besides its estimator."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

# Variables as a study file writes them: {"units": {"type": "int", "low": 5, "high": 255}}.
SpaceSpec = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Model:
    """A named model.

    `build(**settings)` returns an unfitted scikit-learn classifier; a trial passes its variables
    as further settings. `space` is the default search space, or a function of the number of
    columns and the settings that returns it. `dimensions` lists the accepted ranks of one item's
    features: 1 for columns, 2 for frames or an image. A model that `takes_sets` gets every feature
    set flattened into one row, and the setting `sets`: each one's name and shape, in order.
    """

    build: Callable[..., Any]
    summary: str = ""
    space: SpaceSpec | Callable[[int, Mapping[str, Any]], SpaceSpec] = field(default_factory=dict)
    standardise: bool = True
    dimensions: tuple[int, ...] = (1,)
    takes_sets: bool = False

    def default_space(self, columns: int, settings: Mapping[str, Any]) -> SpaceSpec:
        """The variables to tune; a setting that the study fixes is not among them."""
        space = self.space(columns, settings) if callable(self.space) else self.space
        return {name: variable for name, variable in space.items() if name not in settings}
