"""What a study needs to know about a model besides its estimator."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

# Variables as a study file writes them: {"units": {"type": "int", "low": 5, "high": 255}}.
SpaceSpec = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Model:
    """A classifier with its default search space, which a study can name.

    Args:
        build: takes settings, a trial's variables among them, and returns an unfitted
            scikit-learn classifier.
        summary: one line, for `optiresp list`.
        space: the default search space, or a function of the number of columns and the fixed
            settings that returns it.
        standardise: whether a study standardises the columns first.
        dimensions: the accepted ranks of one item's features: 1 for columns, 2 for frames.
        takes_sets: if true, every feature set is flattened into one row, and the setting `sets`
            gives each one's name and shape, in order.
        needs: libraries without which the model is refused before any training.

    Examples:
        >>> from sklearn.tree import ExtraTreeClassifier
        >>> depth = {"type": "int", "low": 2, "high": 12}
        >>> model = Model(ExtraTreeClassifier, "A random tree.", {"max_depth": depth})
        >>> list(model.default_space(4, {})), list(model.default_space(4, {"max_depth": 3}))
        (['max_depth'], [])
    """

    build: Callable[..., Any]
    summary: str = ""
    space: SpaceSpec | Callable[[int, Mapping[str, Any]], SpaceSpec] = field(default_factory=dict)
    standardise: bool = True
    dimensions: tuple[int, ...] = (1,)
    takes_sets: bool = False
    needs: tuple[str, ...] = ()

    def default_space(self, columns: int, settings: Mapping[str, Any]) -> SpaceSpec:
        """The variables to tune; a setting that the study fixes is not among them."""
        space = self.space(columns, settings) if callable(self.space) else self.space
        return {name: variable for name, variable in space.items() if name not in settings}
