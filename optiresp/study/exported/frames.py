"""A DataFrame, read as the table or the manifest that it would be if it were saved."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from optiresp import data
from optiresp.errors import InputError, suggest


def _column(frame: pd.DataFrame, name: str) -> pd.Series:
    headers = [str(header).strip() for header in frame.columns]
    places = [at for at, header in enumerate(headers) if header == name]
    places = places or [at for at, header in enumerate(headers) if _loose(header) == _loose(name)]
    if not places:
        raise InputError(f"the DataFrame has no column called '{name}'. {suggest(name, headers)}")
    if len(places) > 1:
        raise InputError(f"the DataFrame has {len(places)} columns called '{name}'. Keep one.")
    return frame.iloc[:, places[0]]


def _loose(header: object) -> str:
    return " ".join(str(header).replace("_", " ").casefold().split())


def file_names(frame: pd.DataFrame) -> list[str] | None:
    has_files = "file" in map(_loose, frame.columns)
    return [str(file) for file in _column(frame, "file")] if has_files else None


def feature_rows(frame: pd.DataFrame, columns: Sequence[str]) -> np.ndarray:
    rows = np.empty((len(frame), len(columns)))
    for at, name in enumerate(columns):
        cells = _column(frame, name)
        rows[:, at] = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
        for row in np.flatnonzero(~np.isfinite(rows[:, at])):
            raise InputError(
                f"row {row + 1} of the DataFrame: '{name}' must be a finite number, "
                f"not '{cells.iloc[row]}'."
            )
    return rows


def listed_items(frame: pd.DataFrame, sounds: Sequence[str]) -> list[data.Item]:
    """Relative paths start from the working folder, and keep their names."""
    files = _column(frame, "file")
    if files.isna().any():
        raise InputError(f"row {files.isna().argmax() + 1} of the DataFrame names no file.")
    if frame.shape[1] == 1:
        return data.unlabelled(map(str, files), sounds)
    here = f"{Path.cwd().as_posix()}/./"  # the dot tells it from a path that was absolute
    paths = [str(file) if Path(str(file)).anchor else f"{here}{file}" for file in files]
    manifest = frame.copy()
    manifest[files.name] = paths
    with TemporaryDirectory() as folder:
        manifest.to_csv(saved := Path(folder, "manifest.csv"), index=False)
        try:
            items = data.unlabelled([saved], sounds)
        except InputError as error:
            text = str(error).replace(f"'{saved}'", str(saved)).replace(str(saved), "the DataFrame")
            raise InputError(text.replace(here, "")) from None
    return [replace(item, name=item.name.removeprefix(here).removeprefix("./")) for item in items]
