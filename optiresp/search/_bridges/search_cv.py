"""`SearchCV`: any optimiser as a scikit-learn search."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.stats import rankdata
from sklearn.base import clone
from sklearn.model_selection import RandomizedSearchCV

from optiresp.errors import InputError, OptirespError, OptirespWarning, suggest
from optiresp.search._bridges.alternatives import Alternatives
from optiresp.search._spaces.conversion import as_named, is_pair
from optiresp.search._spaces.space import Params, Space
from optiresp.search._spaces.variables import Choice
from optiresp.search.driver import Search
from optiresp.search.outcome import Outcome

# scikit-learn's base class for searches has no public path.
BaseSearchCV: Any = object if TYPE_CHECKING else RandomizedSearchCV.__base__


class SearchCV(BaseSearchCV):
    """Tunes an estimator by cross-validation, in the place of `RandomizedSearchCV`.

    It has the same methods and fitted attributes. No setting is fitted twice, and a space that has
    no more settings than `evaluations` is tried whole, as by `GridSearchCV`.

    Args:
        estimator: any scikit-learn estimator.
        space: a mapping from its parameters to whatever `Space` takes, or a list of such mappings.
        optimiser, evaluations, population, seed, start, constraints, patience: as in `optimise`.
        scoring, n_jobs, refit, cv, verbose, pre_dispatch, error_score, return_train_score: as in
            `RandomizedSearchCV`. With several scorers, the search follows the one that `refit`
            names, or else the first.

    Examples:
        >>> from sklearn.datasets import load_iris
        >>> from sklearn.tree import DecisionTreeClassifier
        >>> search = SearchCV(DecisionTreeClassifier(random_state=0), {"max_depth": [1, 3]}, cv=2)
        >>> search.fit(*load_iris(return_X_y=True)).best_params_
        {'max_depth': 3}
    """

    def __init__(
        self,
        estimator: Any,
        space: Any,
        *,
        optimiser: Any = "auto",
        evaluations: int = 50,
        population: int = 10,
        seed: int = 0,
        start: Any = (),
        constraints: Any = (),
        patience: int | None = None,
        scoring: Any = None,
        n_jobs: int | None = None,
        refit: Any = True,
        cv: Any = None,
        verbose: int = 0,
        pre_dispatch: int | str = "2*n_jobs",
        error_score: float | str = np.nan,
        return_train_score: bool = False,
    ) -> None:
        super().__init__(
            estimator,
            scoring=scoring,
            n_jobs=n_jobs,
            refit=refit,
            cv=cv,
            verbose=verbose,
            pre_dispatch=pre_dispatch,
            error_score=error_score,
            return_train_score=return_train_score,
        )
        self.space = space
        self.optimiser = optimiser
        self.evaluations = evaluations
        self.population = population
        self.seed = seed
        self.start = start
        self.constraints = constraints
        self.patience = patience

    def _run_search(self, evaluate_candidates: Callable[..., dict[str, Any]]) -> None:
        search, settings_of = self._open_search()
        # That attribute is not public. Without it, scikit-learn splits for itself.
        splitter = getattr(self, "_checked_cv_orig", None)
        splits = None if splitter is None else _SameSplits(splitter)

        def evaluate(points: Sequence[Params]) -> dict[str, Any]:
            with warnings.catch_warnings():
                # scikit-learn would repeat this after every batch; it is said once, below.
                warnings.filterwarnings("ignore", "One or more of the .* scores are non-finite")
                return evaluate_candidates(list(map(settings_of, points)), cv=splits)

        with closing(search):
            scores = self._scores(self._drive(search, evaluate))
        if lost := int((~np.isfinite(scores)).sum()):
            message = f"{lost} of {len(scores)} candidates have no finite score, and rank last."
            warnings.warn(message, OptirespWarning, stacklevel=2)

    def _scores(self, results: dict[str, Any]) -> np.ndarray:
        means = [key for key in results if key.startswith("mean_test_")]
        named = f"mean_test_{self.refit}"
        return results[named if named in means else means[0]]

    def _drive(self, search: Search, evaluate: Callable[..., dict[str, Any]]) -> dict[str, Any]:
        """Run the search, and return scikit-learn's results, with a row for each trial."""
        results: dict[str, Any] = {}
        row_of: dict[bytes, int] = {}
        rows: list[int] = []
        # scikit-learn raises, and records nothing, when every fit of a batch fails. Such a batch
        # is handed in again with the next, or at the end with a spare candidate that does fit.
        unrecorded: list[Params] = []
        failure = None
        while batch := search.ask():
            trials = [trial for trial in batch if trial.outcome is None]
            known = len(row_of)
            for trial in trials:
                if (point := search.space.encode(trial.params).tobytes()) not in row_of:
                    row_of[point] = len(row_of)
                    unrecorded.append(trial.params)
                rows.append(row_of[point])
            try:
                if len(row_of) > known:
                    results, unrecorded = evaluate(unrecorded), []
            except ValueError as error:
                if "fits failed" not in str(error) or self.error_score == "raise":
                    raise
                failure = Outcome("failed", reason=str(error))
            scores = self._scores(results) if results else ()
            try:
                for trial, row in zip(trials, rows[len(rows) - len(trials) :], strict=True):
                    search.tell(trial, scores[row] if row < len(scores) else failure)
            except OptirespError as error:
                raise InputError(str(error)) from None  # A ValueError, as scikit-learn's own.
        if search.best is None:
            raise InputError("every candidate broke a constraint. Loosen them, or give a start.")
        if unrecorded:
            results = evaluate([*unrecorded, search.best.params])
        if rows != list(range(len(results["params"]))):
            _take_rows(results, rows)
        return results

    def _open_search(self) -> tuple[Search, Callable[[Params], Params]]:
        """The search, and the function that turns its points into the estimator's settings."""
        given, start, constraints = as_named(self.space), self.start, self.constraints
        settings_of: Callable[[Params], Params] = dict
        if isinstance(given, Mapping):
            space = self._checked(given)
        elif (
            given
            and isinstance(given, list | tuple)
            and all(isinstance(each, Mapping) for each in given)
        ):
            joined = Alternatives([self._checked(each) if each else {} for each in given])
            space, settings_of = joined.space, joined.settings
            start = [joined.start(each) for each in _listed(start)]
            constraints = [joined.constraint(each) for each in _listed(constraints)]
        else:
            raise InputError(f"space must be a mapping or a list of them, not {given!r:.80}.")
        options: dict[str, Any] = {
            "seed": self.seed,
            "direction": "maximise",
            "constraints": constraints,
        }
        search = Search(
            space,
            self.optimiser,
            evaluations=self.evaluations,
            population=self.population,
            start=start,
            patience=self.patience,
            **options,
        )
        return _whole_grid(space, self.evaluations, options) or search, settings_of

    def _checked(self, given: Mapping[str, Any]) -> Space:
        variables = dict(given)
        for name, values in given.items():
            if isinstance(values, tuple) and is_pair(values):
                variables[name] = Choice(values)
                message = (
                    f"'{name}' is read as the two values {values}, as in scikit-learn. For a "
                    "range, use Float or Int; to be rid of this notice, use a list."
                )
                warnings.warn(message, OptirespWarning, stacklevel=2)
        space, known = Space(variables), self.estimator.get_params()
        (point,) = space.decode(space.box.low[None])
        for name in space:
            # A step that the search itself chooses may have parameters that the present one lacks.
            if name in known or any(name.startswith(f"{other}__") for other in space):
                continue
            # XGBoost, LightGBM and SciKeras take settings that they do not list.
            try:
                clone(self.estimator).set_params(**{name: clone(point.get(name), safe=False)})
            except (AttributeError, TypeError, ValueError):
                hint = suggest(name, known)
                raise InputError(f"the estimator has no parameter '{name}'. {hint}") from None
        return space


