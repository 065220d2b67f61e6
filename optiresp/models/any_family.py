"""The model `any`: the search chooses the family, its settings and each feature set's weight."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import prod
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin, clone
from sklearn.pipeline import Pipeline
from sklearn.utils.metaestimators import available_if

from optiresp.errors import InputError, suggest
from optiresp.models import MODELS, get_model
from optiresp.models._chain import fit_pipeline, fit_up_to_model
from optiresp.models._gains import Gains, gains_of, gains_of_steps
from optiresp.models.base import Model, SpaceSpec
from optiresp.models.spaces import choice, floats
from optiresp.models.weighting import FeatureWeights, ignores_weights

# A feature set's name and the shape of its values, in the order in which they lie in a row.
Sets = Sequence[tuple[str, Sequence[int]]]
Family = str | Mapping[str, Any]

_FAMILIES = ("kernel-ridge", "logistic", "gradient-boosting")
_WEIGHT = "weight_"
# A column that barely varies in training can be hundreds of deviations out in a new row.
_MOST_DEVIATIONS = 5


def _set_gains(sets: Sets, weights: Mapping[str, float]) -> np.ndarray:
    """A gain for each value of a row, which gives each set a share of the distance between rows.

    A share is the set's weight times the root of its width, so that a wide set drowns no other.
    Frames have none. The gains above 0 have a mean square of one, as a standardised table has.
    """
    widths = [prod(shape) for _, shape in sets]
    vectors = np.array([len(shape) == 1 for _, shape in sets])
    given = vectors * [weights.get(name, 1.0) for name, _ in sets]
    shares = np.repeat((given if given.any() else vectors) / np.sqrt(widths), widths)
    return np.sqrt(shares / shares[shares > 0].mean()) if shares.any() else shares


class _ColumnsOfSets(TransformerMixin, BaseEstimator):
    """These columns, or else all, standardised and held within a few deviations."""

    def __init__(self, columns: np.ndarray | None = None, *, standardise: bool = True) -> None:
        self.columns = columns
        self.standardise = standardise

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        self.kept_ = np.arange(np.shape(X)[1]) if self.columns is None else self.columns
        rows = np.asarray(X, dtype=np.float32).take(self.kept_, axis=1)
        self.mean_ = rows.mean(axis=0, dtype=float).astype(np.float32)
        rows -= self.mean_
        deviation = np.sqrt(np.einsum("ij,ij->j", rows, rows) / len(rows))
        self.scale_ = np.where(deviation > 0, deviation, 1)
        return self

    def transform(self, X: ArrayLike) -> np.ndarray:
        if not self.standardise:
            return np.asarray(X).take(self.kept_, axis=1)
        rows = np.asarray(X, dtype=np.float32).take(self.kept_, axis=1)
        rows -= self.mean_
        rows /= self.scale_
        return np.clip(rows, -_MOST_DEVIATIONS, _MOST_DEVIATIONS, out=rows)

    def _gains(self) -> Gains:
        return Gains.unweighted(self.kept_)


class FramesOfSet(TransformerMixin, BaseEstimator):
    """One set's frames or image, in its own shape again. Sounds follow each other in time."""

    def __init__(self, sets: Sets = (), name: str = "") -> None:
        self.sets = sets
        self.name = name

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        owners = [name == self.name for name, _ in self.sets]
        self.kept_ = np.flatnonzero(np.repeat(owners, [prod(shape) for _, shape in self.sets]))
        return self

    def transform(self, X: ArrayLike) -> np.ndarray:
        rows = np.asarray(X).take(self.kept_, axis=1)
        return rows.reshape(len(rows), -1, dict(self.sets)[self.name][-1])


