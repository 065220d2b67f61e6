"""Which variables a search's values depend on, at a cost that the number of trials cannot raise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from optiresp.report.tables.searches import variables_of
from optiresp.study.method import Method
from optiresp.study.record.scores import RUN

_FEWEST_TRIALS = 20
_MOST_TRIALS = 2000
_MOST_CELLS = 100_000


@dataclass(frozen=True)
class Importance:
    shares: pd.Series  # by variable, largest first; they add up to 1
    explained: float  # out-of-bag R²
    trials: int


def importance(trials: pd.DataFrame, method: Method) -> Importance | None:
    """Impurity importance in extremely randomised trees; None if there is too little to go on."""
    trials = trials[trials["status"] == "complete"].reset_index(drop=True)
    variables = variables_of(trials, method)
    if len(trials) < _FEWEST_TRIALS or len(variables) < 2:
        return None
    # Folds differ in difficulty and values can span decades, so a trial counts by its rank.
    trials["value"] = trials.groupby(RUN[1:])["value"].rank(pct=True)
    most = max(200, min(_MOST_TRIALS, _MOST_CELLS // len(variables)))
    trials = trials.sample(min(len(trials), most), random_state=0)
    points = np.column_stack([_ranked(trials[name]) for name in variables])
    # A repeated setting would be predicted from its own copy.
    fresh = ~pd.DataFrame(points).duplicated().to_numpy()
    points, ranks = points[fresh], trials["value"].to_numpy(float)[fresh]
    if len(ranks) < _FEWEST_TRIALS or ranks.min() == ranks.max():
        return None

    from sklearn.ensemble import ExtraTreesRegressor

    forest = ExtraTreesRegressor(
        32, min_samples_leaf=3, bootstrap=True, oob_score=True, random_state=0
    ).fit(points, ranks)
    shares = pd.Series(forest.feature_importances_, index=variables)
    return Importance(shares.sort_values(ascending=False), forest.oob_score_, len(ranks))


def _ranked(column: pd.Series) -> np.ndarray:
    """Ranks put log and linear scales on one footing. An inactive variable comes below all."""
    if not pd.api.types.is_numeric_dtype(column):
        numbers = pd.to_numeric(column.map(str), errors="coerce")
        all_numbers = numbers.notna().sum() == column.notna().sum()
        column = numbers if all_numbers else column.map(str).where(column.notna())
    return column.rank().fillna(0).to_numpy(float)
