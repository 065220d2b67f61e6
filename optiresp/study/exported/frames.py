"""A DataFrame, read as the table or the manifest that it would be if it were saved."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optiresp import data
from optiresp.data._asking import Asked
from optiresp.data._asking.memory import way_of
from optiresp.data._asking.recordings import read_recordings
from optiresp.data._asking.rows import described, places_of
from optiresp.data.layouts._joining.tables import Joined
from optiresp.errors import InputError

_TITLE = "the DataFrame"


def file_names(frame: pd.DataFrame) -> list[str] | None:
    headers = [str(header).strip().casefold() for header in frame.columns]
    return [*map(str, frame.iloc[:, headers.index("file")])] if "file" in headers else None


def feature_rows(frame: pd.DataFrame, columns: Sequence[str]) -> np.ndarray:
    return _numbers(frame, columns, np.ones(len(frame), dtype=bool))


def listed_items(frame: pd.DataFrame, sounds: Sequence[str]) -> list[data.Item]:
    """Relative paths start from the working folder, and keep their names."""
    return read_recordings([_as_table(frame)], sounds, {}).items


def _read_frame(
    frame: pd.DataFrame, columns: Sequence[str], reading: Mapping[str, Any]
) -> tuple[Asked, pd.Index]:
    """The rows of ready features, and the index of those that are items."""
    places, way = places_of(columns, [*map(str, frame.columns)], _TITLE), way_of(reading)
    table = way.with_roles(_as_table(frame, but=set(places)))
    assert isinstance(table, Joined)
    asked, lines = described(table, places, way)
    used = np.isin(range(len(frame)), list(lines))
    asked.table = _numbers(frame, columns, used)
    return asked, frame.index[used]


def _numbers(frame: pd.DataFrame, columns: Sequence[str], used: np.ndarray) -> np.ndarray:
    rows = np.empty((len(frame), len(columns)))
    for at, place in enumerate(places_of(columns, [*map(str, frame.columns)], _TITLE)):
        cells = frame.iloc[:, place]
        rows[:, at] = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
        for row in np.flatnonzero(~np.isfinite(rows[:, at]) & used):
            raise InputError(
                f"row {row + 1} of the DataFrame: '{columns[at]}' must be a finite number, "
                f"not '{cells.iloc[row]}'."
            )
    return rows[used]


def _as_table(frame: pd.DataFrame, but: Collection[int] = ()) -> Joined:
    """Its cells as text. The columns in `but` are left empty."""
    if (
        "file" not in frame
        and (frame.index.name or frame.index.inferred_type == "string")
        and not but
    ):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [
        [""] * len(frame) if at in but else ["" if pd.isna(c) is True else str(c) for c in cells]
        for at, (_, cells) in enumerate(frame.items())
    ]
    rows = [list(cells) for cells in zip(*columns, strict=True)]
    table = Joined.made(Path(_TITLE), [*map(str, frame.columns)], rows, _TITLE)
    return replace(table, placer=lambda line: f"row {line + 1}", sources={_TITLE: ""})


def _from_mlflow(given: Any, columns: Sequence[str]) -> pd.DataFrame | list[str]:
    """Each of the inputs that MLflow allows, as a DataFrame or as paths."""
    if isinstance(given, np.ndarray) and given.dtype.names:
        given = pd.DataFrame(given)
    elif isinstance(given, Mapping):
        try:
            given = pd.DataFrame({key: np.atleast_1d(cells) for key, cells in given.items()})
        except ValueError:
            raise InputError("the columns differ in length. Give a DataFrame.") from None
    elif isinstance(given, list) and given and all(isinstance(row, Mapping) for row in given):
        given = pd.DataFrame(given)
    if isinstance(given, pd.DataFrame) and list(given) != ["file"]:
        return given
    cells = np.ravel(np.asarray(given, dtype=object))
    if len(cells) and all(isinstance(cell, str | Path) for cell in cells):
        return [str(cell) for cell in cells]
    wanted = ", ".join(columns[:4]) + ", ..." * bool(columns[4:]) or "file"
    raise InputError(
        f"a bare {type(given).__name__} does not say what its values are. Give a DataFrame with "
        f"the columns {wanted}, or paths."
    )