class ChosenFamily(ClassifierMixin, BaseEstimator):
    """The family that a trial chose, behind the step that prepares its features."""

    input_gains: np.ndarray | None = None  # see FeatureWeights.hand_over

    def __init__(self, pipeline: Pipeline, random_state: int | None = None) -> None:
        self.pipeline = pipeline
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, groups: Any = None, events: Any = None) -> Self:
        fit_pipeline(self._renewed(), np.asarray(X), np.asarray(y), groups, events)
        self.classes_ = self.pipeline_[-1].classes_
        return self

    @available_if(lambda self: hasattr(self.pipeline[-1], "staged_fit"))
    def staged_fit(self, X: ArrayLike, y: ArrayLike) -> Iterator[Self]:
        rows, labels = fit_up_to_model(self._renewed(), X, y)
        for _ in self.pipeline_[-1].staged_fit(rows, labels):
            self.classes_ = self.pipeline_[-1].classes_
            yield self

    @available_if(lambda self: hasattr(self.pipeline[-1], "_left_out") and self._is_blind())
    def _left_out(self, X: ArrayLike, y: ArrayLike, groups: np.ndarray) -> np.ndarray:
        rows, labels = fit_up_to_model(self._renewed(), X, y)
        return self.pipeline_[-1]._left_out(rows, labels, groups)

    def _is_blind(self) -> bool:
        """Whether no step before the family learns from the labels."""
        return "smote" not in self.pipeline.named_steps and not self._selects()

    def _selects(self) -> bool:
        return bool(getattr(self.pipeline.named_steps.get("weigh"), "select", None))

    def _picks_columns(self) -> bool:
        return self._selects() or gains_of(self.pipeline_[-1]) is not None

    def _renewed(self) -> Pipeline:
        seeded = [key for key in self.pipeline.get_params() if key.endswith("__random_state")]
        pipeline = clone(self.pipeline).set_params(**dict.fromkeys(seeded, self.random_state))
        first, weigh = pipeline[0], pipeline.named_steps.get("weigh")
        if weigh is None:
            first.input_gains = self.input_gains
        elif self.input_gains is not None:
            given = self.input_gains if first.columns is None else self.input_gains[first.columns]
            weigh.weights = given * weigh.weights if len(weigh.weights) else given
        self.pipeline_ = pipeline
        return pipeline

    def _gains(self) -> Gains | None:
        """Those of its sets and its family, less any that it was handed."""
        found = gains_of_steps(self.pipeline_.steps)
        if found is None or self.input_gains is None:
            return found
        handed = self.input_gains[found.columns]
        return Gains(found.columns, found.factors / np.where(handed > 0, handed, 1))

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        return self.pipeline_.predict_proba(X)

    def predict(self, X: ArrayLike) -> np.ndarray:
        return self.pipeline_.predict(X)


def build(
    *,
    of: Sequence[Family] = _FAMILIES,
    sets: Sets = (),
    family: str | None = None,
    random_state: int | None = None,
    **variables: Any,
) -> ChosenFamily:
    """`of` lists models; each may have settings, and `select` to see only its best columns.

    The variables are `family`, `<family>__<setting>`, `weight_<set>` and `frames`.
    """
    families = _by_name(of)
    family = next(iter(families)) if family is None else family
    if family not in families:
        raise InputError(f"'{family}' is not in `of`. {suggest(family, families)}")
    weights = {_WEIGHT + name: name for name, _ in sets}
    known = [*weights, *families, "frames", "of", "family", "random_state"]
    for key in variables:
        if key.partition("__")[0] not in known:
            hint = suggest(key, known)
            raise InputError(f"the model 'any' has no setting called '{key}'. {hint}")
    settings = families[family] | _settings_of(family, variables)
    select = settings.pop("select", None)
    model = get_model(family)
    estimator = model.build(**settings)
    steps: list[tuple[str, Any]]
    if 1 in model.dimensions:
        given = {name: variables[key] for key, name in weights.items() if key in variables}
        gains = _set_gains(sets, given)
        # A model that names columns by their places must find them there, whichever sets are off.
        kept = None if not sets or hasattr(estimator, "input_gains") else np.flatnonzero(gains)
        standardise = model.standardise or ignores_weights(estimator)
        weigh = FeatureWeights(gains if kept is None else gains[kept], scale=None, select=select)
        steps = [("sets", _ColumnsOfSets(kept, standardise=standardise)), ("weigh", weigh)]
    else:
        steps = [("sets", FramesOfSet(sets, variables.get("frames", "".join(_names(sets, 2)[:1]))))]
    return ChosenFamily(Pipeline([*steps, ("family", estimator)]), random_state)