def _whole_grid(space: Space, room: int, options: Mapping[str, Any]) -> Search | None:
    """A search of every setting, if there are no more than `room`."""
    if not space.box.discrete.all() or space.box.levels.max() > room:
        return None
    grid = {"name": "grid", "points": max(room, 2)}
    with warnings.catch_warnings(action="ignore", category=OptirespWarning), suppress(InputError):
        search = Search(space, grid, evaluations=room + 1, **options)
        return search if search.evaluations <= room else None
    return None  # Its conditions have too many branches.


def _listed(given: Any) -> Sequence[Any]:
    return given if isinstance(given, list | tuple) else [] if given is None else [given]


def _take_rows(results: dict[str, Any], rows: list[int]) -> None:
    """In place, for this very dict becomes `cv_results_`."""
    for key, column in results.items():
        results[key] = [column[row] for row in rows] if isinstance(column, list) else column[rows]
    for key in (key for key in results if key.startswith("rank_")):
        means = np.nan_to_num(results[key.replace("rank_", "mean_", 1)], nan=-math.inf)
        results[key] = rankdata(-means, method="min").astype(np.int32)


class _SameSplits:
    """Splits once. A shuffling splitter with no seed would give each batch different folds."""

    def __init__(self, cv: Any) -> None:
        self._cv = cv
        self._splits: list[Any] | None = None

    def split(self, *data: Any, **params: Any) -> Iterator[Any]:
        if self._splits is None:
            self._splits = list(self._cv.split(*data, **params))
        return iter(self._splits)
