"""Covariates, such as age and sex, joined to a model's probabilities by a logistic regression.

Joined after the model, they serve a network on frames as well as a blend, and two of them are not
lost among a thousand columns of audio. All that is fitted is plain data, which model.json holds.
"""

from collections import Counter
from collections.abc import Sequence
from math import isfinite, nan
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from optiresp.data.sheets.cells import word
from optiresp.data.sheets.numerals import _bare, _readings
from optiresp.evaluation._pooling import Cases

Coding = dict[str, Any]  # a name, with `levels` for text, or with `range`, `median` and `spread`

_FEWEST = 3  # cases, for a level or a gap to have its own effect
_MOSTLY = 0.8
_PENALTIES = (0.1, 1.0, 10.0, 100.0)
_FLOOR = 1e-7


def number_in(cell: str) -> float:
    """NaN for a gap or for text. `1,234` has a decimal comma, as a weight in kg may."""
    readings = _readings(text := _bare(cell))
    value = readings.get("," if "." not in text else ".", next(iter(readings.values()), nan))
    return value if isfinite(value) else nan


def numbers_in(cells: Sequence[str]) -> np.ndarray:
    known = {cell: number_in(cell) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], dtype=float)


def words_in(cells: Sequence[str]) -> np.ndarray:
    known = {cell: word(cell) for cell in set(cells)}
    return np.array([known[cell] for cell in cells], dtype=object)


def is_numeric(cells: Sequence[str]) -> bool:
    filled = np.count_nonzero(words_in(cells) != "")
    return bool(filled and np.isfinite(numbers_in(cells)).sum() >= _MOSTLY * filled)


def codings_of(cases: Cases) -> list[Coding]:
    codings: list[Coding] = []
    for name, cells in cases.covariates.items():
        if not is_numeric(cells):
            held = Counter(
                level for level, _ in set(zip(words_in(cells), cases.owners, strict=True))
            )
            levels = sorted(level for level, count in held.items() if count >= _FEWEST)
            codings.append({"name": name, "levels": levels})
            continue
        values = numbers_in(cells)
        # Each case counts once, and a slip of the pen does not stretch the scale.
        known = np.array([value for value, _ in {*zip(values, cases.owners, strict=True)}])
        known = np.sort(known[np.isfinite(known)])
        low, median, high = np.quantile(known, [0.02, 0.5, 0.98]).tolist()
        low, high = (low, high) if low < high else (float(known[0]), float(known[-1]))
        spread = float(known.clip(low, high).std()) or 1.0
        gaps = len(set(cases.owners[np.isnan(values)])) >= _FEWEST
        about = {"range": [low, high], "median": median, "spread": spread, "gaps": gaps}
        codings.append({"name": name} | about)
    return codings


def coded(codings: Sequence[Coding], cases: Cases) -> np.ndarray:
    """(cases, columns). A level that has no column, like a gap in a number, moves nothing."""
    columns = [np.zeros((len(cases.owners), 0))]
    for coding in codings:
        cells = cases.covariates[coding["name"]]
        if "levels" in coding:
            columns += [words_in(cells)[:, None] == np.array(coding["levels"], dtype=object)]
            continue
        values = numbers_in(cells)
        # Over two deviations, a number is on the scale of a yes or no (Gelman, 2008).
        scaled = (values.clip(*coding["range"]) - coding["median"]) / (2 * coding["spread"])
        columns += [np.nan_to_num(scaled), *[np.isnan(values)] * coding["gaps"]]
    return cases.means(np.column_stack(columns).astype(float))


def fit_joined(
    probabilities: np.ndarray, labels: np.ndarray, cases: Cases
) -> tuple[list[float], dict[str, Any]]:
    """The calibration, and the covariates' codings and effects.

    The effects are shrunk as far as cross-validation advises, so useless covariates cost little.
    """
    codings = codings_of(cases)
    logs, columns = np.log(np.maximum(probabilities, _FLOOR)), coded(codings, cases)
    folds = np.argsort(np.argsort(labels, kind="stable")) % 5

    def loss(penalty: float) -> float:
        total = 0.0
        for held in (folds == fold for fold in np.unique(folds)):
            fitted = _fitted(logs[~held], columns[~held], labels[~held], penalty)
            said = _log_probabilities(fitted, logs[held], columns[held])
            total -= said[np.arange(len(said)), labels[held]].sum()
        return total

    fitted, classes = _fitted(logs, columns, labels, min(_PENALTIES, key=loss)), logs.shape[1]
    effects = fitted[1 + classes :].reshape(-1, classes)
    return fitted[: 1 + classes].tolist(), {"codings": codings, "effects": effects.tolist()}


def shifts(joined: dict[str, Any], cases: Cases, classes: int) -> np.ndarray:
    """(cases, classes): what the covariates add to each logit."""
    return coded(joined["codings"], cases) @ np.reshape(joined["effects"], (-1, classes))


def _log_probabilities(fitted: np.ndarray, logs: np.ndarray, columns: np.ndarray) -> np.ndarray:
    classes = logs.shape[1]
    offsets, effects = fitted[1 : 1 + classes], fitted[1 + classes :].reshape(-1, classes)
    return log_softmax(fitted[0] * logs + offsets + columns @ effects, axis=1)


def _fitted(
    logs: np.ndarray, columns: np.ndarray, labels: np.ndarray, penalty: float
) -> np.ndarray:
    """A slope for the model's logs, each class's offset, and then the effects."""
    classes = logs.shape[1]
    truth = np.eye(classes)[labels]

    def loss(fitted: np.ndarray) -> tuple[float, np.ndarray]:
        said, effects = _log_probabilities(fitted, logs, columns), fitted[1 + classes :]
        errors = np.exp(said) - truth
        of_effects = (columns.T @ errors).ravel() + penalty * effects
        slopes = np.concatenate([[(errors * logs).sum()], errors.sum(axis=0), of_effects])
        return penalty / 2 * effects @ effects - (said * truth).sum(), slopes

    # The slope's bounds are those of `fit_calibration`.
    bounds = [(0.01, 20.0)] + [(-20.0, 20.0)] * (classes * (1 + columns.shape[1]))
    return minimize(loss, np.eye(len(bounds))[0], jac=True, bounds=bounds).x