def _estimators_of(part: Mapping[str, Any]) -> list[Any]:
    """Each classifier that a model may turn out to be: itself, or one for each of its families."""
    settings = {key: value for key, value in part.items() if key != "name"}
    model = get_model(part["name"])
    if MODELS.get(part["name"]) is not MODEL or "family" in settings:
        return [model.build(**settings)]
    return [model.build(**settings, family=each) for each in _by_name(part.get("of", _FAMILIES))]


def _space(
    columns: int,
    settings: Mapping[str, Any],
    revised: Callable[[str, int, Mapping[str, Any]], SpaceSpec] = lambda *_: {},
) -> SpaceSpec:
    """A family is left out if no feature set suits it. `revised` may give it another space."""
    sets = settings.get("sets") or [("", (columns,))]
    by_rank: dict[int, list[str]] = {1: [], 2: []}
    own: dict[str, Any] = {}
    for name, fixed in _by_name(settings.get("of", _FAMILIES)).items():
        model = get_model(name)
        fixed |= _settings_of(name, settings)
        width = min(fixed.pop("select", None) or columns, columns)
        model.build(**fixed)
        if _names(sets, rank := min(model.dimensions)) and settings.get("family", name) == name:
            by_rank[rank].append(name)
            for key, variable in (
                revised(name, width, fixed) or model.default_space(width, fixed)
            ).items():
                when = {f"{name}__{parent}": at for parent, at in variable.get("when", {}).items()}
                own[f"{name}__{key}"] = {**variable, "when": {"family": [name]} | when}
    if not by_rank[1] and not by_rank[2]:
        raise InputError("no model in `of` takes these features. Add a model or a feature set.")
    space = {"family": choice(*by_rank[1], *by_rank[2])}
    if by_rank[1] and len(_names(sets, 1)) > 1:
        weight = floats(0, 1, step=0.25, when={"family": by_rank[1]})
        space |= {_WEIGHT + name: weight for name in _names(sets, 1)}
    if by_rank[2] and len(_names(sets, 2)) > 1:
        space["frames"] = choice(*_names(sets, 2), when={"family": by_rank[2]})
    space |= own
    if "family" not in settings:
        return space
    return {key: _without_family(variable) for key, variable in space.items()}


def _without_family(variable: Mapping[str, Any]) -> dict[str, Any]:
    when = {key: at for key, at in variable.get("when", {}).items() if key != "family"}
    return {key: value for key, value in variable.items() if key != "when"} | (
        {"when": when} if when else {}
    )


def _by_name(of: Sequence[Family]) -> dict[str, dict[str, Any]]:
    parts = [{"name": part} if isinstance(part, str) else part for part in of or ()]
    named = all(isinstance(part, Mapping) and "name" in part for part in parts)
    if isinstance(of, str) or not parts or not named:
        raise InputError(f"`of` must list models, such as [svm, logistic], but it is {of!r}.")
    return {part["name"]: {k: v for k, v in part.items() if k != "name"} for part in parts}


def _settings_of(family: str, variables: Mapping[str, Any]) -> dict[str, Any]:
    prefix = f"{family}__"
    return {
        key.removeprefix(prefix): value
        for key, value in variables.items()
        if key.startswith(prefix)
    }


def _names(sets: Sets, rank: int) -> list[str]:
    return list(dict.fromkeys(name for name, shape in sets if len(shape) == rank))


MODEL = Model(
    build,
    "Any of the models in `of`, on weighted feature sets; the search chooses both.",
    _space,
    standardise=False,
    takes_sets=True,
)
