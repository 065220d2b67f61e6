"""`SearchCV`: any optimiser as a scikit-learn search."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from sklearn.model_selection._search import BaseSearchCV

from optiresp.errors import InputError, OptirespError, OptirespWarning, suggest
from optiresp.search.driver import Search
from optiresp.search.outcome import Outcome
from optiresp.search.result import Trial
from optiresp.search.variables import Choice, Float, Int


class SearchCV(BaseSearchCV):
    """Tunes an estimator by cross-validation, in the place of `RandomizedSearchCV`.

    `space` maps parameter names to variables, to lists, or to SciPy's `uniform`, `loguniform` and
    `randint`. `optimiser`, `evaluations`, `population`, `seed`, `start`, `constraints` and
    `patience` are as in `optimise`. The other arguments, the methods and the fitted attributes are
    those of `RandomizedSearchCV`. With several scorers, the search follows the one that `refit`
    names, or else the first.
    """

    def __init__(
        self,
        estimator: Any,
        space: Mapping[str, Any],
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
        search = Search(
            self._variables(),
            self.optimiser,
            evaluations=self.evaluations,
            population=self.population,
            seed=self.seed,
            direction="maximise",
            start=self.start,
            constraints=self.constraints,
            patience=self.patience,
        )
        splits = _SameSplits(self._checked_cv_orig)

        def score(trials: Sequence[Trial], spare: Sequence[Trial] = ()) -> np.ndarray:
            with warnings.catch_warnings():
                # scikit-learn would repeat this after every batch; it is said once, below.
                warnings.filterwarnings("ignore", "One or more of the .* scores are non-finite")
                results = evaluate_candidates(
                    [trial.params for trial in (*trials, *spare)],
                    cv=splits,
                    more_results={"spare": [False] * len(trials) + [True] * len(spare)},
                )
            means = [key for key in results if key.startswith("mean_test_")]
            named = f"mean_test_{self.refit}"
            return results[named if named in means else means[0]]

        scores = self._drive(search, score)
        if lost := int((~np.isfinite(scores)).sum()):
            message = f"{lost} of {len(scores)} candidates have no finite score, and rank last."
            warnings.warn(message, OptirespWarning, stacklevel=2)

    def _drive(self, search: Search, score: Callable[..., np.ndarray]) -> np.ndarray:
        """Run the search, and return the mean score of each candidate."""
        scores = np.empty(0)
        # scikit-learn raises, and records nothing, when every fit of a batch fails. Such a batch
        # is handed in again with the next, or at the end with a spare candidate that does fit.
        unrecorded: list[Trial] = []
        while batch := search.ask():
            if not (trials := [trial for trial in batch if trial.outcome is None]):
                continue
            outcomes: Sequence[Any]
            try:
                scores, unrecorded = score(unrecorded + trials), []
                outcomes = scores[-len(trials) :].tolist()
            except ValueError as error:
                if "fits failed" not in str(error) or self.error_score == "raise":
                    raise
                unrecorded += trials
                outcomes = [Outcome("failed", reason=str(error))] * len(trials)
            try:
                for trial, outcome in zip(trials, outcomes, strict=True):
                    search.tell(trial, outcome)
            except OptirespError as error:
                raise InputError(str(error)) from None  # A ValueError, as scikit-learn's own.
        if search.best is None:
            raise InputError("every candidate broke a constraint. Loosen them, or give a start.")
        return score(unrecorded, [search.best]) if unrecorded else scores

    def _format_results(
        self, candidate_params: list[Any], n_splits: int, out: list[Any], more_results: Any = None
    ) -> dict[str, Any]:
        kept = more_results["spare"].count(False)
        return super()._format_results(candidate_params[:kept], n_splits, out[: kept * n_splits])

    def _variables(self) -> dict[str, Any]:
        if not isinstance(self.space, Mapping):
            raise InputError(
                f"space must be one mapping, not {self.space!r:.80}. "
                "For alternatives, use conditional variables: Float(0, 1, when={'kernel': 'rbf'})."
            )
        known = self.estimator.get_params()
        for name in self.space:
            # A step that the search itself chooses may have parameters that the present one lacks.
            is_below_choice = any(str(name).startswith(f"{other}__") for other in self.space)
            if name not in known and not is_below_choice:
                raise InputError(f"the estimator has no parameter '{name}'. {suggest(name, known)}")
        return {name: _variable(name, given) for name, given in self.space.items()}


def _variable(name: str, given: Any) -> Any:
    if isinstance(given, list | tuple | range | np.ndarray):
        return Choice(given)  # type: ignore[arg-type]
    if not hasattr(given, "rvs"):
        return given
    family = getattr(getattr(given, "dist", None), "name", type(given).__name__)
    if family == "randint":
        return Int(*given.support())
    if family in ("uniform", "loguniform", "reciprocal"):
        return Float(*given.support(), log=family != "uniform")
    raise InputError(
        f"'{name}' has the distribution {family}, but an optimiser needs a range. Use Float or Int."
    )


class _SameSplits:
    """Splits once. A shuffling splitter with no seed would give each batch different folds."""

    def __init__(self, cv: Any) -> None:
        self._cv = cv
        self._splits: list[Any] | None = None

    def split(self, *data: Any, **params: Any) -> Iterator[Any]:
        if self._splits is None:
            self._splits = list(self._cv.split(*data, **params))
        return iter(self._splits)
