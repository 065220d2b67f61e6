"""A report is passed round, so it names a file without the folders above it."""

import re
from collections.abc import Callable
from typing import Any

from optiresp.study.record.results import Results

_ROOT = r"(?:/|[A-Za-z]:[\\/]|\\\\)"
_OPENING = r"""(?<![^\s'"(=])"""


def hiding_folders(results: Results) -> Callable[[Any], Any]:
    """Takes any absolute path in a text down to the file's name. Other values pass unchanged."""
    data = results.settings.get("data")
    known = [str(row["file"]) for row in (results.data or {}).get("left_out", [])]
    known += [*results.items["item"], str(data.get("path")) if isinstance(data, dict) else ""]
    # A folder with a space in its name can be told from the words after it only if it is known.
    folders = {found[0] for name in known if (found := re.match(rf"{_ROOT}.* .*[\\/]", name))}
    starts = [*map(re.escape, sorted(folders, key=len, reverse=True)), rf"{_ROOT}\S+?[\\/]"]
    path = re.compile(rf"{_OPENING}(?:{'|'.join(starts)})(?:[^\s\\/]+[\\/])*(?=[^\s\\/])")

    def hide(value: Any) -> Any:
        if not isinstance(value, str) or hasattr(value, "__html__") or value.startswith("data:"):
            return value
        return path.sub("…/", value)

    return hide
