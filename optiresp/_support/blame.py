"""Finds the user's own code in a traceback."""

import sysconfig
from pathlib import Path
from traceback import walk_tb

_LIBRARIES = (Path(__file__).parents[1], Path(sysconfig.get_path("stdlib")))


def where_in_own_code(error: BaseException) -> str:
    """Such as "net.py, line 7": the last line of the user's that ran before `error`; or "".

    The errors that it was raised from are searched too, and the earliest counts.
    """
    place, seen = "", set()
    cause: BaseException | None = error
    while cause is not None and id(cause) not in seen:
        seen.add(id(cause))
        lines = [(frame.f_code.co_filename, line) for frame, line in walk_tb(cause.__traceback__)]
        if isinstance(cause, SyntaxError) and cause.filename and cause.lineno:
            lines.append((cause.filename, cause.lineno))
        for file, line in lines:
            if _is_own(Path(file)):
                place = f"{_shortened(Path(file))}, line {line}"
        cause = cause.__cause__
    return place


def _is_own(file: Path) -> bool:
    # Frozen modules have names in angle brackets, and compiled ones name sources that are absent.
    if file.name.startswith(("<", "__autograph")) or file.suffix in (".pyx", ".pxd", ".pxi"):
        return False
    installed = {"site-packages", "dist-packages"} & set(file.parts)
    return not (installed or any(map(file.is_relative_to, _LIBRARIES)))


def _shortened(file: Path) -> Path:
    return file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file
