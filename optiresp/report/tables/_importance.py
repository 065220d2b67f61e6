"""Which variables a search's values depend on, at a cost that the number of trials cannot raise."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optiresp.report.analysis.evidence import Evidence, label_of, leak_notes
from optiresp.report.analysis.measures import counted, listed
from optiresp.report.analysis.names import part_name
from optiresp.report.table import Cell, Name, Number, Table
from optiresp.report.tables.searches import variables_of
from optiresp.study.method import Method
from optiresp.study.record.scores import RUN

_FEWEST_TRIALS = 20
_MOST_TRIALS = 2000
_MOST_CELLS = 100_000
_LEAST_EXPLAINED = 0.2  # a forest that predicts less has fitted noise
_WORDINGS = {
    r"weight_power": "Favour to columns that separate the classes",
    r"weight_scale": "Overall scale of the columns",
    r"weight_of_(.+)": r"Weight of \1",
    r"keep_(.+)": r"Use of \1",
    r"select": "Number of columns kept",
    r"family": "Family of model",
    r"(.*)\bunits": r"\1width",
    r"(.+)_units": r"\1 width",
}


@dataclass(frozen=True)
class Importance:
    shares: pd.Series  # by variable, largest first; they add up to 1
    explained: float  # out-of-bag R²
    trials: int
    basis: str = ""  # in words

    @property
    def sure(self) -> bool:
        return self.explained >= _LEAST_EXPLAINED


def study_importance(evidence: Evidence, methods: Sequence[Method]) -> Importance | None:
    """Over the methods that search the same space as the first, by the names that readers get."""
    aim = (methods[0].space, methods[0].model, methods[0].objectives)
    alike = [m for m in methods if (m.space, m.model, m.objectives) == aim]
    key = ("importance", *(method.name for method in alike))
    if key not in evidence.bases:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # with few trials, some are in every tree's sample
            evidence.bases[key] = importance(pd.concat(map(evidence.trials, alike)), methods[0])
    if (found := evidence.bases[key]) is None:
        return None
    # A vector's places mean nothing to a reader, so its values count together.
    whole = found.shares.groupby(lambda name: re.sub(r"\[\d+\]$", "", name)).agg(["sum", "size"])
    whole = whole.sort_values("sum", ascending=False, kind="stable")
    names = [Name(name, _reading(name, size)) for name, size in whole["size"].items()]
    basis = (
        f"From a forest fitted to {counted(found.trials, 'trial')} of "
        f"{listed([label_of(method) for method in alike])}. It predicts "
        f"{max(found.explained, 0):.0%} of the variation in the rank of trials that it did not see."
    )
    shares = pd.Series(whole["sum"].to_numpy(), pd.Index(names, dtype=object))
    return replace(found, shares=shares, basis=basis)


def importance_table(evidence: Evidence, methods: Sequence[Method]) -> Table | None:
    if not methods or (found := study_importance(evidence, methods)) is None:
        return None
    rows: list[list[Cell]] = [
        [format(name), str(name), Number(100 * share, style=".1f") if found.sure else "undecided"]
        for name, share in (found.shares if found.sure else found.shares.sort_index()).items()
    ]
    said = "Each setting's share of what it predicts is given; the shares add up to 100."
    if not found.sure:
        said = (
            "That is too little to say which settings matter, so no shares are given or drawn. "
            "More evaluations or more validation rows may tell."
        )
    header, notes = ["Setting", "Key", "Share (%)"], [f"{found.basis} {said}", *leak_notes(methods)]
    return Table("importance", "Parameter importance", header, rows, notes, 2, "details")


def _reading(variable: str, values: int) -> str:
    """`svm__C` as `SVM: C`, and `lstm_units` as `LSTM width`."""
    owner, _, words = variable.rpartition("__")
    for pattern, wording in _WORDINGS.items():
        if found := re.fullmatch(pattern, words):
            words = found.expand(wording)
            break
    first, space, rest = words.replace("_", " ").partition(" ")
    words = (f"{part_name(first)}" if rest else first) + space + rest
    words = f"{part_name(owner)}: {words}" if owner else words[0].upper() + words[1:]
    return words + f" ({values:,} values)" * (values > 1)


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
