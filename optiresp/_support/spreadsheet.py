"""CSV that a spreadsheet opens without running any cell as a formula."""

import re
from os import PathLike
from pathlib import Path
from typing import IO, Any

import pandas as pd

from optiresp._support.storage import replacing

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@].", re.DOTALL)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?%?|[+-]inf", re.IGNORECASE)


def as_text(cell: Any) -> Any:
    """Put an apostrophe before text that would be a formula. Numbers, -1 included, stay."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def write_csv(frame: pd.DataFrame, target: str | PathLike[str] | IO[str]) -> None:
    """Write `frame` without its index, in UTF-8. A file is replaced whole or not at all."""
    safe = frame.copy(deep=False)
    returns = any("\r" in str(name) for name in frame.columns)
    for place, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            cells = frame.iloc[:, place].tolist()
            texts = {cell: as_text(cell) for cell in {c for c in cells if isinstance(c, str)}}
            returns = returns or any("\r" in text for text in texts)
            if any(text != guarded for text, guarded in texts.items()):
                cells = [texts[cell] if isinstance(cell, str) else cell for cell in cells]
                safe.isetitem(place, pd.Series(cells, index=frame.index, dtype=object))
    safe.columns = [as_text(name) for name in frame.columns]
    # The writer quotes a carriage return only if it ends lines; unquoted, it would start a row.
    options = {"index": False, "lineterminator": "\r\n" if returns else "\n"}
    if isinstance(target, str | PathLike):
        with replacing(Path(target)) as scratch:
            safe.to_csv(scratch, encoding="utf-8", errors="backslashreplace", **options)
    else:
        safe.to_csv(target, **options)
