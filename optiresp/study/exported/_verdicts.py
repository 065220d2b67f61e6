"""For an exported model: whose its new items are, and their covariates."""

from collections.abc import Sequence

import numpy as np

from optiresp.data import Item
from optiresp.data.sheets.cells import listed
from optiresp.errors import InputError, suggest
from optiresp.evaluation._pooling import Cases
from optiresp.study.fitting._columns import cells_of, headers_of, subject_keys
from optiresp.study.fitting._covariates import Coding, numbers_in, words_in
from optiresp.study.fitting.predictor import Predictor


def cases_for(
    predictor: Predictor, items: Sequence[Item], table: np.ndarray | None, ready: Sequence[str]
) -> tuple[Cases, list[str]]:
    """The cases, and notices of what the model cannot use."""
    covariates, notices = {}, []
    codings = (predictor.covariates or {}).get("codings", [])
    for coding in codings:
        name = coding["name"]
        cells = cells_of(name, items, table, ready) if items else []
        if cells is None:
            hint = suggest(name, headers_of(items))
            raise InputError(
                f"the model takes the covariates {listed([each['name'] for each in codings])}, and "
                f"nothing here gives '{name}'. Give a sheet with those columns and `file`, "
                "or a folder that holds the recordings and their sheet. A cell may be empty."
                + f" {hint}"
                * hint.startswith("Did")
            )
        covariates[name] = cells
        notices += _unlike(coding, cells)
    if not predictor.pool:
        return Cases(np.arange(len(items)), covariates), notices
    if nameless := [item.name for item in items if not item.subject]:
        notices.append(
            f"Nothing says whose {len(nameless):,} of the items are, so each has a verdict of its "
            f"own: {listed(nameless, 3)}. To pool a subject's, name the files as in the study, or "
            "list them in a sheet with the columns `file` and `subject`."
        )
    return Cases.of(subject_keys(items), covariates), notices


def _unlike(coding: Coding, cells: Sequence[str]) -> list[str]:
    name, words, notices = coding["name"], words_in(cells), []
    if "levels" in coding:
        odd, why = ~np.isin(words, coding["levels"]), "were rare or absent in training"
        why += f", which had {listed([level for level in coding['levels'] if level])}"
    else:
        values, (low, high) = numbers_in(cells), coding["range"]
        if (far := (values < 2 * low - high) | (values > 2 * high - low)).any():
            notices.append(
                f"'{name}' lay mostly from {low:g} to {high:g} in training, and here it reaches "
                f"{values[far][0]:g}, which counts as the nearer end. Check the units."
            )
        odd, why = np.isnan(values), "are not numbers"
    strangers = sorted({cells[at] for at in np.flatnonzero(odd & (words != "")).tolist()})
    return notices + [
        f"Some values of '{name}' {why}, so they count as unknown: {listed(strangers, 3)}."
    ] * bool(strangers)
